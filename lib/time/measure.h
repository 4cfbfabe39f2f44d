/* Takes from the fields the numbers that the control judges a step by. */
#ifndef SL_TIME_MEASURE_H
#define SL_TIME_MEASURE_H

#include "problem/signals.h"
#include "space/jumps.h"
#include "time/step.h"

/* What a scheme leaves to estimate its error from. */
typedef struct {
    int levels;                           /* 0 for an IMEX step */
    const double *carried[SL_MAX_LEVELS]; /* W~_j; or the last stage's tendency */
} sl_step_trail;

typedef struct {
    const sl_problem *problem;
    const sl_signals *signals;
    sl_jump_meter jump_meter;
    double *weights; /* [triangle] its share of the domain, or 0 beside a singularity */
    double *jumps;   /* [triangle] */
    double *terms;   /* [order][triangle][3] work */
    double *slopes;  /* those of the last reading */
} sl_meter;

sl_meter sl_meter_create(sl_pool *pool, const sl_problem *problem, const sl_signals *signals);

/* Without a trail, it reads the next state alone. */
void sl_measure(const sl_meter *meter, const sl_attempt *step, const sl_step_trail *trail,
                sl_reading *reading);

#endif
