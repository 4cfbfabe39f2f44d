/* Quadrature on the pieces of a triangle. A convex polygon is cut into triangles and one
 * quadrilateral. */
#ifndef SL_TRANSPORT_PATCHES_H
#define SL_TRANSPORT_PATCHES_H

#include "base/pool.h"
#include "kernel/kernel.h"
#include "transport/polygon.h"

enum { SL_MOST_LINES = SL_MAX_DEGREE + 1 };

/* By the count of points along a line that a rule is as good as, less one. */
typedef struct {
    sl_patch_rule triangle[SL_MOST_LINES], square[SL_MOST_LINES][SL_MOST_LINES];
} sl_patch_rules;

/* Those that pieces of this degree can need. */
const sl_patch_rules *sl_patch_rules_create(sl_pool *pool, int degree);

/* Takes the next patch off a polygon of three corners or more, and gives its rule. */
const sl_patch_rule *sl_next_patch(const sl_patch_rules *rules, int lines, sl_polygon *polygon,
                                   sl_patch *patch);

#endif
