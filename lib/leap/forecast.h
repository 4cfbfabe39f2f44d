/* A cheap model of where a state is heading: the same case at a low degree, in long steps.
 *
 * As in full approximation multigrid, each of its steps C has a constant push,
 *
 *   y <- C(y + step rate) - (C(y_0) - y_0),
 *
 * so that at y_0, the state's low modes, it changes at the true rate. Its own errors then move no
 * steady state. */
#ifndef SL_TIME_FORECAST_H
#define SL_TIME_FORECAST_H

#include "time/stepper.h"

typedef struct sl_forecast sl_forecast;

sl_forecast *sl_forecast_create(sl_pool *pool, const sl_problem *problem, sl_profile *profile,
                                sl_error *error);

typedef struct {
    const sl_state *state;
    const double *rate; /* of its carried fields */
    double step;
    int steps;
    double gain; /* the rate is magnified by this, and the change reduced, to stay clear of noise */
} sl_forecast_request;

/* Adds what the unknowns and the pressure will change by. False if a step has failed. */
bool sl_forecast_add(sl_forecast *forecast, const sl_forecast_request *request, double *fields,
                     sl_error *error);

#endif
