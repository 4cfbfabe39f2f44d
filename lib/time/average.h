/* The mean and the variance of each field over time, and the means of some formulas and of the wall
 * shear, by the trapezoidal rule. Until they start, the mean is the field itself. */
#ifndef SL_TIME_AVERAGE_H
#define SL_TIME_AVERAGE_H

#include "problem/field_formula.h"
#include "problem/problem.h"
#include "time/state.h"

typedef struct {
    sl_problem *problem;
    sl_matrix to_points, *to_bent_points;
    sl_field_formula *formulas[SL_MAX_AVERAGED];
    double *samples, sampled; /* of those and of the shear, and their time */
} sl_averager;

bool sl_averager_create(sl_pool *pool, sl_problem *problem, sl_averager *averager, sl_error *error);
/* Gives `next` the averages up to its time. For the first state, `now` is that state too. */
bool sl_average(sl_averager *averager, const sl_state *now, const sl_state *next, sl_error *error);

/* When the averages of a state begin. */
double sl_average_start(const sl_case *spec, const sl_state *state);

#endif
