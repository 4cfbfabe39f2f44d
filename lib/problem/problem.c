#include "problem/problem.h"

#include "problem/boundary_laws.h"

sl_problem *sl_problem_create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                              sl_error *error) {
    sl_boundary *boundary = sl_boundary_create(pool, space, spec, error);
    sl_problem *problem = sl_new(pool, sl_problem, 1);
    double *inradius = sl_new(pool, double, space->mesh->triangle_count);
    if (!boundary || !sl_pool_ok(pool, error) ||
        !sl_ranks_agree(space->ranks, sl_boundary_linearise(boundary, error), error))
        return NULL;
    for (int t = 0; t < space->mesh->triangle_count; t++)
        inradius[t] = sl_triangle_inradius(space->mesh, t);
    *problem = (sl_problem){
        .spec = spec,
        .space = space,
        .stiffness = sl_stiffness_create(pool, space, error),
        .pieces = sl_nullspace_create(pool, space, boundary->pressure, error),
        .inradius = inradius,
        .boundary = boundary,
        .sources = sl_prescribed_create(pool, space, spec->carried, spec->source),
        .wind = spec->has_flow ? NULL : sl_wind_create(pool, space, spec, error),
    };
    for (int f = 0; !pool->failed && !problem->source_laws && f < spec->carried; f++)
        if (sl_formula_uses_fields(spec->source[f]) &&
            !(problem->source_laws = sl_source_laws_create(pool, spec, &problem->sources, error)))
            return NULL;
    problem->has_laws = problem->source_laws || sl_boundary_has_laws(boundary->whole);
    return sl_pool_ok(pool, error) && (spec->has_flow || problem->wind) ? problem : NULL;
}

bool sl_problem_update(sl_problem *problem, double time, sl_error *error) {
    return sl_boundary_update(problem->boundary, time, error) &&
           sl_prescribed_update(&problem->sources, time, error);
}

bool sl_problem_apply_laws(sl_problem *problem, const double *fields, bool for_solve,
                           sl_error *error) {
    if (!problem->has_laws && !problem->boundary->has_opening)
        return true;
    return sl_boundary_apply_laws(problem->boundary, fields, for_solve, error) &&
           (!problem->source_laws || sl_source_laws_apply(problem->source_laws, fields, error));
}

bool sl_problem_is_timed(const sl_problem *problem) {
    bool timed = problem->boundary->depends_on_time || (problem->wind && !problem->wind->steady);
    for (int f = 0; f < problem->spec->carried; f++)
        timed |= sl_formula_uses(problem->spec->source[f], SL_T);
    return timed;
}

bool sl_problem_check_closed(const sl_problem *problem, double crossing_rate, sl_error *error) {
    const sl_boundary *boundary = problem->boundary->whole;
    const sl_space *space = boundary->space;
    const char *origin = NULL;
    for (int s = 0; s < problem->spec->scalar_count; s++)
        if (problem->spec->scalars[s].conserved)
            origin = problem->spec->scalars[s].conserve_origin;
    for (int b = 0; origin && b < space->boundary_count; b++) {
        const int side = space->boundary_sides[b];
        const sl_vec velocity = sl_boundary_velocity(boundary, b, 0),
                     place = sl_side_point(space->mesh, side, 0.5);
        const double noise = 1e-9 * crossing_rate * sl_triangle_inradius(space->mesh, side / 3);
        if (boundary->flow[b] == SL_OUTFLOW ||
            fabs(sl_boundary_outflow(boundary, b, 0)) > 1e-2 * sl_norm(velocity) + noise + 1e-14)
            return sl_fail(error,
                           "%s: 'conserve' needs a closed or periodic domain, and fluid crosses "
                           "the boundary at (%g, %g)",
                           origin, place.x, place.y);
    }
    return true;
}
