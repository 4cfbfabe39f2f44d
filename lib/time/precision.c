#include "time/precision.h"

#include "control/norm.h"
#include "physics/implicit.h"

#define LEAST_ROOM 3e-6 /* of its size: well above what floats round off in carrying a field */
#define EVEN 1.3 /* times the mean of the two steps before; steps that grow faster magnify that */

/* The rounding must be within the tolerance, as the Stokes iteration takes it, and hidden from the
 * choice of the step. A velocity's tolerance is of its size, and a scalar's of its spread. */
static bool has_room(const sl_case *spec, const sl_unknown *unknown, const sl_gauge *gauge,
                     double size) {
    const double spread = gauge->sizes[SL_REST],
                 tolerance = spec->numerics.solver.tolerance *
                             sl_min(1, gauge->change / SL_SMALL_CHANGE) *
                             (unknown->components == 2 ? size : spread),
                 aim = sl_wanted_error(gauge, SL_REST, spec->time.accuracy) * spread;
    return size > 0 && sl_min(tolerance, aim) >= LEAST_ROOM * size;
}

/* All keep doubles if a law may magnify a scalar's least values, or bounds would count its
 * rounding; and under an r scheme, which has one level and carries tendencies too. */
int sl_single_units(const sl_problem *problem, const sl_state *state, sl_rates rates, double step,
                    double *units) {
    const sl_case *spec = problem->spec;
    const sl_clock *clock = &state->clock;
    if (!spec->has_flow || (spec->scalar_count && problem->has_laws) || clock->levels < 3 ||
        step > EVEN * clock->ages[2] / 2)
        return 0;
    for (int u = 0; u < spec->unknown_count; u++) {
        const sl_unknown *unknown = &spec->unknowns[u];
        const sl_gauge *gauge = &state->gauges[u];
        const double size =
            unknown->components == 2
                ? rates.passage * sqrt(problem->space->total_area)
                : sl_norm(gauge->origin) + 2 * gauge->sizes[SL_MEAN] + gauge->sizes[SL_REST];
        if (unknown->bounded || !has_room(spec, unknown, gauge, size))
            return 0;
        for (int d = 0; d < unknown->components; d++)
            units[unknown->field + d] = size;
    }
    return spec->carried;
}
