#include "physics/diffusion.h"

#include "space/curved.h"
#include "space/dense.h"
#include "space/field.h"
#include "space/side.h"

sl_diffusion sl_diffusion_create(sl_pool *pool, const sl_problem *problem,
                                 const sl_unknown *unknown, sl_solver_context *solvers,
                                 sl_error *error) {
    const sl_system system = {problem->stiffness, unknown->components,
                              sl_boundary_constraints(problem->boundary, unknown), 1, 0};
    return (sl_diffusion){
        problem, unknown, sl_equation_create(pool, unknown->name, system, solvers, error),
        sl_field_create(pool, problem->space, unknown->diffusivity > 0 ? unknown->components : 0),
        sl_new(pool, double, problem->space->boundary_count * problem->space->modes)};
}

static bool is_alike(const sl_diffusion *a, const sl_diffusion *b) {
    const sl_constraint *own = a->equation.system.constraints,
                        *other = b->equation.system.constraints;
    bool alike = a->unknown->components == 1 && b->unknown->components == 1 &&
                 a->unknown->diffusivity == b->unknown->diffusivity;
    for (int i = 0; alike && i < a->problem->space->boundary_count; i++)
        alike = own[i].fixed[0][0] == other[i].fixed[0][0] && own[i].robin == other[i].robin;
    return !sl_ranks_any(a->problem->space->ranks, !alike);
}

void sl_diffusion_share(sl_diffusion *diffusion, const sl_diffusion *first) {
    while (first < diffusion && !is_alike(first, diffusion))
        first++;
    diffusion->equation.solver = first->equation.solver;
}

/* To the moments, or without diffusion straight to the field. */
static void add_wall_fluxes(const sl_diffusion *diffusion, double a, double *field) {
    const sl_space *space = diffusion->problem->space;
    const sl_boundary *boundary = diffusion->problem->boundary;
    const sl_unknown *unknown = diffusion->unknown;
    const bool diffuses = unknown->diffusivity > 0;
    for (int b = 0; unknown->components == 1 && b < space->boundary_count; b++) {
        const int side = space->boundary_sides[b];
        const sl_curved_cell *cell = diffuses ? NULL : sl_cell_of(space, side / 3);
        const double *flux = sl_boundary_values(boundary, unknown->field, b);
        if (sl_boundary_gives(boundary, unknown, b))
            continue;
        if (cell)
            sl_matrix_apply(space->kernels, &cell->mass, field + sl_at(space, 0, side / 3));
        sl_side_add_moments(space, side, diffuses ? -a : -a / space->area[side / 3], flux,
                            diffuses ? diffusion->moments : field);
        if (cell)
            sl_matrix_apply(space->kernels, &cell->inverse_mass, field + sl_at(space, 0, side / 3));
    }
}

static bool solve(const sl_diffusion *diffusion, sl_weight weight, double size, bool correction,
                  double *q, sl_solve_tally *tally, sl_error *error) {
    const double kappa = diffusion->unknown->diffusivity;
    const sl_solve_request request = {weight.a * kappa, weight.typical * kappa,
                                      weight.expected,  size,
                                      correction,       weight.is_calm};
    return sl_equation_solve(&diffusion->equation, &request, diffusion->moments, q, tally, error);
}

/* Takes a constant out of the walls' terms, and then out of the whole right-hand side. */
static void remove_wall_offset(const sl_diffusion *diffusion, const sl_system *system,
                               double offset) {
    const sl_space *space = diffusion->problem->space;
    for (int b = 0; b < space->boundary_count; b++) {
        double *modes = diffusion->offset + b * space->modes;
        modes[0] = -offset;
        if (system->constraints[b].robin != 0)
            sl_side_add_moments(space, space->boundary_sides[b],
                                system->weight * system->constraints[b].robin, modes,
                                diffusion->moments);
    }
    sl_system_add_boundary(system, diffusion->offset, diffusion->moments);
}

static void remove_offset(const sl_diffusion *diffusion, const sl_system *system, double offset) {
    const sl_space *space = diffusion->problem->space;
    remove_wall_offset(diffusion, system, offset);
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        diffusion->moments[sl_at(space, 0, t)] -= offset * space->area[t];
    for (int c = 0; c < space->cell_count; c++)
        sl_add_sliver_moments(space, &space->cells[c], -offset, diffusion->moments);
}

/* A scalar is solved for less its mean, so that the tolerance is relative to its spread. */
bool sl_diffuse(const sl_diffusion *diffusion, sl_weight weight, const double *r, double *q,
                sl_solve_tally *tally, sl_error *error) {
    const sl_space *space = diffusion->problem->space;
    const sl_unknown *unknown = diffusion->unknown;
    if (unknown->diffusivity > 0)
        sl_field_mass(space, unknown->components, r, diffusion->moments);
    else if (q != r)
        sl_field_copy(space, unknown->components, r, q);
    add_wall_fluxes(diffusion, weight.a, q);
    if (unknown->diffusivity == 0)
        return true;
    sl_system system = diffusion->equation.system;
    system.weight = weight.a * unknown->diffusivity;
    sl_system_add_boundary(&system,
                           sl_boundary_values(diffusion->problem->boundary, unknown->field, 0),
                           diffusion->moments);
    if (unknown->components == 2)
        return solve(diffusion, weight, 0, false, q, tally, error);

    const double mean = sl_field_integral(space, r) / space->total_area,
                 rounding = 1e-16 * fabs(mean) * sqrt(space->total_area);
    remove_offset(diffusion, &system, mean);
    sl_field_shift(space, -mean, q);
    const bool ok =
        solve(diffusion, weight, rounding / diffusion->problem->spec->numerics.solver.tolerance,
              false, q, tally, error);
    sl_field_shift(space, mean, q);
    return ok;
}

/* q is taken less its mean, so that a uniform field leaves no rounding times the stiffness. */
void sl_diffusion_residual(const sl_diffusion *diffusion, double a, const double *q, double *r,
                           double *work) {
    const sl_space *space = diffusion->problem->space;
    const sl_unknown *unknown = diffusion->unknown;
    sl_field_combine(space, 1, -1, q, 1, r);
    if (unknown->diffusivity == 0) {
        add_wall_fluxes(diffusion, a, r);
        return;
    }
    const double mean = sl_field_integral(space, q) / space->total_area;
    sl_system system = diffusion->equation.system;
    sl_field_copy(space, 1, q, work);
    sl_field_shift(space, -mean, work);
    system.mass = 0;
    system.weight = -a * unknown->diffusivity;
    sl_system_multiply(&system, work, diffusion->moments);
    system.weight = a * unknown->diffusivity;
    add_wall_fluxes(diffusion, a, NULL);
    sl_system_add_boundary(&system,
                           sl_boundary_values(diffusion->problem->boundary, unknown->field, 0),
                           diffusion->moments);
    remove_wall_offset(diffusion, &system, mean);
    sl_field_unweigh(space, 1, diffusion->moments);
    sl_field_combine(space, 1, 1, diffusion->moments, 1, r);
}

bool sl_diffuse_correction(const sl_diffusion *diffusion, sl_weight weight, double size,
                           const double *r, double *q, sl_solve_tally *tally, sl_error *error) {
    sl_field_mass(diffusion->problem->space, diffusion->unknown->components, r, diffusion->moments);
    return solve(diffusion, weight, size, true, q, tally, error);
}
