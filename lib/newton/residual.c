#include "newton/residual.h"

#include "newton/conduction.h"
#include "problem/boundary_laws.h"
#include "problem/material.h"
#include "space/dense.h"
#include "space/field.h"
#include "space/side.h"

#include <string.h>

static size_t ghosted_size(const sl_space *space) {
    return space->ranks ? (size_t)space->mesh->triangle_count * (size_t)space->stride : 0;
}

sl_residual *sl_residual_create(sl_pool *pool, sl_problem *problem, sl_error *error) {
    const sl_case *spec = problem->spec;
    const sl_space *space = problem->space, *wind = problem->wind ? problem->wind->space : space;
    const sl_coupled all = sl_coupled_all(spec);
    const sl_residual made = {
        .problem = problem,
        .points = sl_points_create(pool, space, wind->degree, error),
        .laws = problem->book.slopes
                    ? sl_source_laws_create(pool, &problem->book, spec->carried, all.fields, error)
                    : NULL,
        .ghosted = sl_new(pool, double,
                          (size_t)spec->field_count *ghosted_size(space) + 2 * ghosted_size(wind)),
        .work = sl_field_create(pool, space, 2)};
    sl_residual *residual = sl_new(pool, sl_residual, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *residual = made;
    return residual;
}

bool sl_residual_update(const sl_residual *residual, double time, sl_error *error) {
    sl_problem *problem = residual->problem;
    return sl_problem_update(problem, time, error) &&
           (!problem->wind || sl_wind_update(problem->wind, time, error));
}

/* Points to each field, on ranks in a copy with the ghosts. Returns the room after those. */
static double *extend(const sl_space *space, int count, const double *fields, double *room,
                      const double **extended) {
    for (int f = 0; f < count; f++) {
        extended[f] = fields + sl_at(space, f, 0);
        if (space->ranks)
            extended[f] = memcpy(room + (size_t)f * ghosted_size(space), extended[f],
                                 space->size * sizeof *room);
    }
    sl_space_refresh(space, space->stride, count, ghosted_size(space), room);
    return room + (size_t)count * ghosted_size(space);
}

static sl_terms terms_of(const sl_residual *residual, const sl_coupled *set, const double *fields) {
    const sl_problem *problem = residual->problem;
    sl_terms terms = {.problem = problem,
                      .points = residual->points,
                      .set = set,
                      .least_speed = residual->least_speed};
    double *room =
        extend(problem->space, problem->spec->field_count, fields, residual->ghosted, terms.fields);
    if (problem->wind)
        extend(problem->wind->space, 2, problem->wind->velocity.fields, room, terms.wind);
    return terms;
}

static void convect(const sl_terms *terms, int t) {
    if (sl_solid_of(terms->problem->boundary, t))
        return;
    sl_convect_cell(terms, t);
    for (int side = 3 * t; side < 3 * t + 3; side++)
        sl_convect_side(terms, side);
}

static bool conduct(const sl_terms *terms, sl_error *error) {
    const sl_problem *problem = terms->problem;
    const sl_case *spec = problem->spec;
    const sl_space *space = problem->space;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        int fault = space->triangles;
        if (!sl_coupled_has(terms->set, u) || !sl_case_varies(spec, u))
            continue;
#pragma omp parallel for reduction(min : fault)
        for (int t = 0; t < space->triangles; t++)
            fault = !sl_conduct(terms, u, t) && t < fault ? t : fault;
        if (!sl_ranks_agree(space->ranks,
                            fault == space->triangles ||
                                sl_refuse_coefficient(problem->boundary, u, fault, error),
                            error))
            return false;
    }
    for (int t = 0; spec->solid_count && t < space->triangles; t++)
        if (sl_solid_of(problem->boundary, t))
            sl_pin_solid(terms, t);
    return true;
}

static bool apply_laws(const sl_residual *residual, const double *fields, sl_error *error) {
    sl_problem *problem = residual->problem;

    if (!residual->laws)
        return true;
    sl_source_laws_continue(residual->laws, fields);
    return sl_source_laws_apply(residual->laws, fields, error) &&
           sl_boundary_apply_fluxes(problem->boundary, fields, true, error);
}

static sl_system diffusion_of(const sl_problem *problem, const sl_unknown *unknown, double sign) {
    return (sl_system){problem->stiffness, unknown->components,
                       sl_boundary_constraints(problem->boundary, unknown), 0,
                       sign * unknown->diffusivity};
}

/* Sets the moments of one unknown to its diffusion, and for a scalar its fluxes and its source. */
static void diffuse(const sl_residual *residual, const sl_unknown *unknown, const double *fields,
                    double *moments) {
    const sl_problem *problem = residual->problem;
    const sl_space *space = problem->space;
    const sl_system system = diffusion_of(problem, unknown, 1),
                    opposite = diffusion_of(problem, unknown, -1);
    const size_t at = sl_at(space, unknown->field, 0);
    if (sl_case_varies(problem->spec, unknown)) {
        sl_field_zero(space, unknown->components, moments);
    } else {
        sl_system_multiply(&system, fields + at, moments);
        sl_system_add_boundary(&opposite, sl_boundary_values(problem->boundary, unknown->field, 0),
                               moments);
    }
    if (unknown->components == 2)
        return;
    for (int b = 0; b < space->boundary_count; b++)
        if (!sl_boundary_gives(problem->boundary, unknown, b))
            sl_side_add_moments(space, space->boundary_sides[b],
                                1 / sl_capacity_of(problem->boundary, space->boundary_sides[b] / 3),
                                sl_boundary_values(problem->boundary, unknown->field, b), moments);
    if (!problem->spec->source[unknown->field])
        return;
    sl_field_mass(space, 1, problem->sources.fields + at, residual->work);
    for (int t = 0; problem->spec->solid_count && t < space->triangles; t++)
        if (sl_solid_of(problem->boundary, t))
            memset(residual->work + sl_at(space, 0, t), 0, (size_t)space->stride * sizeof *moments);
    sl_field_combine(space, 1, -1, residual->work, 1, moments);
}

bool sl_residual_evaluate(const sl_residual *residual, const sl_coupled *set, const double *fields,
                          double *moments, sl_error *error) {
    const sl_problem *problem = residual->problem;
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    if (!apply_laws(residual, fields, error))
        return false;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
        if (sl_coupled_has(set, u))
            diffuse(residual, u, fields, moments + sl_at(space, set->slots[u->field], 0));
    sl_field_zero(space, set->has_flow, moments + sl_at(space, set->carried, 0));
    sl_terms terms = terms_of(residual, set, fields);
    terms.moments = moments;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        convect(&terms, t);
    if (!conduct(&terms, error))
        return false;
    if (set->has_flow)
        sl_nullspace_balance(problem->pieces, moments + sl_at(space, set->carried, 0));
    return true;
}

double sl_residual_leak(const sl_residual *residual, const sl_unknown *scalar,
                        const double *fields) {
    const sl_space *space = residual->problem->space;
    sl_terms terms = terms_of(
        residual, &(sl_coupled){.count = 1, .carried = 1, .fields = {scalar->field}}, fields);
    double sum = 0;
    terms.moments = residual->work;
    sl_field_zero(space, 1, terms.moments);
    for (int t = 0; t < space->triangles; t++) {
        convect(&terms, t);
        sum += terms.moments[sl_at(space, 0, t)];
    }
    return sl_ranks_sum(space->ranks, sum);
}

static void add_own(const sl_terms *terms, int t, int test, int trial, double factor,
                    const double *block) {
    const sl_block_matrix *matrix = terms->matrix;
    sl_block_add(matrix, factor, block,
                 sl_block_part(matrix, sl_block_of(matrix, t, SL_OWN), test, trial));
}

static void add_wall_slopes(const sl_residual *residual, const sl_terms *terms,
                            const double *fields, int side) {
    const sl_problem *problem = residual->problem;
    const sl_case *spec = problem->spec;
    const sl_coupled *set = terms->set;
    double block[SL_MAX_BASIS * SL_MAX_BASIS];
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        const sl_system system = diffusion_of(problem, u, 1);
        const int slot = set->slots[u->field];
        for (int e = 0; slot >= 0 && !sl_case_varies(spec, u) && e < u->components * u->components;
             e++)
            add_own(terms, side / 3, slot + e / 2, slot + e % 2,
                    u->diffusivity * sl_system_boundary_block(&system, side, e / 2, e % 2, block),
                    block);
        for (int j = 0; slot >= 0 && u->components == 1 && j < set->carried; j++)
            if (sl_flux_block(problem->boundary, sl_boundary_index(problem->space, side), u,
                              set->fields[j], fields, residual->work,
                              residual->work + problem->space->size, block) > 0)
                add_own(terms, side / 3, slot, j, 1 / sl_capacity_of(problem->boundary, side / 3),
                        block);
    }
}

static void add_diffusion_slopes(const sl_residual *residual, const sl_terms *terms,
                                 const double *fields, int t) {
    const sl_problem *problem = residual->problem;
    const sl_case *spec = problem->spec;
    double block[SL_MAX_BASIS * SL_MAX_BASIS];
    for (int k = 0; k < 4; k++) {
        if (k == SL_OWN) {
            sl_stiffness_own_block(problem->stiffness, t, block);
        } else if (problem->space->mesh->across[3 * t + k] != SL_NO_SIDE) {
            sl_stiffness_side_block(problem->stiffness, 3 * t + k, block);
        } else {
            add_wall_slopes(residual, terms, fields, 3 * t + k);
            continue;
        }
        for (int i = 0; i < terms->set->carried; i++)
            if (!sl_case_varies(spec, sl_case_unknown_of(spec, terms->set->fields[i])))
                sl_block_add(terms->matrix,
                             sl_case_unknown_of(spec, terms->set->fields[i])->diffusivity, block,
                             sl_block_part(terms->matrix, sl_block_of(terms->matrix, t, k), i, i));
    }
}

static void add_source_slopes(const sl_residual *residual, const sl_terms *terms, int t) {
    const sl_space *space = residual->problem->space;
    const int n = terms->set->carried, *fields = terms->set->fields;
    double block[SL_MAX_BASIS * SL_MAX_BASIS];
    for (int e = 0; e < n * n; e++) {
        if (!sl_source_laws_block(residual->laws, t, fields[e / n], fields[e % n], block))
            continue;
        for (int row = 0; sl_cell_of(space, t) && row < space->count; row++)
            sl_matrix_apply(space->kernels, &sl_cell_of(space, t)->mass,
                            block + row * space->stride);
        add_own(terms, t, e / n, e % n, -space->area[t], block);
    }
}

bool sl_residual_linearise(const sl_residual *residual, const sl_coupled *set, const double *fields,
                           const sl_block_matrix *matrix, sl_error *error) {
    const sl_problem *problem = residual->problem;
    const sl_space *space = problem->space;
    if (!apply_laws(residual, fields, error))
        return false;
    if (residual->laws)
        sl_source_laws_linearise(residual->laws, fields, 0);
    sl_terms terms = terms_of(residual, set, fields);
    terms.matrix = matrix;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        sl_block_matrix_clear(matrix, t);
        convect(&terms, t);
        add_diffusion_slopes(residual, &terms, fields, t);
        if (residual->laws && !sl_solid_of(problem->boundary, t))
            add_source_slopes(residual, &terms, t);
        if (set->has_flow &&
            problem->pieces->anchor[problem->pieces->piece[t]] == space->first + t) {
            double *entry =
                sl_block_part(matrix, sl_block_of(matrix, t, SL_OWN), set->carried, set->carried);
            *entry += *entry > 0 ? *entry : 1;
        }
    }
    return conduct(&terms, error);
}
