/* Advances a state: attempts the step that the control chooses, until one stands. */
#ifndef SL_TIME_STEPPER_H
#define SL_TIME_STEPPER_H

#include "time/average.h"
#include "time/bdf.h"
#include "time/imex.h"

/* What the last step did. */
typedef struct {
    sl_step_plan plan;
    int order;
    sl_rates rates; /* at its start */
    sl_solve_tally solves;
    sl_estimates estimates;
    double time_error; /* of its order; under a fixed step, that of the data if it is more */
} sl_step_report;

typedef struct {
    sl_pool *pool;
    sl_problem *problem;
    sl_physics *physics;
    sl_profile *profile;
    sl_transport *transport;
    sl_inflow inflow;
    sl_signals signals;
    sl_meter meter;
    sl_reading reading; /* of the last attempt */
    double jump;        /* the last time before the data next jump, or NAN */
    sl_averager averager;
    sl_bdf *bdf; /* one of these two */
    sl_imex *imex;
    sl_upwind *upwind; /* for the first, if it follows no path */
    sl_state state, next;
    double *limited; /* see bounds.h */
    sl_step_report report;
} sl_stepper;

sl_stepper *sl_stepper_create(sl_pool *pool, sl_problem *problem, sl_profile *profile,
                              sl_error *error);

/* After a failure the state is the one from before. */
bool sl_stepper_advance(sl_stepper *stepper, sl_error *error);

/* Whether the state has stopped changing, and no change of the data is still to come. */
bool sl_stepper_is_steady(const sl_stepper *stepper);
bool sl_stepper_is_finished(const sl_stepper *stepper);

#endif
