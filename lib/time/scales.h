/* The sizes that an unknown's errors and changes are measured against. They come from its spread,
 * so they depend on no unit and no offset. Where it has none, as at rest, they come from its data.
 */
#ifndef SL_TIME_SCALES_H
#define SL_TIME_SCALES_H

#include "problem/signals.h"

/* Of one unknown. All are roots of mean squares. */
typedef struct {
    double spread; /* about its mean */
    double recent; /* the spread, or what it was a few steps ago if that is more */
    double travel; /* of its mean, so far */
    double peak;   /* the greatest so far */
} sl_spread;

typedef struct {
    double time, space, change;
    double mean; /* for the error in time of its mean, since a uniform field can still change */
} sl_scales;

/* Takes in the fields after a step. `before` may be the same fields, at the start of a run. */
void sl_update_spreads(const sl_problem *problem, const double *before, const double *after,
                       sl_spread *spreads);

/* For unknown u, with the spreads of all and the problem's data as they stand. */
sl_scales sl_scales_of(const sl_problem *problem, const sl_signals *signals,
                       const sl_spread *spreads, const double *fields, int u, double step);

/* The least in which an unknown diffuses across the domain. */
double sl_diffusion_time(const sl_problem *problem);
/* The fastest that buoyancy can turn the fluid over against viscosity. */
double sl_viscous_buoyancy_rate(const sl_problem *problem, const sl_spread *spreads);

#endif
