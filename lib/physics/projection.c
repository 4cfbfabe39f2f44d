#include "physics/projection.h"

#include "problem/boundary_laws.h"
#include "problem/inflow.h"
#include "space/field.h"

sl_projection *sl_projection_create(sl_pool *pool, const sl_problem *problem,
                                    sl_solver_context *solvers, sl_error *error) {
    const sl_space *space = problem->space;
    const sl_dual_grid *grid = sl_dual_grid_create(pool, space, error);
    sl_projection *projection = sl_new(pool, sl_projection, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    const sl_system laplacian = {problem->stiffness, 1, problem->boundary->pressure, 0, 1};
    *projection = (sl_projection){
        .problem = problem,
        .grid = grid,
        .poisson = sl_equation_create(pool, "p", laplacian, solvers, error),
        .inverse_area = sl_new(pool, double, space->triangles),
        .moments = sl_field_create(pool, space, 1),
        .velocity = sl_dual_vector_create(pool, grid),
        .gradient = sl_dual_vector_create(pool, grid),
    };
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int t = 0; t < space->triangles; t++)
        projection->inverse_area[t] = 1 / space->area[t];
    return projection;
}

void sl_take_divergence(const sl_projection *projection, double flux) {
    const sl_boundary *boundary = projection->problem->boundary;
    sl_divergence(projection->grid, boundary->pressure, projection->velocity, projection->moments);
    sl_inflow_add_moments(boundary, flux, projection->moments);
}

double sl_divergence_norm(const sl_projection *projection) {
    sl_take_divergence(projection, 1);
    return sqrt(sl_field_dot(projection->problem->space, 1, projection->inverse_area,
                             projection->moments, projection->moments));
}

void sl_add_openings(const sl_projection *projection, double a, sl_dual_vector dual) {
    const sl_boundary *boundary = projection->problem->boundary;
    for (int b = 0; a != 0 && boundary->has_opening && b < boundary->space->boundary_count; b++) {
        double modes[SL_MAX_DEGREE + 1];
        if (!boundary->opening[b])
            continue;
        for (int k = 0; k < boundary->space->modes; k++)
            modes[k] = a * sl_boundary_pressure(boundary, b, k);
        sl_gradient_add_side(projection->grid, boundary->space->boundary_sides[b], modes, dual);
    }
}

void sl_take_gradient(const sl_projection *projection, double a, const double *potential,
                      double *gradient) {
    sl_gradient(projection->grid, projection->problem->boundary->pressure, potential,
                projection->gradient);
    sl_add_openings(projection, a, projection->gradient);
    sl_dual_to_main(projection->grid, projection->gradient, gradient);
}

/* A divergence far below the vector's size is rounding, however loose the solves. */
double sl_divergence_floor(const sl_projection *projection, double size) {
    const sl_numerics *numerics = &projection->problem->spec->numerics;
    return 1e-2 * size * numerics->tolerance / numerics->solver.tolerance;
}

/* A loose solve is good only from a good guess. Without one, as for the weight of a fluid at the
 * start, it is repeated. */
bool sl_solve_potential(const sl_projection *projection, double a, double size, double *potential,
                        double *gradient, sl_solve_tally *tally, sl_error *error) {
    const sl_space *space = projection->problem->space;
    const sl_numerics *numerics = &projection->problem->spec->numerics;
    const int rounds = sl_field_dot(space, 1, NULL, potential, potential) > 0
                           ? 1
                           : (int)ceil(log(numerics->tolerance) / log(numerics->solver.tolerance));
    sl_field_combine(space, 1, -1, projection->moments, 0, projection->moments);
    for (int round = 0; round < rounds; round++)
        if (!sl_equation_solve(
                &projection->poisson,
                &(sl_solve_request){1, 1, 0, sl_divergence_floor(projection, size), false, false},
                projection->moments, potential, tally, error))
            return false;
    sl_take_gradient(projection, a, potential, gradient);
    return true;
}

bool sl_project(const sl_projection *projection, double a, double *velocity, double *potential,
                double *gradient, sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = projection->problem;
    if (!sl_inflow_check_balance(problem->boundary, problem->pieces, error))
        return false;
    sl_main_to_dual(projection->grid, velocity, projection->velocity);
    sl_add_openings(projection, -a, projection->velocity);
    sl_take_divergence(projection, 1);
    sl_add_openings(projection, a, projection->velocity);
    if (!sl_solve_potential(projection, a, sl_field_norm(problem->space, 2, velocity), potential,
                            gradient, tally, error))
        return false;
    sl_dual_add(projection->grid, -1, projection->gradient, projection->velocity);
    sl_dual_to_main(projection->grid, projection->velocity, velocity);
    return true;
}

void sl_guess_potential(const sl_problem *problem, const sl_stage *stage, double *potential) {
    const sl_space *space = problem->space;
    double *pressure = stage->fields + sl_at(space, problem->spec->pressure, 0);
    sl_field_combine(space, 1, stage->stretch, stage->pressure_change, 0, stage->pressure_change);
    sl_field_combine(space, 1, 1, stage->pressure_change, 1, pressure);
    sl_field_combine(space, 1, stage->weight.a, pressure, 0, potential);
}

void sl_accept_potential(const sl_problem *problem, const sl_stage *stage, double share,
                         double *potential, const double *gradient) {
    const sl_space *space = problem->space;
    double *pressure = stage->fields + sl_at(space, problem->spec->pressure, 0);
    sl_field_combine(space, 1, -share, pressure, share / stage->weight.a, potential);
    sl_field_combine(space, 1, share, potential, 1, stage->pressure_change);
    sl_field_combine(space, 1, 1, potential, 1, pressure);
    sl_field_combine(space, 2, share / stage->weight.a, gradient, 1 - share,
                     stage->pressure_gradient);
}
