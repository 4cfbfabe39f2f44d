/* The pressure, shear and fluxes from point to point along a boundary, as the scheme balances them.
 */
#ifndef SL_PROBLEM_WALL_PROFILE_H
#define SL_PROBLEM_WALL_PROFILE_H

#include "problem/boundary.h"
#include "space/stiffness.h"

/* The sides of a part, each after the one that it continues; the list ends with SL_NO_SIDE. An open
 * line starts at its own start, and a loop at its leftmost node. NULL if memory is short. */
int *sl_sides_in_order(sl_pool *pool, const sl_space *space, const sl_group *part);

typedef struct {
    double pressure, shear;         /* on the wall, along the side: with the fluid on the left */
    double fluxes[SL_MAX_UNKNOWNS]; /* of each scalar, out of the fluid */
} sl_wall_values;

/* At the place s of a side. The boundary must be at the time of the fields, with its laws applied.
 */
sl_wall_values sl_wall_values_at(const sl_boundary *boundary, const sl_stiffness *stiffness,
                                 const double *fields, int side, double s);

#endif
