/* The choice of each step, and of the times of the snapshots. */
#ifndef SL_TIME_CLOCK_H
#define SL_TIME_CLOCK_H

#include "time/rates.h"

typedef struct {
    double time, start;
    int steps;
    double last_step;
    double wanted_step;         /* from dt, steps or cfl */
    int levels;                 /* states that the multistep formula can use */
    double ages[SL_MAX_LEVELS]; /* of each */
} sl_clock;

typedef struct {
    double step;
    double arrival; /* exactly a snapshot's time, if it reaches one */
    bool reaches_snapshot;
    double pressure_share; /* see sl_stage */
} sl_step_plan;

/* The step that dt or steps asks for, or 0 under cfl. */
double sl_nominal_step(const sl_timing *timing, double start);
/* The largest step that the deformation allows. */
double sl_safe_step(sl_rates rates);

/* Updates clock->wanted_step. */
void sl_clock_choose(sl_clock *clock, const sl_timing *timing, sl_rates rates);
sl_step_plan sl_clock_plan(const sl_clock *clock, const sl_timing *timing, sl_rates rates);
void sl_clock_advance(sl_clock *clock, const sl_timing *timing, sl_step_plan plan);

#endif
