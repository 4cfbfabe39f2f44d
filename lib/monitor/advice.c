#include "monitor/advice.h"
#include "control/constants.h"

static void warn_if(bool applies, const char *text, const sl_error *error) {
    if (applies)
        sl_notice(error, "warning: %s", text);
}

static void advise_on_flow(const sl_problem *problem, const sl_error *error) {
    const sl_case *spec = problem->spec;
    const sl_boundary *boundary = problem->boundary->whole;
    const bool expands = sl_case_is_buoyant(spec);
    bool no_slip = false, outflow = false;
    for (int b = 0; b < boundary->space->boundary_count; b++) {
        no_slip |= boundary->flow[b] == SL_NO_SLIP;
        outflow |= boundary->flow[b] == SL_OUTFLOW && !boundary->opening[b];
    }
    warn_if(no_slip && sl_case_viscosity(spec) == 0,
            "without viscosity, the fluid slips along no-slip walls", error);
    warn_if(outflow && sl_norm(spec->gravity) > 0 && !spec->source[0] && !spec->source[1],
            "an outflow has zero pressure, so under gravity the fluid pours out of it; to keep the "
            "buoyancy alone, use flow = pressure",
            error);
    warn_if((spec->equations == SL_BOUSSINESQ || expands) &&
                (sl_norm(spec->gravity) > 0) != expands,
            "there is no buoyancy without both gravity and expansion", error);
}

static bool has_flux(const sl_boundary *boundary, const sl_unknown *scalar, int b) {
    for (const sl_boundary_patch *p = boundary->patches;
         p < boundary->patches + boundary->patch_count; p++)
        for (int i = 0; p->row == 2 + (scalar - boundary->spec->scalars) && i < p->count; i++)
            if (p->sides[i] == b)
                return true;
    return false;
}

static void advise_on_scalar(const sl_boundary *boundary, const sl_unknown *scalar,
                             const sl_error *error) {
    const double *bounds = scalar->bounds;
    bool fixed_wall = false, bare_inflow = false, wall_at_bound = false;
    for (int b = 0; b < boundary->space->boundary_count; b++) {
        const bool enters = sl_boundary_lets_in(boundary, b),
                   fixed = sl_boundary_fixes(boundary, scalar, b);
        const double value = *sl_boundary_values(boundary, scalar->field, b);
        fixed_wall |= fixed && (boundary->flow[b] == SL_NO_SLIP || boundary->flow[b] == SL_SLIP);
        bare_inflow |= enters && !sl_boundary_gives(boundary, scalar, b) &&
                       !(scalar->diffusivity > 0 && has_flux(boundary, scalar, b));
        wall_at_bound |=
            fixed && !enters &&
            sl_min(value - bounds[0], bounds[1] - value) < 0.01 * (bounds[1] - bounds[0]);
    }
    if (fixed_wall && scalar->diffusivity == 0)
        sl_notice(error, "warning: without diffusivity, the %s of a wall has no effect",
                  scalar->named ? scalar->name : "temperature");
    if (bare_inflow)
        sl_notice(error,
                  "warning: fluid enters where the scalar has no value, and takes the one inside; "
                  "give %s on that boundary",
                  scalar->name);
    warn_if(
        scalar->bounded && wall_at_bound && scalar->diffusivity > 0,
        "a wall's value is at one of the bounds, so the limiter flattens its boundary layer and "
        "spoils the flux there; widen the bounds",
        error);
}

void sl_advise(const sl_problem *problem, const sl_error *error) {
    const sl_case *spec = problem->spec;
    bool diffuses = false;
    for (int u = 0; u < spec->unknown_count; u++)
        diffuses |= spec->unknowns[u].diffusivity > 0;
    warn_if(problem->space->degree == 0 && diffuses,
            "degree 0 diffuses about twice too fast; use sl-ops -p 1 or higher", error);
    warn_if(spec->averages && spec->average_start >= spec->time.end,
            "[average] starts after the end, so the means are only the last fields", error);
    warn_if(problem->space->ranks && spec->numerics.solver.method == SL_SOLVER_DIRECT,
            "on ranks there is no factorisation, so numerics.solver is taken as cg", error);
    if (spec->doubtful)
        sl_notice(error,
                  "%s: warning: a constant has the name of a field, in another letter case, and is "
                  "what this formula uses; to use the field, rename the constant",
                  spec->doubtful->origin);
    if (spec->has_flow)
        advise_on_flow(problem, error);
    for (int s = 0; s < spec->scalar_count; s++)
        advise_on_scalar(problem->boundary->whole, &spec->scalars[s], error);
}

/* A step at fixed points costs about four along the paths, and covers accuracy^(1/4) of a radian.
 */
void sl_watch_pace(sl_pace_watch *watch, const sl_stepper *stepper, const sl_error *error) {
    const double cost = 4, gain = 10, window = 500;
    const sl_case *spec = stepper->problem->spec;
    const sl_clock *clock = &stepper->state.clock;
    double most = 0;
    for (int u = 0; u < spec->unknown_count; u++) {
        const double scale = stepper->state.gauges[u].scale[SL_MEAN];
        most = sl_max(most, scale > 0 ? stepper->reading.unknowns[u].change / scale : 0);
    }
    watch->travel += most;
    if (++watch->steps < window)
        return;
    const double steps = clock->steps + (spec->time.end - clock->time) / clock->last_step,
                 fewer = 2 * SL_FEWEST_STEPS +
                         steps / window * watch->travel / pow(spec->time.accuracy, 0.25);
    const bool gains = !stepper->upwind && !spec->time.scheme->stages &&
                       !sl_step_is_fixed(&spec->time) && steps > gain * cost * fewer;
    if (gains && !watch->has_told)
        sl_notice(error,
                  "at t = %.4g the fields change so slowly that numerics.transport = upwind would "
                  "be ten times as fast or more%s",
                  clock->time, spec->time.steady > 0 ? ", and sl-steady faster still" : "");
    *watch = (sl_pace_watch){.has_told = watch->has_told || gains};
}
