/* A part of the domain to integrate over: a physical surface, or a curve, with a rule along it. On
 * ranks each has its own share. */
#ifndef SL_SPACE_REGION_H
#define SL_SPACE_REGION_H

#include "space/space.h"

typedef struct {
    sl_location at;
    sl_vec normal;
    double weight;
} sl_region_point;

typedef struct {
    bool *has; /* [triangle] of a surface; NULL for a curve */
    size_t count;
    sl_region_point *points;
} sl_region;

/* At most one is given. The normal of a boundary or a periodic side is outward; that of another
 * curve points to the right of its way. What of a line is outside the mesh does not count. */
typedef struct {
    const char *curve; /* a boundary, * for all of it, an inner curve, or the way into a surface */
    const char *surface;
    const double *line; /* x0, y0, x1, y1 */
} sl_region_name;

/* Gives NULL for the whole domain. */
bool sl_region_find(sl_pool *pool, const sl_space *space, sl_region_name name,
                    const sl_region **region, sl_error *error);

/* Whether that name is of a curve, but of no boundary. */
bool sl_curve_is_inner(const sl_mesh *mesh, const char *name);

#endif
