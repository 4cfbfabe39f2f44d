#include "linear/direct.h"

#include <string.h>

bool sl_system_is_isotropic(const sl_system *system) {
    for (int b = 0; system->components == 2 && b < system->stiffness->space->boundary_count; b++) {
        const sl_constraint *c = &system->constraints[b];
        if (c->fixed[0][1] != 0 || c->fixed[0][0] != c->fixed[1][1])
            return false;
    }
    return true;
}

sl_direct *sl_direct_create(sl_pool *pool, const sl_system *system, const sl_nullspace *nullspace,
                            sl_error *error) {
    const sl_space *space = system->stiffness->space;
    const size_t triangles = (size_t)space->triangles;
    sl_direct *direct = sl_new(pool, sl_direct, 1);
    sl_cholesky *graph = sl_cholesky_create(pool, triangles, triangles, 3 * triangles, error);
    if (!graph)
        return NULL;
    for (int side = 0; side < 3 * space->triangles; side++) {
        int other = space->mesh->across[side];
        if (side % 3 == 0)
            sl_cholesky_add(graph, SL_MASS, (size_t)side / 3, (size_t)side / 3, 1);
        if (other != SL_NO_SIDE)
            sl_cholesky_add(graph, SL_STIFFNESS, (size_t)side / 3, (size_t)other / 3, 1);
    }
    if (!sl_cholesky_analyse(graph, NULL, false, error))
        return NULL;
    const double n = space->count, coupled = sl_system_is_isotropic(system) ? 1 : 2;
    *direct = (sl_direct){pool,
                          nullspace,
                          (int)coupled,
                          graph,
                          NULL,
                          coupled * n * n * (sl_cholesky_entries(graph) - 0.5 * space->triangles),
                          coupled * n * n * n * sl_cholesky_flops(graph)};
    return direct;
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

static void add_triangle(const sl_direct *direct, const sl_system *system, int t) {
    const sl_space *space = system->stiffness->space;
    double block[SL_MAX_BASIS * SL_MAX_BASIS];
    sl_stiffness_own_block(system->stiffness, t, block);
    /* With a consistent right-hand side, a spring on one mean picks one of the solutions. */
    if (direct->nullspace && direct->nullspace->anchor[direct->nullspace->piece[t]] == t)
        block[0] += block[0] + 1;
    for (int d = 0; d < direct->coupled; d++) {
        size_t row = first_row(space, d, t);
        add_block(direct->matrix, space, row, row, 1, block);
        for (size_t n = row; n < row + (size_t)space->count; n++)
            sl_cholesky_add(direct->matrix, SL_MASS, n, n, space->area[t]);
    }
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const int other = space->mesh->across[side];
        sl_stiffness_side_block(system->stiffness, side, block);
        for (int d = 0; d < direct->coupled; d++)
            for (int e = 0; e < direct->coupled; e++) {
                double factor =
                    other == SL_NO_SIDE
                        ? system->constraints[sl_boundary_index(space, side)].fixed[d][e]
                        : d == e;
                add_block(direct->matrix, space, first_row(space, d, t),
                          first_row(space, e, other == SL_NO_SIDE ? t : other / 3), factor, block);
            }
    }
}

static bool assemble(sl_direct *direct, const sl_system *system, sl_error *error) {
    const sl_space *space = system->stiffness->space;
    const size_t size = first_row(space, direct->coupled, 0), count = (size_t)space->count;
    const size_t entries =
        size * (5 * count / 2 + 3) + 4 * count * count * (size_t)space->boundary_count;
    long *order = sl_new(direct->pool, long, size), *next = order;
    direct->matrix = sl_cholesky_create(direct->pool, size, size, entries, error);
    if (!direct->matrix)
        return false;
    for (int i = 0; i < space->triangles; i++) {
        add_triangle(direct, system, i);
        for (int d = 0; d < direct->coupled; d++)
            for (size_t n = 0; n < count; n++)
                *next++ = (long)(first_row(space, d, (int)sl_cholesky_order(direct->graph)[i]) + n);
    }
    return sl_cholesky_analyse(direct->matrix, order, space->count > 3, error);
}

bool sl_direct_solve(sl_direct *direct, const sl_system *system, const double *moments, double *x,
                     sl_error *error) {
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
        sl_cholesky_solve(direct->matrix, system->components / direct->coupled, error);
    for (int d = 0; solution && d < system->components; d++)
        for (int t = 0; t < space->triangles; t++)
            memcpy(x + sl_at(space, d, t), solution + first_row(space, d, t), bytes);
    return solution != NULL;
}
