/* The choice of each step and of its order.
 *
 * An automatic step is the largest that all its bounds allow. It shrinks at once, but grows only by
 * a quarter or more and after some steps, since each new step needs new factors. A fixed step is
 * shortened only after an impulsive start. */
#ifndef SL_TIME_CONTROL_H
#define SL_TIME_CONTROL_H

#include "time/estimate.h"

/* What the choice is made from. */
typedef struct {
    const sl_problem *problem;
    const sl_signals *signals;
    const sl_state *state;
    sl_rates rates;
} sl_situation;

/* Before a step. */
void sl_control_choose(sl_control *control, const sl_situation *now);
/* Before each attempt. It shortens the step until the data are followed. */
sl_step_plan sl_control_plan(sl_control *control, const sl_situation *now);
int sl_control_order(const sl_control *control, const sl_situation *now);

/* While the order builds up the steps are small already, and a difference of a field that starts
 * from nothing says little. */
bool sl_control_is_building_up(const sl_control *control, const sl_situation *now);

/* After an attempt. Each is true if it is to be made again, shorter. */
bool sl_control_retries_failure(sl_control *control, const sl_situation *now, double step,
                                int attempts);
/* For the first automatic step, by what it has set in motion. */
bool sl_control_rejects_first(sl_control *control, const sl_situation *after, double step,
                              int attempts);
bool sl_control_rejects(sl_control *control, const sl_situation *now, double step,
                        const sl_estimates *estimates, int attempts);

/* After a step that stands. True if the earlier levels are to be forgotten. */
bool sl_control_learn(sl_control *control, const sl_situation *now, sl_step_plan plan,
                      const sl_estimates *estimates);

/* A step within which no path can cross another. */
double sl_safe_step(sl_rates rates);
/* A time just after `time`, on the scale of a step. */
static inline double sl_just_after(double time, double step) {
    return time + 1e-5 * step + 4e-14 * fabs(time);
}

#endif
