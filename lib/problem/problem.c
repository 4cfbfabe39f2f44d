#include "problem/problem.h"

#include "case/derivative.h"
#include "case/poles.h"
#include "problem/boundary_laws.h"

static bool uses(const sl_formula *formula, int variable) {
    return variable < 0 ? sl_formula_uses_fields(formula) : sl_formula_uses(formula, variable);
}

bool sl_problem_has_law(const sl_problem *problem, const sl_unknown *unknown, int variable) {
    const sl_case *spec = problem->spec;
    bool found = false;
    for (int f = unknown->field; f < unknown->field + unknown->components; f++) {
        found |= uses(spec->source[f], variable);
        for (int b = 0; b < spec->boundary_count; b++)
            found |= uses(spec->boundaries[b].values[f], variable);
    }
    return found;
}

static bool create_laws(sl_pool *pool, sl_problem *problem, sl_error *error) {
    const sl_case *spec = problem->spec;
    const int n = spec->carried;
    sl_law_book *book = &problem->book;
    int scalars[SL_MAX_FIELDS], count = 0;
    *book = (sl_law_book){.spec = spec, .sources = &problem->sources};
    problem->boundary->is_amount = book->is_amount;
    for (int s = 0; s < spec->scalar_count; s++)
        if (sl_problem_has_law(problem, &spec->scalars[s], -1))
            scalars[count++] = spec->scalars[s].field;
    const bool of_velocity = spec->has_flow && sl_problem_has_law(problem, spec->unknowns, -1);
    problem->has_laws =
        count || of_velocity || sl_boundary_has_total_pressure(problem->boundary->whole);
    if (!count && !of_velocity)
        return true;
    book->slopes = sl_new(pool, const sl_formula *, n *n);
    for (int e = 0; e < n * n; e++)
        if (!sl_pool_ok(pool, error) ||
            !sl_formula_derive(pool, spec->source[e / n], SL_FIRST_FIELD + e % n, &book->slopes[e],
                               error))
            return false;
    return (!of_velocity || (problem->velocity_laws =
                                 sl_source_laws_create(pool, book, 2, (int[]){0, 1}, error))) &&
           (!count ||
            (problem->scalar_laws = sl_source_laws_create(pool, book, count, scalars, error)));
}

bool sl_material_uses(const sl_case *spec, const sl_unknown *unknown, int variable) {
    bool found = uses(unknown->law, variable);
    for (int s = 0; unknown == spec->scalars && s < spec->solid_count; s++)
        found |=
            uses(spec->solids[s].diffusivity, variable) || uses(spec->solids[s].source, variable);
    return found;
}

static bool derive_materials(sl_pool *pool, sl_problem *problem, sl_error *error) {
    const sl_case *spec = problem->spec;
    const int n = spec->field_count;
    problem->material_slopes =
        sl_new(pool, const sl_formula *, (spec->unknown_count + spec->solid_count) * (n + 1));
    bool ok = sl_pool_ok(pool, error);
    for (int i = 0; ok && i < spec->unknown_count + spec->solid_count; i++) {
        const sl_solid *solid =
            i < spec->unknown_count ? NULL : &spec->solids[i - spec->unknown_count];
        const sl_formula **slopes = problem->material_slopes + i * (n + 1);
        for (int f = 0; ok && f < n; f++)
            ok = sl_formula_derive(pool, solid ? solid->diffusivity : spec->unknowns[i].law,
                                   SL_FIRST_FIELD + f, &slopes[f], error);
        ok = ok && (!solid ||
                    sl_formula_derive(pool, solid->source, SL_FIRST_FIELD + spec->scalars->field,
                                      &slopes[n], error));
    }
    for (int u = 0; u < spec->unknown_count; u++)
        problem->diffusivities[u] = spec->unknowns[u].diffusivity;
    return ok;
}

int *sl_cut_at_faces(sl_pool *pool, const sl_boundary *boundary) {
    const sl_mesh *mesh = boundary->space->mesh;
    if (!boundary->solids)
        return mesh->across;
    int *across = sl_new(pool, int, sl_side_count(mesh));
    for (int side = 0; across && side < sl_side_count(mesh); side++)
        across[side] =
            mesh->across[side] != SL_NO_SIDE && !sl_solid_of(boundary, side / 3) !=
                                                    !sl_solid_of(boundary, mesh->across[side] / 3)
                ? SL_NO_SIDE
                : mesh->across[side];
    return across;
}

static bool find_pieces(sl_pool *pool, sl_problem *problem, sl_error *error) {
    const sl_boundary *boundary = problem->boundary;
    int *whole = sl_cut_at_faces(pool, boundary->whole);
    problem->across = sl_cut_at_faces(pool, boundary);
    problem->bodies = problem->pieces =
        sl_nullspace_create(pool, problem->space, boundary->pressure, error);
    if (problem->bodies && boundary->solids)
        problem->pieces = sl_nullspace_cut(pool, problem->space, whole, boundary->pressure, error);
    return problem->pieces != NULL;
}

sl_problem *sl_problem_create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                              sl_error *error) {
    sl_boundary *boundary = sl_boundary_create(pool, space, spec, error);
    sl_problem *problem = sl_new(pool, sl_problem, 1);
    double *inradius = sl_new(pool, double, space->mesh->triangle_count);
    if (!boundary || !sl_pool_ok(pool, error) ||
        !sl_ranks_agree(space->ranks, sl_boundary_linearise(pool, boundary, error), error))
        return NULL;
    for (int t = 0; t < space->mesh->triangle_count; t++)
        inradius[t] = sl_triangle_inradius(space->mesh, t);
    *problem = (sl_problem){
        .spec = spec,
        .space = space,
        .stiffness = sl_stiffness_create(pool, space, error),

        .inradius = inradius,
        .boundary = boundary,
        .sources = sl_prescribed_create(pool, space, spec->carried, spec->source),
        .wind = spec->has_flow ? NULL : sl_wind_create(pool, space, spec, error),
    };
    return sl_pool_ok(pool, error) && (spec->has_flow || problem->wind) &&
                   find_pieces(pool, problem, error) && derive_materials(pool, problem, error) &&
                   (problem->lumps = sl_lumps_create(pool, boundary, error)) &&
                   create_laws(pool, problem, error)
               ? problem
               : NULL;
}

bool sl_problem_update(sl_problem *problem, double time, sl_error *error) {
    return sl_boundary_update(problem->boundary, time, error) &&
           sl_prescribed_update(&problem->sources, time, error);
}

bool sl_problem_apply_sources(sl_source_laws *laws, const double *fields, sl_error *error) {
    if (laws)
        sl_source_laws_continue(laws, NULL);
    return !laws || sl_source_laws_apply(laws, fields, error);
}

bool sl_problem_apply_laws(sl_problem *problem, const double *fields, sl_error *error) {
    if (!problem->has_laws && !problem->boundary->has_opening)
        return true;
    return sl_boundary_apply_laws(problem->boundary, fields, error) &&
           sl_problem_apply_sources(problem->velocity_laws, fields, error) &&
           sl_problem_apply_sources(problem->scalar_laws, fields, error);
}

bool sl_problem_meets_pole(const sl_problem *problem, const double *from, const double *to) {
    const sl_case *spec = problem->spec;
    bool may = false;
    for (int s = 0; s < spec->scalar_count; s++)
        may |= sl_formula_may_have_pole(spec->source[spec->scalars[s].field]);
    return (may && sl_source_laws_meet_pole(problem->scalar_laws, from, to)) ||
           sl_boundary_meets_pole(problem->boundary, from, to);
}

bool sl_problem_is_timed(const sl_problem *problem) {
    bool timed = problem->boundary->depends_on_time || (problem->wind && !problem->wind->steady);
    for (int f = 0; f < problem->spec->carried; f++)
        timed |= sl_formula_uses(problem->spec->source[f], SL_T);
    for (int u = 0; u < problem->spec->unknown_count; u++)
        timed |= sl_material_uses(problem->spec, &problem->spec->unknowns[u], SL_T);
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

bool sl_problem_find_amounts(sl_problem *problem, const bool *are_positive, double start,
                             sl_error *error) {
    const sl_case *spec = problem->spec;
    for (int u = 0; u < spec->unknown_count; u++)
        problem->amounts.holds[u] = are_positive[u];
    if (problem->has_laws &&
        !sl_find_amounts(problem->boundary->whole, start, &problem->amounts, error))
        return false;
    for (int u = spec->has_flow; u < spec->unknown_count; u++)
        problem->book.is_amount[spec->unknowns[u].field] = problem->amounts.holds[u];
    return true;
}
