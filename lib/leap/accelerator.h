/* Seeks a steady state in cycles. The run's own steps wear down the fine detail. Then the state
 * leaps to where forecast.h says that its large features are heading, and Anderson's method mixes
 * that with the cycles before.
 *
 * A run ends with steps of its own, so it settles to the same state as without the leaps. Where
 * they do not help they grow ever rarer. */
#ifndef SL_TIME_ACCELERATOR_H
#define SL_TIME_ACCELERATOR_H

#include "time/stepper.h"

typedef struct sl_accelerator sl_accelerator;

sl_accelerator *sl_accelerator_create(sl_pool *pool, sl_stepper *stepper, sl_error *error);

/* In the place of sl_stepper_advance. */
bool sl_accelerator_advance(sl_accelerator *accelerator, sl_error *error);

/* A notice of the work that the history does not show. */
void sl_accelerator_tell(const sl_accelerator *accelerator, const sl_error *error);

#endif
