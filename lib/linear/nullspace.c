#include "linear/nullspace.h"

#include "mesh/topology.h"
#include "space/curved.h"

#include <string.h>

sl_nullspace *sl_nullspace_create(sl_pool *pool, const sl_space *space,
                                  const sl_constraint *constraints, sl_error *error) {
    sl_nullspace *n = sl_new(pool, sl_nullspace, 1);
    int *piece = sl_new(pool, int, space->triangles);
    if (!sl_pool_ok(pool, error))
        return NULL;
    int count = sl_mesh_pieces(space->mesh, piece);
    *n = (sl_nullspace){space,
                        count,
                        piece,
                        sl_new(pool, int, count),
                        sl_new(pool, double, count),
                        sl_new(pool, double, count)};
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int t = 0; t < space->triangles; t++) {
        n->anchor[piece[t]] = t;
        n->area[piece[t]] += sl_true_area(space, t);
    }
    for (int b = 0; b < space->boundary_count; b++)
        if (constraints[b].fixed[0][0] != 0 || constraints[b].robin != 0)
            n->anchor[piece[space->boundary_sides[b] / 3]] = -1;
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
        n->sums[0] = sl_space_sum_partial(space);
    }
    for (int t = 0; n->count > 1 && t < space->triangles; t++)
        n->sums[n->piece[t]] += (field ? space->area[t] * field[sl_at(space, 0, t)] : 0) -
                                (moments ? moments[sl_at(space, 0, t)] : 0);
    for (int c = 0; field && c < space->cell_count; c++)
        n->sums[n->piece[space->cells[c].triangle]] +=
            sl_sliver_integral(space, &space->cells[c], field);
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
