/* Warnings about cases that are valid, but seldom what is meant. */
#include "model/model.h"

void sl_model_advise(const sl_model *model, const sl_error *error) {
    const sl_case *problem = model->problem;
    const sl_boundary *boundary = model->boundary;
    const double *bounds = problem->numerics.bounds;
    bool no_slip = false, fixed_wall = false, bare_inflow = false, wall_at_bound = false;
    for (int b = 0; b < model->space->boundary_count; b++) {
        const bool enters = sl_boundary_lets_in(boundary, b),
                   fixed = sl_boundary_fixes_scalar(boundary, b);
        const double value = *sl_boundary_values(boundary, SL_SCALAR, b);
        no_slip |= boundary->flow[b] == SL_NO_SLIP;
        fixed_wall |= fixed && (boundary->flow[b] == SL_NO_SLIP || boundary->flow[b] == SL_SLIP);
        bare_inflow |= enters && !fixed && problem->has_scalar;
        wall_at_bound |=
            fixed && !enters &&
            sl_min(value - bounds[0], bounds[1] - value) < 0.01 * (bounds[1] - bounds[0]);
    }
    const struct {
        bool applies;
        const char *text;
    } warnings[] = {
        {model->space->degree == 0 && (problem->viscosity > 0 || problem->diffusivity > 0),
         "degree 0 diffuses about twice too fast; use sl-ops -p 1 or higher"},
        {no_slip && problem->viscosity == 0,
         "without viscosity, the fluid slips along no-slip walls"},
        {fixed_wall && problem->diffusivity == 0,
         "without diffusivity, the temperature of a wall has no effect"},
        {bare_inflow, "fluid enters where the scalar has no value, and takes the one inside; give "
                      "theta or c on that boundary"},
        {boundary->has_outflow && sl_norm(problem->gravity) > 0 && !problem->source[SL_U] &&
             !problem->source[SL_V],
         "an outflow has zero pressure, so under gravity the fluid pours out of it; to keep the "
         "buoyancy alone, cancel gravity with the opposite [source]"},
        {problem->has_flow && problem->has_scalar &&
             (sl_norm(problem->gravity) > 0) != (problem->expansion != 0),
         "there is no buoyancy without both gravity and expansion"},
        {problem->numerics.bounded && wall_at_bound && problem->diffusivity > 0,
         "a wall's value is at one of the bounds, so the limiter flattens its boundary layer and "
         "spoils the flux there; widen the bounds"},
    };
    for (size_t i = 0; i < sizeof warnings / sizeof *warnings; i++)
        if (warnings[i].applies)
            sl_notice(error, "warning: %s", warnings[i].text);
}
