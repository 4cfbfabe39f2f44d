/* The choice of each step, and of the times of the snapshots. */
#ifndef SL_MODEL_CLOCK_H
#define SL_MODEL_CLOCK_H

#include "model/state.h"

/* How fast things happen, each the greatest over the triangles. */
typedef struct {
    double courant;     /* speed over the diameter of the incircle */
    double deformation; /* the norm of the mean velocity gradient */
    double buoyancy;    /* the frequency of gravity waves */
} sl_rates;

typedef struct {
    double step;
    double arrival; /* exactly a snapshot's time, if it reaches one */
    bool reaches_snapshot;
    /* The pressure is a divergence over the step, so after a step far shorter than the usual one
     * it is mostly noise. This is the share that is believed; the rest is extrapolated. */
    double pressure_share;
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
