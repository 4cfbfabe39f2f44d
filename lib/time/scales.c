#include "time/scales.h"

#include "space/field.h"

#define FADING 0.9 /* a step; an oscillation passes through zero before its size is forgotten */
#define SLOWEST_MODE 20.0 /* 2 pi^2: the rate of diffusion over a unit square */

void sl_update_spreads(const sl_problem *problem, const double *before, const double *after,
                       sl_spread *spreads) {
    const sl_space *space = problem->space;
    for (int u = 0; u < problem->spec->unknown_count; u++) {
        const sl_unknown *unknown = &problem->spec->unknowns[u];
        const size_t at = sl_at(space, unknown->field, 0);
        double means[2], drift = 0;
        sl_spread *s = &spreads[u];
        s->spread = sl_field_spread(space, unknown->components, after + at, means);
        for (int d = 0; d < unknown->components; d++)
            drift =
                hypot(drift, means[d] - sl_field_integral(space, before + at + sl_at(space, d, 0)) /
                                            space->total_area);
        s->travel += drift;
        s->recent = sl_max(s->spread, FADING * s->recent);
        s->peak = sl_max(s->peak, s->recent);
    }
}

/* How far the force of buoyancy varies. */
static double buoyant_force(const sl_case *spec, const sl_spread *spreads) {
    double sum = 0;
    for (int u = spec->has_flow; u < spec->unknown_count; u++)
        sum += 2 * fabs(spec->unknowns[u].expansion) * spreads[u].spread;
    return sl_norm(spec->gravity) * sum;
}

double sl_diffusion_time(const sl_problem *problem) {
    double most = 0;
    for (int u = 0; u < problem->spec->unknown_count; u++)
        most = sl_max(most, problem->spec->unknowns[u].diffusivity);
    return problem->space->total_area / (SLOWEST_MODE * most);
}

double sl_viscous_buoyancy_rate(const sl_problem *problem, const sl_spread *spreads) {
    const double nu = sl_case_viscosity(problem->spec);
    return nu > 0 ? buoyant_force(problem->spec, spreads) * sqrt(problem->space->total_area) /
                        (SLOWEST_MODE * nu)
                  : INFINITY;
}

/* The speed that a force can give the fluid, against inertia or against viscosity. */
static double speed_from(const sl_problem *problem, double force) {
    const double area = problem->space->total_area, nu = sl_case_viscosity(problem->spec),
                 falling = sqrt(force * sqrt(area));
    return nu > 0 ? sl_min(falling, force * area / (SLOWEST_MODE * nu)) : falling;
}

sl_scales sl_scales_of(const sl_problem *problem, const sl_signals *signals,
                       const sl_spread *spreads, const double *fields, int u, double step) {
    const sl_case *spec = problem->spec;
    const sl_space *space = problem->space;
    const sl_unknown *unknown = &spec->unknowns[u];
    const sl_spread *s = &spreads[u];
    const size_t at = sl_at(space, unknown->field, 0);
    const double root_area = sqrt(space->total_area),
                 size = sl_field_norm(space, unknown->components, fields + at) / root_area,
                 reach =
                     step / (1 + step * unknown->diffusivity * SLOWEST_MODE / space->total_area),
                 driven =
                     sl_max(1e-2 * signals->value_swing[u], 0.1 * reach * signals->source_swing[u]),
                 usual = sl_max(s->recent, sl_max(driven, 1e-3 * s->peak)),
                 rounding = 1e-12 / spec->time.accuracy;
    sl_scales scales = {sl_max(usual, rounding * size),
                        sl_max(sl_max(usual, 0.1 * s->peak), 1e-9 * size),
                        sl_max(s->spread, sl_max(1e-4 * s->peak + 1e-6 * s->travel, 1e-9 * size)),
                        sl_max(sl_max(usual, rounding * size), s->travel)};
    if (unknown->components == 1)
        return scales;

    /* Forces that the pressure balances leave small currents, which are no flow to be resolved. */
    const double source = problem->sources.fields
                              ? sl_field_norm(space, 2, problem->sources.fields) / root_area
                              : 0,
                 buoyant = speed_from(problem, buoyant_force(spec, spreads)),
                 forced = size + speed_from(problem, source + sl_norm(spec->gravity)),
                 solved =
                     sl_min(1e-4, sl_max(100 * rounding, 0.1 * spec->numerics.solver.tolerance /
                                                             spec->time.accuracy));
    scales.time = sl_max(usual, sl_max(1e-5 * buoyant, solved * forced));
    scales.space = sl_max(scales.space, sl_max(1e-2 * buoyant, 1e-4 * forced));
    /* An opening or a drag fixes the frame, so an even stream through them is a flow with a size of
     * its own. */
    if (problem->boundary->has_opening || sl_formula_uses_fields(spec->source[0]) ||
        sl_formula_uses_fields(spec->source[1])) {
        scales.time = sl_max(scales.time, 0.1 * size);
        scales.space = sl_max(scales.space, 0.1 * size);
    }
    scales.change = sl_max(size, sl_max(1e-4 * s->peak, 1e-6 * sl_max(buoyant, forced)));
    scales.mean = sl_max(scales.time, s->travel);
    return scales;
}
