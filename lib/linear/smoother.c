#include "linear/smoother.h"

#include "space/dense.h"

static size_t block_at(const sl_smoother *smoother, int set, int t) {
    return sl_at(smoother->space, set % smoother->sets, t) * (size_t)smoother->space->count;
}

sl_smoother sl_smoother_create(sl_pool *pool, const sl_system *system) {
    const sl_space *space = system->stiffness->space;
    const int sets = sl_system_is_isotropic(system) ? 1 : 2;
    return (sl_smoother){space, sets, false, sl_new(pool, double, space->triangles),
                         sl_new(pool, float, sl_at(space, sets, 0) * (size_t)space->count)};
}

static void update_block(sl_smoother *smoother, const sl_system *system, int set, int t) {
    const sl_space *space = smoother->space;
    const size_t size = (size_t)space->count * (size_t)space->stride;
    const double scale = smoother->scales[t];
    double block[SL_MAX_BASIS * SL_MAX_BASIS];
    sl_system_diagonal_block(system, set, t, block);
    space->kernels->combine(size, scale, block, 0, block);
    sl_matrix_invert(space->kernels, &(sl_matrix){space->count, space->stride, block});
    float *stored = smoother->blocks + block_at(smoother, set, t);
    for (int n = 0; n < space->count; n++)
        for (int m = 0; m <= n; m++)
            stored[n * space->stride + m] = stored[m * space->stride + n] =
                (float)block[n * space->stride + m];
}

void sl_smoother_update(sl_smoother *smoother, const sl_system *system) {
    const sl_space *space = smoother->space;
    const double reach =
        system->weight * pow(space->modes, 4); /* about area times the greatest eigenvalue */
    smoother->mass_only = space->cell_count == 0;
    for (int t = 0; t < space->triangles; t++)
        smoother->mass_only &= reach < 2 * system->mass * space->area[t];
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        smoother->scales[t] = 1 / (system->mass * space->area[t] + system->weight);
        for (int set = 0; !smoother->mass_only && set < smoother->sets; set++)
            update_block(smoother, system, set, t);
    }
}

void sl_smoother_add(const sl_smoother *smoother, sl_chunk chunk, int component, double damping,
                     const double *r, double *z) {
    const sl_space *space = smoother->space;
    const size_t at = sl_at(space, component, chunk.first);
    if (smoother->mass_only)
        space->kernels->add_weighted(chunk.count, space->stride, damping,
                                     smoother->scales + chunk.first, r + at, 1, z + at);
    else
        space->kernels->add_blocks(
            space->degree, chunk.count, damping, smoother->scales + chunk.first,
            smoother->blocks + block_at(smoother, component, chunk.first), r + at, z + at);
}
