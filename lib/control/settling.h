/* How much change is still to come: the present rate, times the time in which that dies away. */
#ifndef SL_CONTROL_SETTLING_H
#define SL_CONTROL_SETTLING_H

#include "control/norm.h"

/* Of one unknown's rate of change. */
typedef struct {
    double mark, since; /* a value, and when it had it */
    double folding;     /* the time in which it last fell by the factor e, or 0 if it has risen */
} sl_settling;

/* After a step that ends at `time`. The greatest among the unknowns, over their scales. A rate that
 * does not fall is taken to last for the run's whole `duration`. */
double sl_change_to_come(sl_settling *settling, const sl_reading *reading, const sl_gauge *gauges,
                         double time, double duration);

#endif
