#include "linear/multilevel.h"

#include <string.h>

sl_multilevel *sl_multilevel_create(sl_pool *pool, const sl_system *system,
                                    const sl_nullspace *nullspace, sl_error *error) {
    sl_smoother smoother = sl_smoother_create(pool, system);
    sl_multilevel *multilevel = sl_new(pool, sl_multilevel, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *multilevel = (sl_multilevel){
        .pool = pool, .nullspace = nullspace, .built_for = *system, .smoother = smoother};
    multilevel->built_for.weight = NAN;
    return multilevel;
}

bool sl_multilevel_prepare(sl_multilevel *multilevel, double weight, sl_error *error) {
    sl_system *system = &multilevel->built_for;
    const sl_space *space = system->stiffness->space;
    weight = exp2(round(log2(weight)));
    if (weight == system->weight)
        return true;
    system->weight = weight;
    sl_smoother_update(&multilevel->smoother, system);
    int stiff = 0; /* triangles that diffusion crosses within a step */
    for (int t = 0; t < space->triangles; t++)
        stiff += weight > 0.2 * system->mass * space->area[t];
    multilevel->two_levels = space->degree > 0 && stiff > space->triangles / 50;
    if (!multilevel->two_levels)
        return true;
    if (!multilevel->coarse)
        multilevel->coarse =
            sl_coarse_create(multilevel->pool, system, multilevel->nullspace, error);
    return multilevel->coarse &&
           sl_cholesky_factor(multilevel->coarse->matrix, system->mass, weight, error);
}

static double chunk_product(const sl_space *space, sl_chunk chunk, int component, const double *r,
                            const double *z) {
    return space->kernels->dot(chunk.count, space->stride, NULL,
                               r + sl_at(space, component, chunk.first),
                               z + sl_at(space, component, chunk.first));
}

static bool apply_sum(sl_multilevel *m, const double *r, double *z, sl_error *error) {
    const sl_space *space = m->smoother.space;
    const int components = m->built_for.components;
    if (m->two_levels) {
#pragma omp parallel for
        for (int c = 0; c < space->chunks; c++)
            for (int d = 0; d < components; d++)
                sl_coarse_restrict(m->coarse, sl_space_chunk(space, c), d, r);
        if (!sl_coarse_solve(m->coarse, error))
            return false;
    }
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        space->partial[c] = 0;
        for (int d = 0; d < components; d++) {
            memset(z + sl_at(space, d, chunk.first), 0, chunk.size * sizeof *z);
            sl_smoother_add(&m->smoother, chunk, d, 1, r, z);
            if (m->two_levels)
                sl_coarse_prolong(m->coarse, chunk, d, z);
            space->partial[c] += chunk_product(space, chunk, d, r, z);
        }
    }
    return true;
}

static bool apply_cycle(sl_multilevel *m, const double *r, double *z, double *work,
                        sl_error *error) {
    /* Each edge couples two triangles, so the eigenvalues of B A are at most 2. */
    const double damping = 0.9;
    const sl_space *space = m->smoother.space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        memset(z + chunk.offset, 0, chunk.size * sizeof *z);
        sl_smoother_add(&m->smoother, chunk, 0, damping, r, z);
    }
    sl_system_apply(&m->built_for, z, work);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        space->kernels->combine(chunk.size, 1, r + chunk.offset, -1, work + chunk.offset);
        sl_coarse_restrict(m->coarse, chunk, 0, work);
    }
    if (!sl_coarse_solve(m->coarse, error))
        return false;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++)
        sl_coarse_prolong(m->coarse, sl_space_chunk(space, c), 0, z);
    sl_system_apply(&m->built_for, z, work);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        space->kernels->combine(chunk.size, 1, r + chunk.offset, -1, work + chunk.offset);
        sl_smoother_add(&m->smoother, chunk, 0, damping, work, z);
        space->partial[c] = chunk_product(space, chunk, 0, r, z);
    }
    return true;
}

bool sl_multilevel_apply(sl_multilevel *multilevel, const double *r, double *z, double *work,
                         double *product, sl_error *error) {
    bool cycle = multilevel->two_levels && multilevel->built_for.mass == 0;
    if (!(cycle ? apply_cycle(multilevel, r, z, work, error) : apply_sum(multilevel, r, z, error)))
        return false;
    *product = sl_space_sum_partial(multilevel->smoother.space);
    return true;
}
