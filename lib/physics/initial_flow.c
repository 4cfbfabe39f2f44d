#include "physics/initial_flow.h"

#include "physics/buoyancy.h"
#include "physics/responses.h"
#include "problem/inflow.h"
#include "space/field.h"
#include "space/side.h"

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

/* Adds nu times the Laplacian, with the fluid's own values on the boundary: against a wall that
 * starts suddenly it would have no finite value. */
static bool add_friction(const sl_projection *projection, const double *velocity, double *tendency,
                         sl_error *error) {
    const sl_problem *problem = projection->problem;
    const sl_space *space = problem->space;
    const int sides = space->boundary_count;
    sl_pool scratch = {0};
    sl_constraint *fixed = sl_new(&scratch, sl_constraint, sides);
    double *traces = sl_new(&scratch, double, 2 * sides * space->modes),
           *moments = sl_field_create(&scratch, space, 2);
    const bool ok = sl_pool_ok(&scratch, error);
    for (int b = 0; ok && b < sides; b++) {
        fixed[b] = (sl_constraint){.fixed = {{1, 0}, {0, 1}}};
        for (int d = 0; d < 2; d++)
            sl_side_trace(space, space->boundary_sides[b], velocity + sl_at(space, d, 0),
                          traces + (d * sides + b) * space->modes);
    }
    if (ok) {
        sl_system_apply(&(sl_system){problem->stiffness, 2, fixed, 0, -1}, velocity, moments);
        sl_system_add_boundary(&(sl_system){problem->stiffness, 2, fixed, 0, 1}, traces, moments);
        sl_field_unweigh_curved(space, 2, moments);
        sl_field_add_weighted(space, 2, sl_typical_viscosity(problem), projection->inverse_area,
                              moments, 1, tendency);
    }
    sl_pool_destroy(&scratch);
    return ok;
}

/* The potential of the acceleration, with the tendency holding the forces. */
static bool find_pressure(const sl_projection *projection, const sl_initial_flow *flow,
                          double *acceleration, sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = projection->problem;
    const sl_space *space = problem->space;
    const sl_timing *timing = &problem->spec->time;
    const double instant =
        (flow->looks_back ? -1 : 1) *
        (1e-6 * (timing->dt > 0 ? timing->dt : 1e-2 * (timing->end - flow->time)) +
         1e-12 * fabs(flow->time));
    if (!convect(projection, flow->fields, acceleration, error))
        return false;
    sl_field_combine(space, 2, 1, flow->tendency, 1, acceleration);
    sl_main_to_dual(projection->grid, acceleration, projection->velocity);
    sl_add_openings(projection, -1, projection->velocity);
    if (!sl_boundary_update(problem->boundary, flow->time + instant, error))
        return false;
    const double rate = problem->boundary->depends_on_time ? 1 / instant : 0;
    sl_take_divergence(projection, rate);
    if (!sl_boundary_update(problem->boundary, flow->time, error))
        return false;
    sl_inflow_add_moments(problem->boundary, -rate, projection->moments);
    return sl_solve_potential(projection, 1, sl_field_norm(space, 2, acceleration),
                              flow->fields + sl_at(space, problem->spec->pressure, 0),
                              flow->pressure_gradient, tally, error);
}

bool sl_find_initial_pressure(const sl_projection *projection, const sl_initial_flow *flow,
                              bool has_pressure, sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = projection->problem;
    const sl_space *space = problem->space;
    sl_field_zero(space, 2, flow->tendency);
    if (problem->sources.fields)
        sl_field_copy(space, 2, problem->sources.fields, flow->tendency);
    sl_add_buoyancy(problem, flow->fields, 1, flow->tendency);
    sl_pool scratch = {0};
    double *acceleration = sl_field_create(&scratch, space, 2);
    const bool ok = sl_pool_ok(&scratch, error) &&
                    sl_inflow_check_balance(problem->boundary, problem->pieces, error) &&
                    add_friction(projection, flow->fields, flow->tendency, error) &&
                    (has_pressure || find_pressure(projection, flow, acceleration, tally, error));
    sl_pool_destroy(&scratch);
    if (!ok)
        return false;
    if (has_pressure)
        sl_take_gradient(projection, 1, flow->fields + sl_at(space, problem->spec->pressure, 0),
                         flow->pressure_gradient);
    sl_field_combine(space, 2, -1, flow->pressure_gradient, 1, flow->tendency);
    sl_main_to_dual(projection->grid, flow->fields, projection->velocity);
    tally->divergence = sl_divergence_norm(projection);
    return true;
}

/* Whether the fluid slips along a wall that fixes its velocity, by a good part of either's speed.
 */
static bool slips(const sl_problem *problem, const double *velocity, double speed) {
    const sl_space *space = problem->space;
    for (int b = 0; b < space->boundary_count; b++) {
        double traces[2][SL_MAX_DEGREE + 1];
        if (problem->boundary->flow[b] != SL_NO_SLIP && problem->boundary->flow[b] != SL_VELOCITY)
            continue;
        for (int d = 0; d < 2; d++)
            sl_side_trace(space, space->boundary_sides[b], velocity + sl_at(space, d, 0),
                          traces[d]);
        if (sl_norm(sl_sub(sl_boundary_velocity(problem->boundary, b, 0),
                           (sl_vec){traces[0][0], traces[1][0]})) > 0.3 * speed)
            return true;
    }
    return false;
}

bool sl_fit_initial_velocity(const sl_projection *projection, const sl_initial_flow *flow,
                             bool *impulsive, sl_solve_tally *tally, sl_error *error) {
    const sl_space *space = projection->problem->space;
    sl_pool scratch = {0};
    double *potential = sl_field_create(&scratch, space, 1),
           *gradient = sl_field_create(&scratch, space, 2),
           *projected = sl_field_create(&scratch, space, 2);
    bool ok = sl_pool_ok(&scratch, error);
    if (ok)
        sl_field_copy(space, 2, flow->fields, projected);
    ok = ok && sl_project(projection, 0, projected, potential, gradient, tally, error);
    if (ok && projection->problem->spec->bulk_origin) {
        sl_field_combine(space, 2, 1, projected, 1, gradient);
        ok = sl_fit_bulk(projection, projected, tally, error);
        sl_field_combine(space, 2, -1, projected, 1, gradient);
    }
    const double size = ok ? sl_field_norm(space, 2, projected) : 0,
                 misfit = ok ? sl_field_norm(space, 2, gradient) : 0;
    /* What is left by a change of mesh is no misfit, and the pressure that came with it is better
     * than a new one. */
    const bool fits = misfit <= SL_FITS * size;
    if (!fits)
        sl_field_copy(space, 2, projected, flow->fields);

    sl_pool_destroy(&scratch);
    if (!ok)
        return false;
    *impulsive = misfit > SL_IMPULSIVE * size ||
                 sl_ranks_any(space->ranks, slips(projection->problem, flow->fields,
                                                  size / sqrt(space->total_area)));
    return fits || sl_find_initial_pressure(projection, flow, false, tally, error);
}
