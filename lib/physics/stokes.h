/* Viscosity and pressure together, by conjugate gradients on P = a p. For a given P,
 *
 *   g = M^-1 Q P                                    on the dual grid, and G = L_dm g
 *   v = (M + a nu K)^-1 (M (r - G) + wall data)
 *   w = L_md v - Pi[tau (g - G)]                    the dual velocity
 *   rho = -(D w + the prescribed outflow)           the residual
 *
 * The map from P to -rho is symmetric and positive, and without viscosity it is K. The weight
 * tau = 1 / (1 + a nu ((p+1)(p+2) / inradius)^2) damps the part of g that the main grid cannot hold
 * as viscosity damps the rest. So K^-1 + a nu M^-1 (Cahouet and Chabard) preconditions it well. */
#ifndef SL_PHYSICS_STOKES_H
#define SL_PHYSICS_STOKES_H

#include "base/profile.h"
#include "physics/diffusion.h"
#include "physics/projection.h"

typedef struct sl_stokes sl_stokes;

sl_stokes *sl_stokes_create(sl_pool *pool, const sl_diffusion *viscosity,
                            const sl_projection *projection, sl_profile *profile, sl_error *error);

/* False where one viscous solve and one projection give the same answer. */
bool sl_stokes_is_needed(const sl_stokes *stokes, double a);

/* The stage's velocity holds r plus the sources, and its scalars are solved. */
bool sl_stokes_solve(sl_stokes *stokes, const sl_stage *stage, sl_solve_tally *tally,
                     sl_error *error);

#endif
