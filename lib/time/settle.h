/* Puts a steady state in the place of a stepper's: for sl-steady, and for time.accelerate. */
#ifndef SL_TIME_SETTLE_H
#define SL_TIME_SETTLE_H

#include "newton/steady.h"
#include "time/stepper.h"

/* In the place of the first state. The data are those of the case's end, if they change. */
bool sl_stepper_settle(sl_stepper *stepper, bool is_near, const volatile sig_atomic_t *interrupted,
                       sl_steady_report *report, sl_error *error);

/* Refuses a case whose steady state may depend on the way there. */
bool sl_leap_check(const sl_problem *problem, sl_error *error);

/* After the data have come to rest, and then ever more seldom. */
bool sl_leap_is_due(const sl_stepper *stepper);

/* In the place of a step, which ends the run. *has_leapt is false, after a notice, if there is no
 * steady state or the run would not stay at it. */
bool sl_leap(sl_stepper *stepper, const volatile sig_atomic_t *interrupted, bool *has_leapt,
             sl_error *error);

#endif
