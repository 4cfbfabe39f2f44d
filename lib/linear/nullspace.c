#include "linear/nullspace.h"

#include "mesh/topology.h"
#include "space/curved.h"

#include <string.h>

/* Finds the pieces of the whole mesh, and keeps this rank's part of that. */
static void find_pieces(sl_pool *pool, sl_pool *scratch, int *across, sl_nullspace *n) {
    const sl_space *space = n->space, *whole = space->whole;
    int *piece = sl_new(scratch, int, whole->triangles);
    if (!piece)
        return;
    sl_mesh cut = *whole->mesh;
    cut.across = across;
    n->count = sl_mesh_pieces(&cut, piece);
    n->piece = sl_new(pool, int, space->triangles);
    n->anchor = sl_new(pool, int, n->count);
    n->area = sl_new(pool, double, n->count);
    n->sums = sl_new(pool, double, n->count);
    if (pool->failed)
        return;
    memcpy(n->piece, piece + space->first, (size_t)space->triangles * sizeof *piece);
    for (int t = 0; t < whole->triangles; t++) {
        n->anchor[piece[t]] = t;
        n->area[piece[t]] += sl_true_area(whole, t);
    }
}

sl_nullspace *sl_nullspace_create(sl_pool *pool, const sl_space *space,
                                  const sl_constraint *constraints, sl_error *error) {
    return sl_nullspace_cut(pool, space, space->whole->mesh->across, constraints, error);
}

sl_nullspace *sl_nullspace_cut(sl_pool *pool, const sl_space *space, int *across,
                               const sl_constraint *constraints, sl_error *error) {
    sl_pool scratch = {0};
    sl_nullspace *n = sl_new(pool, sl_nullspace, 1);
    if (n) {
        n->space = space;
        find_pieces(pool, &scratch, across, n);
    }
    pool->failed |= scratch.failed;
    sl_pool_destroy(&scratch);
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int b = 0; b < space->boundary_count; b++)
        n->sums[n->piece[space->boundary_sides[b] / 3]] +=
            constraints[b].fixed[0][0] != 0 || constraints[b].robin != 0;
    sl_ranks_add(space->ranks, n->count, n->sums);
    for (int p = 0; p < n->count; p++)
        n->anchor[p] = n->sums[p] > 0 ? -1 : n->anchor[p];
    return n;
}

/* Sets sums to the mean over each piece of the field less the function that has the moments. */
static void find_means(const sl_nullspace *n, const double *field, const double *moments) {
    const sl_space *space = n->space;
    memset(n->sums, 0, (size_t)n->count * sizeof *n->sums);
    if (n->count == 1) { /* the common case, with threads */
#pragma omp parallel for
        for (int c = 0; c < space->chunks; c++) {
            sl_chunk chunk = sl_space_chunk(space, c);
            space->partial[c] = 0;
            for (int t = chunk.first; t < chunk.first + chunk.count; t++)
                space->partial[c] += (field ? space->area[t] * field[sl_at(space, 0, t)] : 0) -
                                     (moments ? moments[sl_at(space, 0, t)] : 0);
        }
        for (int c = 0; c < space->chunks; c++)
            n->sums[0] += space->partial[c];
    }
    for (int t = 0; n->count > 1 && t < space->triangles; t++)
        n->sums[n->piece[t]] += (field ? space->area[t] * field[sl_at(space, 0, t)] : 0) -
                                (moments ? moments[sl_at(space, 0, t)] : 0);
    for (int c = 0; field && c < space->cell_count; c++)
        n->sums[n->piece[space->cells[c].triangle]] +=
            sl_sliver_integral(space, &space->cells[c], field);
    sl_ranks_add(space->ranks, n->count, n->sums);
    for (int p = 0; p < n->count; p++)
        n->sums[p] = n->anchor[p] < 0 ? 0 : n->sums[p] / n->area[p];
}

void sl_nullspace_match(const sl_nullspace *nullspace, const double *moments, double *field) {
    find_means(nullspace, field, moments);
#pragma omp parallel for
    for (int t = 0; t < nullspace->space->triangles; t++)
        field[sl_at(nullspace->space, 0, t)] -= nullspace->sums[nullspace->piece[t]];
}

void sl_nullspace_balance(const sl_nullspace *nullspace, double *moments) {
    const sl_space *space = nullspace->space;
    find_means(nullspace, NULL, moments);
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        moments[sl_at(space, 0, t)] += space->area[t] * nullspace->sums[nullspace->piece[t]];
    for (int c = 0; c < space->cell_count; c++)
        sl_add_sliver_moments(space, &space->cells[c],
                              nullspace->sums[nullspace->piece[space->cells[c].triangle]], moments);
}
