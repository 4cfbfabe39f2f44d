/* Whether a run would stay at a steady state, by a search for its leading mode at a low degree. */
#ifndef SL_NEWTON_STABILITY_H
#define SL_NEWTON_STABILITY_H

#include "problem/problem.h"

/* Gives the growth and the frequency of a mode that grows, or zeros if it finds none. Each rank
 * searches the whole mesh. */
bool sl_find_instability(sl_problem *problem, const double *fields, double time, sl_vec *mode,
                         sl_error *error);

#endif
