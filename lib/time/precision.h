/* When the transport may work in single precision. */
#ifndef SL_TIME_PRECISION_H
#define SL_TIME_PRECISION_H

#include "problem/problem.h"
#include "time/state.h"

/* Gives each carried field its size, and returns their count if floats will do for this step; or
 * else 0. */
int sl_single_units(const sl_problem *problem, const sl_state *state, sl_rates rates, double step,
                    double *units);

#endif
