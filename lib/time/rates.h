/* How fast things happen in a state, which bounds the step. */
#ifndef SL_TIME_RATES_H
#define SL_TIME_RATES_H

#include "control/reading.h"
#include "problem/problem.h"

/* Brings the problem's data to this time. */
bool sl_measure_rates(sl_problem *problem, const double *fields, double time, sl_rates *rates,
                      sl_error *error);

#endif
