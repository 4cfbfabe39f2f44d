/* The error that has added up over a run: docs/steps.md, "The error of a run".
 *
 * For the rest of an unknown it is the sum of the steps' errors, each worn down as the flow forgets
 * it. For the means it keeps its sign, and follows the scheme's own linearised equation
 *
 *   (1 + a fading - a J) e = sum beta_j e_j + the step's error,
 *
 * since a reaction can magnify an error or wipe it out. */
#ifndef SL_CONTROL_LEDGER_H
#define SL_CONTROL_LEDGER_H

#include "control/norm.h"

/* An error over the run so far, and the step that added the most to its integral. */
typedef struct {
    double last, integral, most, time;
    int unknown, triangle;
} sl_error_record;

typedef struct {
    double rests[SL_MAX_UNKNOWNS];  /* in time, over their scales */
    double losses[SL_MAX_UNKNOWNS]; /* in space, likewise */
    /* By `bounds`: the sum of what lasts; that with the last step's whole change; and the most so
     * far. */
    double flattened[SL_MAX_UNKNOWNS], altered[SL_MAX_UNKNOWNS], most_altered[SL_MAX_UNKNOWNS];
    double means[SL_MAX_LEVELS][SL_MAX_FIELDS]; /* e_j, in the fields' units */
    double derivatives[SL_MAX_FIELDS];          /* of the means, of the last step's order */
    int order;                                  /* of that step, or 0 */
    sl_error_record time, space;
} sl_ledger;

/* Enters a step that ends at `time`. `beside` is an error in time that the readings do not show. */
void sl_ledger_enter(sl_ledger *ledger, const sl_reading *reading, const sl_gauge *gauges,
                     const sl_estimates *estimates, double time, sl_estimate beside);

/* After that, what `bounds` did to an unknown: the size of the change, and that of the change of
 * its mean and its spread, which lasts. */
void sl_ledger_alter(sl_ledger *ledger, int u, double scale, double size, double lasting);

/* When the earlier levels are forgotten. */
void sl_ledger_restart(sl_ledger *ledger);

/* What a run reports: the error at its end, or the mean over its duration if that is more. Of a
 * steady run, give no duration. */
double sl_ledger_total(const sl_error_record *record, double duration);

#endif
