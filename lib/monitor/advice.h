/* Warnings about cases that are valid, but seldom what is meant. */
#ifndef SL_MONITOR_ADVICE_H
#define SL_MONITOR_ADVICE_H

#include "problem/problem.h"
#include "time/stepper.h"

/* The boundary must have its values. */
void sl_advise(const sl_problem *problem, const sl_error *error);

/* Says once that upwind would be ten times as fast, if the fields have changed so little at fixed
 * points for so many steps. It starts as {0}. */
typedef struct {
    int steps;
    double travel; /* the relative change in those */
    bool has_told;
} sl_pace_watch;

void sl_watch_pace(sl_pace_watch *watch, const sl_stepper *stepper, const sl_error *error);

#endif
