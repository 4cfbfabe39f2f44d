/* The prescribed velocity of advection-diffusion. It is held at degree 4 at least, so that paths
 * are smooth whatever the degree of the scalar. */
#ifndef SL_PROBLEM_WIND_H
#define SL_PROBLEM_WIND_H

#include "case/case.h"
#include "problem/prescribed.h"

typedef struct {

    const sl_space *space;
    sl_prescribed velocity;
    sl_sampler sampler;
    sl_locator locator; /* in the whole mesh */
    bool steady;
} sl_wind;

sl_wind *sl_wind_create(sl_pool *pool, const sl_space *space, const sl_case *spec, sl_error *error);
/* Brings the fields and the sampler to this time. */
bool sl_wind_update(sl_wind *wind, double time, sl_error *error);

#endif
