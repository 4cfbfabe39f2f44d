/* The projection onto velocities without divergence on the dual grid (paper, section 3.3). */
#include "model/stage.h"

#include "space/field.h"

/* Of model->dual_velocity, with `inflow` times the prescribed flux, into model->moments. */
static void take_divergence(sl_model *model, double inflow) {
    sl_divergence(model->grid, model->boundary->pressure, model->dual_velocity, model->moments);
    sl_inflow_add_moments(model->boundary, inflow, model->moments);
}

double sl_dual_divergence_norm(sl_model *model) {
    take_divergence(model, 1);
    return sqrt(sl_field_dot(model->space, 1, model->inverse_area, model->moments, model->moments));
}

/* K potential = -moments. A divergence far below the size of `vector` is rounding. */
static bool solve_potential(sl_model *model, const double *vector, double *potential,
                            sl_error *error) {
    const sl_solve_request request = {1, 1, 0, 1e-2 * sl_field_norm(model->space, 2, vector)};
    sl_field_combine(model->space, 1, -1, model->moments, 0, model->moments);
    if (!sl_model_solve(model, model->pressure_solver, &request, "p", potential,
                        &model->report.pressure_iterations, error))
        return false;
    sl_gradient(model->grid, model->boundary->pressure, potential, model->dual_gradient);
    sl_dual_to_main(model->grid, model->dual_gradient, model->velocity);
    return true;
}

bool sl_project_velocity(sl_model *model, double *velocity, double *potential, sl_error *error) {
    if (!sl_inflow_check_balance(model->boundary, model->pieces, error))
        return false;
    sl_main_to_dual(model->grid, velocity, model->dual_velocity);
    take_divergence(model, 1);
    if (!solve_potential(model, velocity, potential, error))
        return false;
    sl_dual_add(model->grid, -1, model->dual_gradient, model->dual_velocity);
    sl_dual_to_main(model->grid, model->dual_velocity, velocity);
    return true;
}

/* result = -(v . grad) v, triangle by triangle. */
static bool convect(const sl_model *model, const double *velocity, double *result,
                    sl_error *error) {
    const sl_space *space = model->space;
    const sl_rule *rule = &space->reference->rule;
    sl_pool scratch = {0};
    const sl_matrix to_points = sl_matrix_to_points(&scratch, space->degree, rule);
    const bool ok = sl_pool_ok(&scratch, error);
#pragma omp parallel for
    for (int t = 0; t < (ok ? space->triangles : 0); t++) {
        double v[2][SL_MAX_POINTS], by[2][SL_MAX_POINTS], values[SL_MAX_POINTS],
            derivative[SL_MAX_BASIS];
        for (int d = 0; d < 2; d++)
            space->kernels->multiply(&to_points, 1, velocity + sl_at(space, d, t), 0, v[d]);
        for (int d = 0; d < 2; d++) {
            for (int e = 0; e < 2; e++) {
                space->kernels->multiply(&model->grid->gradient[e], 1,
                                         velocity + sl_at(space, d, t), 0, derivative);
                space->kernels->multiply(&to_points, 1, derivative, 0, by[e]);
            }
            for (int q = 0; q < rule->count; q++)
                values[q] = -sl_dot(sl_inverse_apply(space->inverse[t], (sl_vec){v[0][q], v[1][q]}),
                                    (sl_vec){by[0][q], by[1][q]});
            space->kernels->multiply(&model->sources.projector.from_points, 1, values, 0,
                                     result + sl_at(space, d, t));
        }
    }
    sl_pool_destroy(&scratch);
    return ok;
}

/* The potential of the acceleration. Viscosity is left out: it adds no divergence inside, and at a
 * wall that starts suddenly it has no finite value. */
bool sl_find_pressure(sl_model *model, sl_state *state, sl_error *error) {
    const sl_space *space = model->space;
    const sl_timing *timing = &model->problem->time;
    const double time = state->clock.time,
                 instant = 1e-6 * (timing->dt > 0 ? timing->dt : timing->end - time);
    double *acceleration = model->right;
    sl_field_zero(space, 2, state->tendency);
    if (model->sources.fields)
        sl_field_copy(space, 2, model->sources.fields, state->tendency);
    sl_add_buoyancy(model, state, 1, state->tendency);
    if (!convect(model, state->fields, acceleration, error) ||
        !sl_boundary_update(model->boundary, time + instant, error))
        return false;
    sl_field_combine(space, 2, 1, state->tendency, 1, acceleration);
    sl_main_to_dual(model->grid, acceleration, model->dual_velocity);
    const double rate = model->boundary->depends_on_time ? 1 / instant : 0;
    take_divergence(model, rate);
    if (!sl_boundary_update(model->boundary, time, error))
        return false;
    sl_inflow_add_moments(model->boundary, -rate, model->moments);
    if (!solve_potential(model, acceleration, state->fields + model->pressure, error))
        return false;
    sl_field_copy(space, 2, model->velocity, state->pressure_gradient);
    sl_field_combine(space, 2, -1, state->pressure_gradient, 1, state->tendency);
    return true;
}
