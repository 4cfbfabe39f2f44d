#include "physics/splitting.h"

#include "physics/buoyancy.h"
#include "space/field.h"

sl_splitting sl_splitting_create(sl_pool *pool, const sl_diffusion *viscosity,
                                 const sl_projection *projection, sl_profile *profile) {
    const sl_problem *problem = projection->problem;
    return (sl_splitting){
        .viscosity = viscosity,
        .projection = projection,
        .profile = profile,
        .incremental = problem->boundary->has_fixed_velocity || problem->boundary->has_outflow ||
                       problem->boundary->has_curved_slip || !problem->spec->time.scheme->stages,
        .potential = sl_field_create(pool, problem->space, 1),
        .gradient = sl_field_create(pool, problem->space, 2),
    };
}

static bool predict(const sl_splitting *splitting, const sl_stage *stage, sl_solve_tally *tally,
                    sl_error *error) {
    const sl_problem *problem = splitting->projection->problem;
    const bool incremental = splitting->incremental && sl_case_viscosity(problem->spec) > 0;
    const double a = stage->weight.a;
    double *velocity = stage->fields;
    if (incremental) {
        sl_add_buoyancy(problem, stage->fields, stage->is_weightless ? 0 : a, velocity);
        sl_field_combine(problem->space, 2, -a, stage->pressure_gradient, 1, velocity);
    }
    if (!sl_diffuse(splitting->viscosity, stage->weight, velocity, velocity, tally, error))
        return false;
    if (incremental)
        sl_field_combine(problem->space, 2, a, stage->pressure_gradient, 1, velocity);
    else
        sl_add_buoyancy(problem, stage->fields, stage->is_weightless ? 0 : a, velocity);
    return true;
}

/* The viscous solve has not seen the potential's increment, whose friction is itself a gradient. So
 * the pressure lacks -nu times the increment's Laplacian, which is of second order in the step. */
static void complete_potential(const sl_splitting *splitting, const sl_stage *stage) {
    const sl_projection *projection = splitting->projection;
    const sl_problem *problem = projection->problem;
    const double a = stage->weight.a;
    sl_field_combine(problem->space, 2, -a, stage->pressure_gradient, 1, splitting->gradient);
    sl_main_to_dual(projection->grid, splitting->gradient, projection->gradient);
    sl_field_combine(problem->space, 2, a, stage->pressure_gradient, 1, splitting->gradient);
    sl_divergence(projection->grid, problem->boundary->pressure, projection->gradient,
                  projection->moments);
    sl_field_add_weighted(problem->space, 1, -a * sl_case_viscosity(problem->spec),
                          projection->inverse_area, projection->moments, 1, splitting->potential);
}

bool sl_splitting_solve(const sl_splitting *splitting, const sl_stage *stage, sl_solve_tally *tally,
                        sl_error *error) {
    const sl_problem *problem = splitting->projection->problem;
    const sl_space *space = problem->space;
    const double a = stage->weight.a;
    if (!predict(splitting, stage, tally, error))
        return false;
    sl_field_sum(space, 2, (sl_sum){2, {1 / a, -1 / a}, {stage->fields, stage->right}},
                 stage->tendency);

    sl_profile_enter(splitting->profile, SL_PRESSURE);
    sl_guess_potential(problem, stage, splitting->potential);
    if (!sl_project(splitting->projection, a, stage->fields, splitting->potential,
                    splitting->gradient, tally, error))
        return false;
    if (!problem->spec->time.scheme->stages && sl_case_viscosity(problem->spec) > 0)
        complete_potential(splitting, stage);
    sl_accept_potential(problem, stage, stage->pressure_share, splitting->potential,
                        splitting->gradient);
    sl_field_combine(space, 2, -1 / a, splitting->gradient, 1, stage->tendency);
    if (stage->last)
        tally->divergence = sl_divergence_norm(splitting->projection);
    return true;
}
