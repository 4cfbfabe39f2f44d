/* Tells a run that has diverged, by comparing each unknown with what its data can account for. */
#ifndef SL_TIME_HEALTH_H
#define SL_TIME_HEALTH_H

#include "physics/implicit.h"
#include "problem/problem.h"
#include "time/state.h"

/* Raises the state's ceilings by what the data, as they stand, can add in a step that has this
 * stage. Without one, and with step 0, sets them from the state itself. */
void sl_raise_ceilings(const sl_problem *problem, sl_state *state, const sl_stage *stage,
                       double step);

/* Refuses a state that is not finite or has run away. */
bool sl_check_health(const sl_problem *problem, const sl_state *state, sl_error *error);

#endif
