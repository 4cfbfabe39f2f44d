/* The implicit part of a stage (paper, sections 3.3 and 4):
 *
 *   (M + a alpha K) theta = M r_theta
 *   (M + a nu K) v*       = M r_v,       then v* += a buoyancy(theta)
 *   K P = Q^T L_md v*,    v = L_dm (L_md v* - M^-1 Q P),    p = P / a
 */
#include "model/stage.h"

#include "space/field.h"

void sl_note_weight(sl_clock *clock, double typical) {
    clock->repeats = typical == clock->typical ? clock->repeats + 1 : 0;
    clock->typical = typical;
}

bool sl_model_solve(sl_model *model, sl_solver *solver, const sl_solve_request *request,
                    const char *name, double *x, int *most_iterations, sl_error *error) {
    sl_solve_report report;
    if (sl_solver_solve(solver, request, model->moments, x, &report, error)) {
        *most_iterations =
            report.iterations > *most_iterations ? report.iterations : *most_iterations;
        return true;
    }
    model->report.blames_field = report.worst >= 0;
    if (report.worst < 0)
        return sl_fail_at(error, "field %s", name);
    const sl_vec place = sl_triangle_centroid(model->space->mesh, report.worst);
    return sl_fail_at(error, "field %s near (%g, %g)", name, place.x, place.y);
}

/* In place, with the moments of the right-hand side in model->moments. */
static bool diffuse(sl_model *model, const sl_clock *clock, int quantity, double a, double *field,
                    sl_error *error) {
    const bool scalar = quantity == SL_SCALAR;
    const double coefficient = scalar ? model->problem->diffusivity : model->problem->viscosity;
    sl_system *system = scalar ? &model->diffusive : &model->viscous;
    system->weight = a * coefficient;
    sl_system_add_boundary(system, sl_boundary_values(model->boundary, quantity, 0),
                           model->moments);
    const sl_solve_request request = {system->weight, clock->typical * coefficient,
                                      (int)clock->repeats, 0};
    return sl_model_solve(model, scalar ? model->diffusive_solver : model->viscous_solver, &request,
                          scalar ? sl_quantity_name(model->problem, quantity) : "velocity", field,
                          &model->report.diffusion_iterations, error);
}

static bool diffuse_scalar(sl_model *model, sl_state *state, double a, sl_error *error) {
    const sl_space *space = model->space;
    double *scalar = state->fields + model->scalar;
    const bool diffuses = model->problem->diffusivity > 0;
    if (diffuses)
        sl_field_mass(space, 1, scalar, model->moments);
    for (int b = 0; b < space->boundary_count; b++) {
        const int side = space->boundary_sides[b];
        if (!sl_boundary_fixes_scalar(model->boundary, b))
            sl_side_add_moments(space, side, diffuses ? -a : -a / space->area[side / 3],
                                sl_boundary_values(model->boundary, SL_SCALAR, b),
                                diffuses ? model->moments : scalar);
    }
    return !diffuses || diffuse(model, &state->clock, SL_SCALAR, a, scalar, error);
}

void sl_add_buoyancy(const sl_model *model, const sl_state *state, double a, double *velocity) {
    const sl_case *problem = model->problem;
    const sl_space *space = model->space;
    for (int d = 0; d < 2; d++) {
        const double g = a * sl_component(problem->gravity, d);
        if (g == 0)
            continue;
        if (problem->has_scalar)
            sl_field_combine(space, 1, -g * problem->expansion, state->fields + model->scalar, 1,
                             velocity + sl_at(space, d, 0));
#pragma omp parallel for
        for (int t = 0; t < space->triangles; t++)
            velocity[sl_at(space, d, t)] +=
                g * (1 + problem->expansion * problem->reference_temperature);
    }
}

static bool diffuse_velocity(sl_model *model, sl_state *state, double a, sl_error *error) {
    const sl_space *space = model->space;
    const bool viscous = model->problem->viscosity > 0, incremental = viscous && model->incremental;
    double *velocity = state->fields;
    if (incremental) {
        sl_add_buoyancy(model, state, a, velocity);
        sl_field_combine(space, 2, -a, state->pressure_gradient, 1, velocity);
    }
    if (viscous)
        sl_field_mass(space, 2, velocity, model->moments);
    if (viscous && !diffuse(model, &state->clock, SL_U, a, velocity, error))
        return false;
    if (incremental)
        sl_field_combine(space, 2, a, state->pressure_gradient, 1, velocity);
    else
        sl_add_buoyancy(model, state, a, velocity);
    return true;
}

/* The guess is the last pressure, plus what this stage changed in the step before. */
static bool project(sl_model *model, sl_state *state, const sl_stage *stage, sl_error *error) {
    const sl_space *space = model->space;
    double *pressure = state->fields + model->pressure,
           *change = state->pressure_change + sl_at(space, stage->index, 0);
    double *potential = model->right; /* r is no longer needed */
    const double share = model->report.plan.pressure_share, *gradient = model->velocity;
    if (state->clock.last_step > 0)
        sl_field_combine(space, 1, model->report.plan.step / state->clock.last_step, change, 0,
                         change);
    sl_field_combine(space, 1, 1, change, 1, pressure);
    sl_field_combine(space, 1, stage->a, pressure, 0, potential);
    if (!sl_project_velocity(model, state->fields, potential, error))
        return false;

    double *correction = potential;
    sl_field_combine(space, 1, -share, pressure, share / stage->a, correction);
    sl_field_combine(space, 1, 1, correction, 1, change);
    sl_field_combine(space, 1, 1, correction, 1, pressure);
    sl_field_combine(space, 2, share / stage->a, gradient, 1 - share, state->pressure_gradient);
    sl_field_combine(space, 2, -1 / stage->a, gradient, 1, stage->tendency);
    if (stage->last)
        model->report.divergence = sl_dual_divergence_norm(model);
    return true;
}

bool sl_stage_solve(sl_model *model, sl_state *state, const sl_stage *stage, sl_error *error) {
    const sl_case *problem = model->problem;
    const sl_space *space = model->space;

    sl_profile_enter(model->profile, SL_FORMULAS);
    if (!sl_boundary_update(model->boundary, stage->time, error) ||
        !sl_prescribed_update(&model->sources, stage->time, error) ||
        !sl_check_closed(model, error))
        return false;
    sl_field_copy(space, problem->unknowns, model->right, state->fields);
    if (model->sources.fields)
        sl_field_combine(space, problem->unknowns, stage->a, model->sources.fields, 1,
                         state->fields);

    sl_profile_enter(model->profile, SL_DIFFUSION);
    if (problem->has_scalar && !diffuse_scalar(model, state, stage->a, error))
        return false;
    if (problem->has_flow && !diffuse_velocity(model, state, stage->a, error))
        return false;
    sl_field_combine(space, problem->unknowns, 1 / stage->a, state->fields, 0, stage->tendency);
    sl_field_combine(space, problem->unknowns, -1 / stage->a, model->right, 1, stage->tendency);

    sl_widen_scale(model, state, model->report.plan.step);

    sl_profile_enter(model->profile, SL_PRESSURE);
    return !problem->has_flow || project(model, state, stage, error);
}
