/* A stage whose sources, fluxes or pressures depend on q. With L(x) the linear stage that takes
 * them from x, it iterates x <- L(x) under Anderson's acceleration.
 *
 * Stiff sources, with the derivative J at each point, need more. The velocity's even drag goes into
 * L, and its update is times (1 - a J)^-1. For scalars that would let diffusion mix the fast part
 * into the slow, so their sources s are iterated in its place: s <- s + (1 - a J)^-1 (S(L) - s). */
#ifndef SL_PHYSICS_COUPLING_H
#define SL_PHYSICS_COUPLING_H

#include "physics/anderson.h"
#include "physics/implicit.h"
#include "problem/problem.h"

typedef struct {
    sl_problem *problem;
    sl_anderson anderson;
    double *x, *update;      /* the carried fields, and then a s for each */
    double *pressure_change; /* that of all the iterations */
    double *before; /* the pressure, its change and its gradient, as the stage found them */
} sl_coupling;

sl_coupling sl_coupling_create(sl_pool *pool, sl_problem *problem);

/* L, with the problem's data as they stand. */
typedef bool sl_linear_stage(void *context, const sl_stage *stage, sl_solve_tally *tally,
                             sl_error *error);

bool sl_coupling_solve(sl_coupling *coupling, sl_linear_stage *solve, void *context,
                       const sl_stage *stage, sl_solve_tally *tally, sl_error *error);

#endif
