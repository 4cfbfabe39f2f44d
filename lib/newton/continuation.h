/* Brings one set of fields to rest, by linearised implicit Euler steps that grow until they are
 * Newton's (pseudo-transient continuation; Deuflhard, Newton Methods for Nonlinear Problems, 2004).
 *
 * After a step, the same factors correct what it has left. That correction over the step, theta,
 * tells how far from linear the step was, and chooses the next. */
#ifndef SL_NEWTON_CONTINUATION_H
#define SL_NEWTON_CONTINUATION_H

#include "newton/corrector.h"
#include "newton/totals.h"

#include <signal.h>

enum { SL_TOLD_CHANGES = 5 };

typedef struct {
    int factorisations;
    double changes[SL_TOLD_CHANGES]; /* the first after each of the last, the latest first */
    double left;                     /* the last relative correction */
    bool drifts;                     /* it rests but for a motion that nothing resists */
} sl_continuation_report;

typedef struct {
    const sl_totals *totals;
    const double *wanted; /* the value of each */
    const double *least;  /* [field] see sl_corrector_scales */
    double tolerance;
    bool is_near; /* it begins with Newton's step */
    const volatile sig_atomic_t *interrupted;
} sl_continuation;

/* The data must be at their time. Sets *is_lost if it fails for want of a steady state. */
bool sl_continue(const sl_corrector *corrector, const sl_continuation *request, double *fields,
                 sl_continuation_report *report, bool *is_lost, sl_error *error);

#endif
