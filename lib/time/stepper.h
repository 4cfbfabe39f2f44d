/* Advances a state: chooses a step, attempts it with the case's scheme, and checks the result. */
#ifndef SL_TIME_STEPPER_H
#define SL_TIME_STEPPER_H

#include "time/bdf.h"
#include "time/imex.h"

/* What the last step did. */
typedef struct {
    sl_step_plan plan;
    sl_rates rates; /* at its start */
    sl_solve_tally solves;
} sl_step_report;

typedef struct {
    sl_problem *problem;
    sl_physics *physics;
    sl_profile *profile;
    sl_transport *transport;
    sl_inflow inflow;
    sl_bdf *bdf; /* one of these two */
    sl_imex *imex;
    sl_state state, next;
    double *difference; /* of an unknown: over a step, or by the limiter */
    sl_step_report report;
} sl_stepper;

sl_stepper *sl_stepper_create(sl_pool *pool, sl_problem *problem, sl_profile *profile,
                              sl_error *error);

/* Completes a state whose unknowns hold the initial data. */
bool sl_stepper_start(sl_stepper *stepper, double time, sl_error *error);

/* After a failure the state is the one from before. */
bool sl_stepper_advance(sl_stepper *stepper, sl_error *error);

/* Whether the run has reached its end, or has settled. */
bool sl_state_is_final(const sl_state *state, const sl_timing *timing);

#endif
