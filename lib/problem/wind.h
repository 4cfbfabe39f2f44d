/* The prescribed velocity of advection-diffusion. It is held at degree 4 at least, so that paths
 * are smooth whatever the degree of the scalar. */
#ifndef SL_PROBLEM_WIND_H
#define SL_PROBLEM_WIND_H

#include "case/case.h"
#include "problem/prescribed.h"

typedef struct {
    sl_operators operators;
    const sl_space *space;
    sl_prescribed velocity;
    sl_sampler sampler;
    sl_locator locator;
    bool steady;
    sl_vec *work;       /* three arrays of points */
    double traced_step; /* of the last paths in a steady wind */
} sl_wind;

sl_wind *sl_wind_create(sl_pool *pool, const sl_transport *transport, const sl_case *problem,
                        sl_error *error);
/* Brings the fields and the sampler to this time. */
bool sl_wind_update(sl_wind *wind, double time, sl_error *error);

/* The paths back over one step, by the classical Runge-Kutta method in so many parts. `paths` must
 * not change between calls. Leaves the error alone if the transport has lost a path. */
bool sl_wind_trace(sl_wind *wind, sl_transport *transport, double time, double step, int parts,
                   sl_vec *paths, sl_error *error);

#endif
