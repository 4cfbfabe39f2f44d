#include "physics/initial_flow.h"

#include "physics/buoyancy.h"
#include "problem/inflow.h"
#include "space/field.h"

/* result = -(v . grad) v, triangle by triangle. */
static bool convect(const sl_projection *projection, const double *velocity, double *result,
                    sl_error *error) {
    const sl_space *space = projection->problem->space;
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
                space->kernels->multiply(&projection->grid->gradient[e], 1,
                                         velocity + sl_at(space, d, t), 0, derivative);
                space->kernels->multiply(&to_points, 1, derivative, 0, by[e]);
            }
            for (int q = 0; q < rule->count; q++)
                values[q] = -sl_dot(sl_inverse_apply(space->inverse[t], (sl_vec){v[0][q], v[1][q]}),
                                    (sl_vec){by[0][q], by[1][q]});
            space->kernels->multiply(&projection->problem->sources.projector.from_points, 1, values,
                                     0, result + sl_at(space, d, t));
        }
    }
    sl_pool_destroy(&scratch);
    return ok;
}

/* The potential of the acceleration. Viscosity is left out: it adds no divergence inside, and at a
 * wall that starts suddenly it has no finite value. */
static bool find_pressure(const sl_projection *projection, const sl_initial_flow *flow,
                          double *acceleration, sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = projection->problem;
    const sl_space *space = problem->space;
    const sl_timing *timing = &problem->spec->time;
    const double instant = 1e-6 * (timing->dt > 0 ? timing->dt : timing->end - flow->time);
    sl_field_zero(space, 2, flow->tendency);
    if (problem->sources.fields)
        sl_field_copy(space, 2, problem->sources.fields, flow->tendency);
    sl_add_buoyancy(problem, flow->fields, 1, flow->tendency);
    if (!convect(projection, flow->fields, acceleration, error) ||
        !sl_boundary_update(problem->boundary, flow->time + instant, error))
        return false;
    sl_field_combine(space, 2, 1, flow->tendency, 1, acceleration);
    sl_main_to_dual(projection->grid, acceleration, projection->velocity);
    const double rate = problem->boundary->depends_on_time ? 1 / instant : 0;
    sl_take_divergence(projection, rate);
    if (!sl_boundary_update(problem->boundary, flow->time, error))
        return false;
    sl_inflow_add_moments(problem->boundary, -rate, projection->moments);
    if (!sl_solve_potential(projection, sl_field_norm(space, 2, acceleration),
                            flow->fields + sl_at(space, problem->spec->pressure, 0),
                            flow->pressure_gradient, tally, error))
        return false;
    sl_field_combine(space, 2, -1, flow->pressure_gradient, 1, flow->tendency);
    return true;
}

bool sl_find_initial_pressure(const sl_projection *projection, const sl_initial_flow *flow,
                              sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = projection->problem;
    sl_pool scratch = {0};
    double *acceleration = sl_field_create(&scratch, problem->space, 2);
    const bool ok = sl_pool_ok(&scratch, error) &&
                    sl_inflow_check_balance(problem->boundary, problem->pieces, error) &&
                    find_pressure(projection, flow, acceleration, tally, error);
    sl_pool_destroy(&scratch);
    if (!ok)
        return false;
    sl_main_to_dual(projection->grid, flow->fields, projection->velocity);
    tally->divergence = sl_divergence_norm(projection);
    return true;
}

bool sl_fit_initial_velocity(const sl_projection *projection, const sl_initial_flow *flow,
                             sl_solve_tally *tally, sl_error *error) {
    sl_pool scratch = {0};
    double *potential = sl_field_create(&scratch, projection->problem->space, 1);
    const bool ok =
        sl_pool_ok(&scratch, error) &&
        sl_project(projection, flow->fields, potential, flow->pressure_gradient, tally, error);
    sl_pool_destroy(&scratch);
    return ok && sl_find_initial_pressure(projection, flow, tally, error);
}
