/* Viscosity and pressure one after the other (paper, sections 3.3 and 4):
 *
 *   (M + a nu K) v* = M r,    v* += a buoyancy,    v = projection of v*,    p = P / a
 *
 * In the incremental form the viscous solve sees the buoyancy and the last pressure gradient. Under
 * the bdf schemes p is then completed, as in the rotational form of pressure correction. */
#ifndef SL_PHYSICS_SPLITTING_H
#define SL_PHYSICS_SPLITTING_H

#include "base/profile.h"
#include "physics/diffusion.h"
#include "physics/projection.h"

typedef struct {
    const sl_diffusion *viscosity;
    const sl_projection *projection;
    sl_profile *profile;
    /* Walls that fix the velocity need the incremental form. Without them the paper's schemes keep
     * the paper's order of steps. */
    bool incremental;
    double *potential, *gradient; /* P, and its gradient on the main grid */
} sl_splitting;

sl_splitting sl_splitting_create(sl_pool *pool, const sl_diffusion *viscosity,
                                 const sl_projection *projection, sl_profile *profile);

/* The stage's velocity holds r plus the sources, and its scalars are solved. */
bool sl_splitting_solve(const sl_splitting *splitting, const sl_stage *stage, sl_solve_tally *tally,
                        sl_error *error);

#endif
