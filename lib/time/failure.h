/* What is said when a step cannot be taken: the field, the place, and a remedy. */
#ifndef SL_TIME_FAILURE_H
#define SL_TIME_FAILURE_H

#include "time/stepper.h"

typedef enum {
    SL_TAKEN,
    SL_LOST,     /* a path */
    SL_UNSOLVED, /* a solve, which has set the error */
    SL_DIVERGED, /* likewise */
    SL_STALLED,  /* the error is too large even at the shortest step */
    SL_REFUSED,  /* no fault of the step's */
} sl_outcome;

/* Completes the error after the last attempt. Always false. */
bool sl_explain_failure(const sl_stepper *stepper, sl_outcome outcome, sl_error *error);

#endif
