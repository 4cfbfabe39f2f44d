#include "physics/diffusion.h"

#include "space/dual.h"
#include "space/field.h"

sl_diffusion sl_diffusion_create(sl_pool *pool, const sl_problem *problem,
                                 const sl_unknown *unknown, sl_solver_context *solvers,
                                 sl_error *error) {
    const sl_system system = {problem->stiffness, unknown->components,
                              sl_boundary_constraints(problem->boundary, unknown), 1, 0};
    return (sl_diffusion){
        problem, unknown, sl_equation_create(pool, unknown->name, system, solvers, error),
        sl_field_create(pool, problem->space, unknown->diffusivity > 0 ? unknown->components : 0)};
}

/* To the moments, or without diffusion straight to the field. */
static void add_wall_fluxes(const sl_diffusion *diffusion, double a, double *field) {
    const sl_space *space = diffusion->problem->space;
    const sl_boundary *boundary = diffusion->problem->boundary;
    const sl_unknown *unknown = diffusion->unknown;
    const bool diffuses = unknown->diffusivity > 0;
    for (int b = 0; unknown->components == 1 && b < space->boundary_count; b++) {
        const int side = space->boundary_sides[b];
        if (!sl_boundary_fixes(boundary, unknown, b))
            sl_side_add_moments(space, side, diffuses ? -a : -a / space->area[side / 3],
                                sl_boundary_values(boundary, unknown->field, b),
                                diffuses ? diffusion->moments : field);
    }
}

bool sl_diffuse(const sl_diffusion *diffusion, sl_weight weight, double *field,
                sl_solve_tally *tally, sl_error *error) {
    const sl_unknown *unknown = diffusion->unknown;
    const double kappa = unknown->diffusivity;
    if (kappa > 0)
        sl_field_mass(diffusion->problem->space, unknown->components, field, diffusion->moments);
    add_wall_fluxes(diffusion, weight.a, field);
    if (kappa == 0)
        return true;
    sl_system system = diffusion->equation.system;
    system.weight = weight.a * kappa;
    sl_system_add_boundary(&system,
                           sl_boundary_values(diffusion->problem->boundary, unknown->field, 0),
                           diffusion->moments);
    const sl_solve_request request = {system.weight, weight.typical * kappa, weight.repeats, 0};
    return sl_equation_solve(&diffusion->equation, &request, diffusion->moments, field, tally,
                             error);
}
