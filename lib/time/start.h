/* What a stepper needs before its first step, and again after the data have jumped. */
#ifndef SL_TIME_START_H
#define SL_TIME_START_H

#include "time/stepper.h"

/* Completes a state whose unknowns hold the initial data, perhaps with their pressure. */
bool sl_stepper_start(sl_stepper *stepper, double time, bool has_pressure, sl_error *error);
/* Instead of that, after the state has been loaded. */
bool sl_stepper_resume(sl_stepper *stepper, sl_error *error);

/* Fits the flow to the data of `time`, which is the state's or just after it. */
bool sl_fit_flow(sl_stepper *stepper, double time, sl_error *error);

#endif
