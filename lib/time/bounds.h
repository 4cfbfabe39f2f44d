/* Keeps the scalars of a state within their `bounds`. */
#ifndef SL_TIME_BOUNDS_H
#define SL_TIME_BOUNDS_H

#include "time/stepper.h"

bool sl_apply_bounds(const sl_stepper *stepper, sl_state *state, sl_error *error);

#endif
