#include "time/precision.h"

#include "control/norm.h"
#include "physics/implicit.h"

#define LEAST_ROOM 3e-6 /* of the speed: well above what floats round off in carrying a field */
#define EVEN 1.3 /* times the mean of the two steps before; steps that grow faster magnify that */

/* The rounding must be within the tolerance, as the Stokes iteration takes it, and hidden from the
 * choice of the step. A scalar keeps doubles, since its small values may matter as much as its
 * large ones. So does an r scheme, which has one level and carries tendencies too. */
double sl_single_unit(const sl_problem *problem, const sl_state *state, sl_rates rates,
                      double step) {
    const sl_case *spec = problem->spec;
    const sl_clock *clock = &state->clock;
    if (!spec->has_flow || spec->scalar_count || clock->levels < 3 ||
        step > EVEN * clock->ages[2] / 2)
        return 0;
    const sl_gauge *gauge = state->gauges;
    const double speed = rates.passage * sqrt(problem->space->total_area),
                 tolerance = spec->numerics.path_tolerance *
                             sl_min(1, state->change * clock->last_step / SL_SMALL_CHANGE),
                 aim = sl_wanted_error(gauge, SL_REST, spec->time.accuracy) * gauge->sizes[SL_REST];
    return tolerance >= LEAST_ROOM && aim >= LEAST_ROOM * speed ? speed : 0;
}
