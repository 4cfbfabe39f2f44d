/* The stage of the scalars whose sources or wall fluxes depend on the fields, by Newton's method
 * on q = r + a H(q), for a given velocity.
 *
 * It sets out from the state before the step, towards the guess. No move may cross a pole of a
 * law, or make it infinite; one that would is halved, as are those of an iteration that circles. */
#ifndef SL_PHYSICS_REACTION_H
#define SL_PHYSICS_REACTION_H

#include "physics/jacobian.h"

typedef struct {
    sl_problem *problem;
    sl_jacobian jacobian;
    double *residual, *update, *guess; /* one field for each of the scalars */
    double *last;                      /* all the carried fields, before a move */
} sl_reaction;

sl_reaction sl_reaction_create(sl_pool *pool, sl_problem *problem, const sl_diffusion *diffusion);

/* The stage's fields hold the velocity and the other scalars. With `again`, they also hold this
 * stage's result for another velocity. */
bool sl_reaction_solve(sl_reaction *reaction, const sl_stage *stage, bool again,
                       sl_solve_tally *tally, sl_error *error);

#endif
