/* The paths back over one step in a prescribed wind, by the classical Runge-Kutta method. */
#ifndef SL_TIME_TRAJECTORIES_H
#define SL_TIME_TRAJECTORIES_H

#include "problem/wind.h"

typedef struct {
    sl_wind *wind;
    sl_transport *transport;
    sl_vec *paths;
    sl_vec *start, *trial, *slope; /* of a part of the step, and of one of its stages */
    double traced_step;            /* of `paths`, which a steady wind does not change */
} sl_trajectories;

sl_trajectories sl_trajectories_create(sl_pool *pool, sl_wind *wind, sl_transport *transport);

/* Takes the step in so many parts. Leaves the error alone if the transport has lost a path. */
bool sl_trace(sl_trajectories *trajectories, double time, double step, int parts, sl_error *error);

#endif
