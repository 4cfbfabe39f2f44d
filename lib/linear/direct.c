#include "linear/direct.h"

#include "base/machine.h"
#include "space/field.h"

#include <stdint.h>
#include <string.h>

#define MOST_ROUNDING 0.03 /* of a solve in single precision; with more, double is the faster */
#define DROPPED 10         /* times the tolerance: blocks so small cost a solve less than that */
#define SMALL_CHANGE 0.1   /* of the answer: a guess's error that is less counts for itself */
/* A rough solve may be this far off; one for a pressure, which the next mends, by so many times the
 * tolerance. */
#define ROUGH 1e-3
#define ROUGH_TOLERANCES 300
enum { MOST_PASSES = 20 };

static double entries_of(const sl_direct *direct, const sl_space *space) {
    return direct->sets * (double)direct->plan->start[direct->plan->size] * space->count *
           (direct->in_blocks ? space->stride : space->count);
}

bool sl_direct_is_blocked(const sl_system *system) {
    return system->stiffness->space->degree >= SL_LEAST_BLOCKED_DEGREE &&
           !sl_system_couples(system);
}

sl_direct *sl_direct_create(sl_pool *pool, const sl_system *system, const sl_nullspace *nullspace,
                            const sl_elimination *plan, double tolerance, sl_error *error) {
    const sl_space *space = system->stiffness->space;
    sl_direct *direct = sl_new(pool, sl_direct, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *direct = (sl_direct){.pool = pool,
                          .nullspace = nullspace,
                          .plan = plan,
                          .tolerance = tolerance,
                          .weights = {NAN, NAN},
                          .sets = sl_system_is_isotropic(system) ? 1 : 2,
                          .in_blocks = sl_direct_is_blocked(system)};
    direct->bytes = (direct->in_blocks ? 8 : 25) * entries_of(direct, space);
    return direct;
}

/* A factor in double precision is taken as exact. */
static double negligible_of(const sl_direct *direct, bool single) {
    return single ? sl_min(ROUGH, DROPPED * direct->tolerance)
                  : sl_min(SL_SINGLE_FROM, direct->tolerance) / DROPPED;
}

/* Mass makes a factor fade with the distance over the root of the weight. So a column keeps its
 * neighbours' blocks, and those of the triangles within that reach. */
static double kept_share(const sl_direct *direct, const sl_system *system, double weight) {
    const sl_space *space = system->stiffness->space;
    const double near = 4,
                 reach = -log(negligible_of(direct, direct->tolerance >= SL_SINGLE_FROM)) *
                         sqrt(weight * space->triangles / space->total_area);
    return system->mass == 0 || !direct->in_blocks
               ? 1
               : sl_min(1, (near + 1.5 * sl_max(0, reach)) * space->triangles /
                               (double)direct->plan->start[direct->plan->size]);
}

/* Measured on the machine of docs/performance.md. */
sl_direct_costs sl_direct_cost(const sl_direct *direct, const sl_system *system, double weight) {
    const sl_space *space = system->stiffness->space;
    const double kept = kept_share(direct, system, weight),
                 entries = kept * entries_of(direct, space),
                 flops =
                     direct->sets * 2 * kept * kept * direct->plan->products * pow(space->count, 3);
    return direct->in_blocks ? (sl_direct_costs){0.015 * flops + 2 * entries, 0.35 * entries}
                             : (sl_direct_costs){0.05 * flops + 80 * entries, 1.3 * entries};
}

static size_t first_row(const sl_space *space, int component, int t) {
    return ((size_t)component * (size_t)space->triangles + (size_t)t) * (size_t)space->count;
}

static void add_block(sl_cholesky *matrix, const sl_space *space, size_t row, size_t column,
                      double factor, const double *block) {
    for (int n = 0; factor != 0 && row <= column && n < space->count; n++)
        for (int m = 0; m < space->count; m++)
            sl_cholesky_add(matrix, SL_STIFFNESS, row + (size_t)m, column + (size_t)n,
                            factor * block[n * space->stride + m]);
}

static void add_mass(sl_cholesky *matrix, const sl_space *space, size_t row, int t) {
    const sl_curved_cell *cell = sl_cell_of(space, t);
    for (int n = 0; n < space->count; n++)
        for (int m = cell ? 0 : n; m <= n; m++)
            sl_cholesky_add(matrix, SL_MASS, row + (size_t)m, row + (size_t)n,
                            space->area[t] * (cell ? *sl_matrix_at(&cell->mass, n, m) : 1));
}

static void add_triangle(const sl_direct *direct, const sl_system *system, int t) {
    const sl_space *space = system->stiffness->space;
    double block[SL_MAX_BASIS * SL_MAX_BASIS];
    sl_stiffness_own_block(system->stiffness, t, block);
    block[0] += sl_nullspace_spring(direct->nullspace, t, block[0]);
    for (int d = 0; d < direct->sets; d++) {
        size_t row = first_row(space, d, t);
        add_block(direct->matrix, space, row, row, 1, block);
        add_mass(direct->matrix, space, row, t);
    }
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const int other = space->mesh->across[side];
        if (other != SL_NO_SIDE)
            sl_stiffness_side_block(system->stiffness, side, block);
        for (int d = 0; d < direct->sets; d++)
            for (int e = 0; e < direct->sets; e++) {
                const double factor = other == SL_NO_SIDE
                                          ? sl_system_boundary_block(system, side, d, e, block)
                                          : d == e;
                add_block(direct->matrix, space, first_row(space, d, t),
                          first_row(space, e, other == SL_NO_SIDE ? t : other / 3), factor, block);
            }
    }
}

static bool assemble(sl_direct *direct, const sl_system *system, sl_error *error) {
    const sl_space *space = system->stiffness->space;
    const size_t size = first_row(space, direct->sets, 0), count = (size_t)space->count;
    const size_t entries =
        size * (5 * count / 2 + 3) + 4 * count * count * (size_t)space->boundary_count;
    long *order = sl_new(direct->pool, long, size), *next = order;
    direct->matrix = sl_cholesky_create(
        direct->pool, size, size + 2 * count * count * (size_t)space->cell_count, entries, error);
    if (!direct->matrix)
        return false;
    for (int i = 0; i < space->triangles; i++) {
        add_triangle(direct, system, i);
        for (int d = 0; d < direct->sets; d++)
            for (size_t n = 0; n < count; n++)
                *next++ = (long)(first_row(space, d, direct->plan->triangle[i]) + n);
    }
    return sl_cholesky_analyse(direct->matrix, order, space->count > 3, error);
}

static bool solve_by_cholmod(sl_direct *direct, const sl_system *system, const double *moments,
                             double *x, sl_error *error) {
    const sl_space *space = system->stiffness->space;
    const size_t bytes = (size_t)space->count * sizeof *x;
    if ((!direct->matrix && !assemble(direct, system, error)) ||
        !sl_cholesky_factor(direct->matrix, system->mass, system->weight, error))
        return false;
    double *input = sl_cholesky_input(direct->matrix);
    for (int d = 0; d < system->components; d++)
        for (int t = 0; t < space->triangles; t++)
            memcpy(input + first_row(space, d, t), moments + sl_at(space, d, t), bytes);
    const double *solution =
        sl_cholesky_solve(direct->matrix, system->components / direct->sets, error);
    for (int d = 0; solution && d < system->components; d++)
        for (int t = 0; t < space->triangles; t++)
            memcpy(x + sl_at(space, d, t), solution + first_row(space, d, t), bytes);
    return solution != NULL;
}

static bool make_room(sl_direct *direct, const sl_space *space, int slot, sl_error *error) {
    if (!sl_memory_check(direct->bytes, "the factor of numerics.solver = direct", error))
        return false;
    if (!direct->blocked)
        direct->blocked = sl_blocked_create(direct->pool, space, direct->plan, error);
    for (int d = 0; direct->blocked && d < direct->sets; d++)
        direct->factors[slot][d] = sl_blocked_factor_create(direct->pool, direct->blocked);
    return sl_pool_ok(direct->pool, error);
}

static bool factor_blocks(sl_direct *direct, const sl_system *system, int slot, bool single) {
    const double negligible = negligible_of(direct, single);
    for (int d = 0; d < direct->sets; d++) {
        direct->factors[slot][d].single = single;
        direct->factors[slot][d].negligible = negligible;
        if (!sl_blocked_factorise(direct->blocked, system, d, direct->nullspace,
                                  &direct->factors[slot][d]))
            return false;
    }
    return true;
}

static void sweep(const sl_direct *direct, const sl_system *system, int slot, const double *moments,
                  double *x) {
    const sl_space *space = system->stiffness->space;
    for (int d = 0; d < direct->sets; d++)
        sl_blocked_solve(direct->blocked, &direct->factors[slot][d],
                         system->components / direct->sets, moments + sl_at(space, d, 0),
                         x + sl_at(space, d, 0));
}

/* The relative error of a solve whose answer is known, and has all the modes. */
static double measure_rounding(const sl_direct *direct, const sl_system *system, int slot,
                               double *work) {
    const sl_space *space = system->stiffness->space;
    const int fields = system->components;
    double *known = work, *found = work + sl_at(space, fields, 0);
    for (size_t i = 0; i < (size_t)fields * space->size; i++)
        known[i] = i % (size_t)space->stride < (size_t)space->count
                       ? (double)((uint32_t)(i * i) * 2654435761U >> 22) / 512 - 1
                       : 0;
    sl_system_apply(system, known, found);
    sweep(direct, system, slot, found, found);
    sl_field_combine(space, fields, -1, known, 1, found);
    if (direct->nullspace)
        sl_nullspace_match(direct->nullspace, NULL, found);
    return sqrt(sl_field_dot(space, fields, NULL, found, found) /
                sl_field_dot(space, fields, NULL, known, known));
}

static bool factor(sl_direct *direct, const sl_system *system, int slot, double *work,
                   sl_error *error) {
    if (!direct->factors[slot][0].blocks &&
        !make_room(direct, system->stiffness->space, slot, error))
        return false;
    double *rounding = &direct->roundings[slot];
    direct->weights[slot] = NAN;
    *rounding = direct->tolerance >= SL_SINGLE_FROM && factor_blocks(direct, system, slot, true)
                    ? measure_rounding(direct, system, slot, work)
                    : INFINITY;
    if (!(*rounding <= MOST_ROUNDING)) {
        *rounding = 0;
        if (!factor_blocks(direct, system, slot, false))
            return sl_pool_ok(direct->pool, error) &&
                   sl_fail(error, "a matrix is not positive definite; look at the mesh's quality "
                                  "with sl-info");
    }
    direct->weights[slot] = system->weight;
    return true;
}

/* Each pass leaves at most the share `left` of the error. That must end below the tolerance, both
 * of the answer and of the guess's error: a small wave on a steady flow is all in the latter. */
static void refine(const sl_direct *direct, const sl_system *system, int slot, double left,
                   const sl_direct_options *options, const double *moments, double *x) {
    const sl_space *space = system->stiffness->space;
    const int fields = system->components;
    const double tolerance = direct->tolerance,
                 enough = !options->rough ? tolerance
                          : system->mass != 0
                              ? ROUGH
                              : sl_max(ROUGH, sl_min(MOST_ROUNDING, ROUGH_TOLERANCES * tolerance));
    const int least_passes = options->rough ? 0 : 1 + options->is_calm;
    double *change = options->work, reduction = options->rough ? left : 1, scale = 0;
    for (int pass = 0; pass < MOST_PASSES && (pass < least_passes || reduction > enough); pass++) {
        sl_system_multiply(system, x, change);
        sl_field_combine(space, fields, 1, moments, -1, change);
        sweep(direct, system, slot, change, change);
        sl_field_combine(space, fields, 1, change, 1, x);
        reduction *= left;
        if (reduction <= enough)
            continue;
        const double size = sl_field_norm(space, fields, change);
        if (pass == 0)
            scale = sl_min(sl_field_norm(space, fields, x),
                           options->rough ? INFINITY : size / SMALL_CHANGE);
        if (pass + 1 >= least_passes && left * size <= enough * scale)
            return;
    }
}

bool sl_direct_solve(sl_direct *direct, const sl_system *system, const sl_direct_options *options,
                     const double *moments, double *x, sl_error *error) {
    if (!direct->in_blocks)
        return solve_by_cholmod(direct, system, moments, x, error);
    const double misfit = fabs(system->weight / options->typical_weight - 1);
    const int slot =
        misfit > 0 && !(misfit <= SL_MOST_MISFIT && direct->tolerance >= SL_SINGLE_FROM);
    sl_system factored = *system;
    factored.weight = slot ? system->weight : options->typical_weight;
    if (direct->weights[slot] != factored.weight &&
        !factor(direct, &factored, slot, options->work, error))
        return false;
    /* The rounding of a whole solve would add up from step to step. */
    const double left = direct->roundings[slot] + (slot ? 0 : misfit);
    if (options->rough || left == 0)
        sweep(direct, system, slot, moments, x);
    if (left > 0)
        refine(direct, system, slot, left, options, moments, x);
    return true;
}
