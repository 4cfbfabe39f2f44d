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
    double
        *offset; /* [side][modes]: the constant that is taken out of a scalar, as boundary values */
} sl_diffusion;

sl_diffusion sl_diffusion_create(sl_pool *pool, const sl_problem *problem,
                                 const sl_unknown *unknown, sl_solver_context *solvers,
                                 sl_error *error);

/* With the boundary's data as they stand. q holds a guess, and may be r. */
bool sl_diffuse(const sl_diffusion *diffusion, sl_weight weight, const double *r, double *q,
                sl_solve_tally *tally, sl_error *error);

/* For a scalar: r becomes M^-1 times what q leaves of the equation. `work` is one field. */
void sl_diffusion_residual(const sl_diffusion *diffusion, double a, const double *q, double *r,
                           double *work);

/* sl_diffuse without the boundary's data, for a correction to a field whose L2 norm is `size`. */
bool sl_diffuse_correction(const sl_diffusion *diffusion, sl_weight weight, double size,
                           const double *r, double *q, sl_solve_tally *tally, sl_error *error);

/* Takes the solver, and so the factor, of an earlier one in its array that has the same matrix. */
void sl_diffusion_share(sl_diffusion *diffusion, const sl_diffusion *first);

#endif
