/* The projection onto velocities without divergence on the dual grid (paper, section 3.3):
 *
 *   K P = Q^T L_md v - the prescribed outflow,    v <- L_dm (L_md v - M^-1 Q P) */
#ifndef SL_PHYSICS_PROJECTION_H
#define SL_PHYSICS_PROJECTION_H

#include "physics/implicit.h"
#include "problem/problem.h"
#include "space/dual.h"

typedef struct {
    const sl_problem *problem;
    const sl_dual_grid *grid;
    sl_equation poisson;
    double *inverse_area;
    double *moments;                   /* of the divergence of `velocity` */
    sl_dual_vector velocity, gradient; /* L_md v and M^-1 Q P */
} sl_projection;

sl_projection *sl_projection_create(sl_pool *pool, const sl_problem *problem,
                                    sl_solver_context *solvers, sl_error *error);

/* Projects a velocity in place. P is `a` times the given pressure on an opening. `potential` holds
 * a guess of P, and `gradient` receives L_dm M^-1 Q P. */
bool sl_project(const sl_projection *projection, double a, double *velocity, double *potential,
                double *gradient, sl_solve_tally *tally, sl_error *error);

/* Its steps. The first takes the divergence of projection->velocity, with `flux` times what the
 * boundary prescribes; the second finds P from that, to the tolerance of a vector of this size. */
void sl_take_divergence(const sl_projection *projection, double flux);
bool sl_solve_potential(const sl_projection *projection, double a, double size, double *potential,
                        double *gradient, sl_solve_tally *tally, sl_error *error);
/* Adds the gradient of `a` times the pressure that is given on the openings, and zero inside. */
void sl_add_openings(const sl_projection *projection, double a, sl_dual_vector dual);
/* Of a potential with those values, into projection->gradient and onto the main grid. */
void sl_take_gradient(const sl_projection *projection, double a, const double *potential,
                      double *gradient);

/* Extrapolates a stage's pressure by what that stage changed in the step before, and gives a p. */
void sl_guess_potential(const sl_problem *problem, const sl_stage *stage, double *potential);
/* Takes that share of the true P and its gradient into the stage's pressure. Overwrites P. */
void sl_accept_potential(const sl_problem *problem, const sl_stage *stage, double share,
                         double *potential, const double *gradient);

/* The L2 norm of the divergence of projection->velocity. */
double sl_divergence_norm(const sl_projection *projection);

/* The floor of a pressure solve, for a vector of this size. */
double sl_divergence_floor(const sl_projection *projection, double size);

#endif
