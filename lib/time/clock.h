/* The time of a run, and how its steps meet the snapshots and the jumps of its data. */
#ifndef SL_TIME_CLOCK_H
#define SL_TIME_CLOCK_H

#include "case/case.h"
#include "control/reading.h"

typedef struct {
    double time, start;
    int steps;
    double last_step;
    int levels;                 /* states that the multistep formula can use */
    double ages[SL_MAX_LEVELS]; /* of each */
} sl_clock;

typedef struct {
    double step;
    double arrival;   /* exactly a snapshot's time, if it reaches one */
    double data_time; /* the arrival, or just before it if the data jump there */
    bool reaches_snapshot, reaches_jump;
    double pressure_share; /* see sl_stage */
} sl_step_plan;

/* A step of at most `wanted`. `jump` is the last time before the data jump, or NAN. */
sl_step_plan sl_clock_plan(const sl_clock *clock, const sl_timing *timing, sl_rates rates,
                           double wanted, double jump);
/* Among those between its levels, or 0. */
double sl_clock_longest_step(const sl_clock *clock);
void sl_clock_advance(sl_clock *clock, const sl_timing *timing, sl_step_plan plan);

#endif
