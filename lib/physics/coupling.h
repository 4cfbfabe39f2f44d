/* A stage whose laws depend on the velocity. With L(x) the stage that takes the velocity in them
 * from x, it iterates x <- L(x) under Anderson's acceleration.
 *
 * Stiff sources, with the derivative J at each point, need more. Their even drag goes into L, and
 * the update is times (1 - a J)^-1. */
#ifndef SL_PHYSICS_COUPLING_H
#define SL_PHYSICS_COUPLING_H

#include "physics/anderson.h"
#include "physics/implicit.h"
#include "problem/problem.h"

typedef struct {
    sl_problem *problem;
    bool feeds_scalars; /* their laws use the velocity */
    sl_anderson anderson;
    double *x, *update;      /* NULL if no law depends on the velocity */
    double *pressure_change; /* that of all the iterations */
    double *before; /* the pressure, its change and its gradient, as the stage found them */
} sl_coupling;

sl_coupling sl_coupling_create(sl_pool *pool, sl_problem *problem);

/* L, for the x that the stage's fields hold. `again` after its first call in a stage. */
typedef bool sl_velocity_stage(void *context, const sl_stage *stage, bool again,
                               sl_solve_tally *tally, sl_error *error);

bool sl_coupling_solve(sl_coupling *coupling, sl_velocity_stage *solve, void *context,
                       const sl_stage *stage, sl_solve_tally *tally, sl_error *error);

#endif
