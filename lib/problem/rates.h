/* How fast things happen in a state, which bounds the step. */
#ifndef SL_PROBLEM_RATES_H
#define SL_PROBLEM_RATES_H

#include "control/reading.h"
#include "problem/problem.h"

/* Brings the problem's data to this time. */
bool sl_measure_rates(sl_problem *problem, const double *fields, double time, sl_rates *rates,
                      sl_error *error);

/* Of gravity and the sources of a flow, as they stand. */
double sl_force_of(const sl_problem *problem);

/* The speed that a force can give the fluid, against inertia or against viscosity. */
double sl_forced_speed(const sl_problem *problem, double force);

#endif
