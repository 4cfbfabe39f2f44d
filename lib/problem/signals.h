/* The data that depend on time, watched between the steps' ends, where the schemes do not look.
 * A signal is a timed part of a formula; one that also depends on the place is watched at a few. */
#ifndef SL_PROBLEM_SIGNALS_H
#define SL_PROBLEM_SIGNALS_H

#include "problem/problem.h"
#include "problem/trace.h"

typedef struct sl_signal sl_signal;

/* How far the data of one unknown vary over the run. */
typedef struct {
    double values, sources; /* on the boundary; and sources, with wall fluxes and pressures */
    double impulse;         /* the integral of the second over time */
} sl_drive;

typedef struct {
    int count;
    sl_signal *list;
    sl_trace_room room;
    double start, end;
    double quiet; /* the time from which no datum changes */
    sl_drive drives[SL_MAX_UNKNOWNS];
} sl_signals;

/* Surveys the data from `start` to the case's end. Laws are taken at the `typical` fields. */
bool sl_signals_survey(sl_pool *pool, const sl_problem *problem, double start,
                       const double *typical, sl_signals *signals, sl_error *error);

/* Just after a time, and so past a jump there. */
double sl_signals_after(const sl_signals *signals, double time);

/* The signal that a straight line over a step follows worst. */
typedef struct {
    double error; /* on the scale of the schemes' own estimates */
    const sl_signal *signal;
    sl_vec place;
    bool hidden; /* some signal goes far beyond its values at both ends */
} sl_signal_fit;

sl_signal_fit sl_signals_fit(const sl_signals *signals, double from, double to, bool is_first);

typedef struct {
    double step; /* the longest whose fit is within the accuracy; infinite if the horizon is */
    double jump; /* the last time before the first jump or sharp kink within the horizon, or NAN */
} sl_outlook;

sl_outlook sl_signals_look_ahead(const sl_signals *signals, double time, double horizon,
                                 double accuracy, bool is_first);

#endif
