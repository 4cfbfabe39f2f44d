/* What a run says at its end: how it stepped, whether it settled, and whether it can be trusted. */
#ifndef SL_MONITOR_VERDICT_H
#define SL_MONITOR_VERDICT_H

#include "time/stepper.h"

void sl_give_verdict(const sl_stepper *stepper, const sl_error *error);

#endif
