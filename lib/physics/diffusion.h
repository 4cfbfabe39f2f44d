/* Implicit diffusion of one unknown, a scalar or the velocity (paper, section 3.3):
 *
 *   (M + a kappa K) q = M r + the boundary's values and fluxes */
#ifndef SL_PHYSICS_DIFFUSION_H
#define SL_PHYSICS_DIFFUSION_H

#include "physics/implicit.h"
#include "problem/problem.h"

typedef struct {
    const sl_problem *problem;
    const sl_unknown *unknown;
    sl_equation equation;
    double *moments; /* the right-hand side */
} sl_diffusion;

sl_diffusion sl_diffusion_create(sl_pool *pool, const sl_problem *problem,
                                 const sl_unknown *unknown, sl_solver_context *solvers,
                                 sl_error *error);

/* Turns r into q, with the boundary's data as they stand. */
bool sl_diffuse(const sl_diffusion *diffusion, sl_weight weight, double *field,
                sl_solve_tally *tally, sl_error *error);

#endif
