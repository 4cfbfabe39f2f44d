/* The mean and the variance of each field over time, by the trapezoidal rule. Until they start, the
 * mean is the field itself. */
#ifndef SL_TIME_AVERAGE_H
#define SL_TIME_AVERAGE_H

#include "problem/problem.h"
#include "time/state.h"

typedef struct {
    const sl_problem *problem;
    sl_matrix to_points, *to_bent_points;
} sl_averager;

sl_averager sl_averager_create(sl_pool *pool, const sl_problem *problem);
/* Gives `next` the averages up to its time. For the first state, `now` is that state too. */
void sl_average(const sl_averager *averager, const sl_state *now, const sl_state *next);

#endif
