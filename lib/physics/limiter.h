/* Keeps a scalar within bounds, and its integral. The bounds hold at the quadrature points, and
 * on a lattice of order 3p on each triangle, corners and sides included. */
#ifndef SL_PHYSICS_LIMITER_H
#define SL_PHYSICS_LIMITER_H

#include "space/extremes.h"

typedef struct {
    const sl_space *space;
    sl_point_set quadrature, lattice;
    double *weights; /* [triangle] work */
} sl_limiter;

sl_limiter sl_limiter_create(sl_pool *pool, const sl_space *space);

/* Brings the integral to `target` by changing the means where the field varies, since that is
 * where transport makes its error. */
void sl_limiter_restore(const sl_limiter *limiter, double target, double *field);

/* Clips the triangles' means, and returns the integral that this takes. */
double sl_limiter_clip(const sl_limiter *limiter, const double bounds[2], double *field);

/* Clips the means, and if `conserve` gives what that took to triangles that have room. Then shrinks
 * each polynomial towards its mean (Zhang and Shu, J. Comput. Phys. 229, 2010). False if no field
 * within the bounds has this integral. */
bool sl_limiter_bound(const sl_limiter *limiter, const double bounds[2], bool conserve,
                      double *field);

#endif
