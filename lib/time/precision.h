/* When the transport may work in single precision. */
#ifndef SL_TIME_PRECISION_H
#define SL_TIME_PRECISION_H

#include "problem/problem.h"
#include "time/state.h"

/* The greatest speed, if floats will do for this step; or else 0. */
double sl_single_unit(const sl_problem *problem, const sl_state *state, sl_rates rates,
                      double step);

#endif
