/* The data that depend on time, watched between the steps' ends, where the schemes do not look.
 *
 * A signal is a formula at a few of its points, or a part of a formula that varies with t alone.
 * Parts are cheap enough to be sampled finely, and show a pulse wherever in space it acts. */
#ifndef SL_PROBLEM_SIGNALS_H
#define SL_PROBLEM_SIGNALS_H

#include "problem/problem.h"

typedef struct sl_signal sl_signal;

typedef struct {
    int count;
    sl_signal *list;
    double quiet; /* the time from which no datum changes */
    /* For each unknown, how far its boundary values and its sources vary in time. */
    double value_swing[SL_MAX_UNKNOWNS], source_swing[SL_MAX_UNKNOWNS];
} sl_signals;

/* Surveys the data from `start` to the case's end. */
bool sl_signals_survey(sl_pool *pool, const sl_problem *problem, double start, sl_signals *signals,
                       sl_error *error);

/* The signal that a straight line from one time to the other follows worst. */
typedef struct {
    double error; /* on the scale of the schemes' own estimates; it goes as the step^4 */
    const sl_signal *signal;
    bool hidden; /* some signal goes far beyond its values at both times */
} sl_signal_fit;

sl_signal_fit sl_signals_fit(const sl_signals *signals, double from, double to);

/* If the signal's steepest change between the times is a jump, the last time before it; or NAN. */
double sl_signal_find_jump(const sl_signal *signal, double from, double to);

#endif
