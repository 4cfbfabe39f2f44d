/* Keeps the scalars within their `bounds`.
 *
 * Limiting flattens a field. For the species of a reaction that would mix them with each other and
 * raise the yield, step after step. Their laws see no undershoot anyway, so only what is recorded
 * of them is limited, and the run goes on from the fields as they were. */
#ifndef SL_TIME_BOUNDS_H
#define SL_TIME_BOUNDS_H

#include "time/stepper.h"

/* The count of fields that the stepper needs for this, as `limited`. */
int sl_bounds_room(const sl_case *spec);

bool sl_apply_bounds(sl_stepper *stepper, sl_state *state, bool counts, sl_error *error);

/* The stepper's state as it is to be recorded. It has only the fields of a snapshot. */
sl_state sl_shown_state(const sl_stepper *stepper);

#endif
