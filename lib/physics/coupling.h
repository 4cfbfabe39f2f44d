/* A stage whose sources, fluxes or pressures depend on q. With L(x) the linear stage that takes
 * them from x, it iterates
 *
 *   x <- x + (1 - a J)^-1 (L(x) - x)
 *
 * under Anderson's acceleration, where J is the derivative of the sources at each point. */
#ifndef SL_PHYSICS_COUPLING_H
#define SL_PHYSICS_COUPLING_H

#include "physics/anderson.h"
#include "physics/implicit.h"
#include "problem/problem.h"

typedef struct {
    sl_problem *problem;
    sl_anderson anderson;
    double *x, *update;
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
