/* What a run says at its end: how it stepped, whether it settled, and whether it can be trusted. */
#ifndef SL_MONITOR_VERDICT_H
#define SL_MONITOR_VERDICT_H

#include "newton/steady.h"
#include "time/stepper.h"

void sl_give_verdict(const sl_stepper *stepper, const sl_error *error);

/* Likewise for sl-steady. `memory` is the reason of newton/memory.h. */
void sl_give_steady_verdict(const sl_stepper *stepper, const sl_steady_report *report,
                            const char *memory, const sl_error *error);

/* Completes the error of a search that has failed. Always false. */
bool sl_explain_unsteadiness(const sl_problem *problem, const sl_steady_report *report,
                             sl_error *error);

#endif
