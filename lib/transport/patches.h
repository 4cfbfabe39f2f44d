/* Quadrature on the pieces of a triangle. A convex polygon is cut into triangles and one
 * quadrilateral.
 *
 * Near the end of an interval a polynomial of degree p has about p sqrt(length) waves. So across a
 * sliver, a few of Gauss's points do what p + 1 do across the whole triangle. */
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

/* A copy of a rule on the triangle. */
sl_patch_rule sl_patch_rule_of(sl_pool *pool, const sl_rule *rule);

typedef struct {
    int degree;
    int lines;  /* that are exact, and the most to take */
    bool rough; /* the integrand is a jump, so a small patch may have fewer */
    sl_frame to_source;
} sl_patch_need;

/* Takes the next patch off a polygon of three corners or more, and gives its rule. */
const sl_patch_rule *sl_next_patch(const sl_patch_rules *rules, const sl_patch_need *need,
                                   sl_polygon *polygon, sl_patch *patch);

#endif
