/* Whether a steady state may depend on the way there, in more than the totals that are kept. */
#ifndef SL_NEWTON_MEMORY_H
#define SL_NEWTON_MEMORY_H

#include "problem/problem.h"

/* Puts the reason into `reason`, which stays empty if there is none. The data are those of `time`.
 */
bool sl_find_memory(const sl_problem *problem, double time, sl_error *reason, sl_error *error);

#endif
