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
    multilevel->two_levels =
        space->degree > 0 && 50 * sl_ranks_sum(space->ranks, stiff) > space->whole->triangles;
    if (!multilevel->two_levels)
        return true;
    if (!multilevel->coarse)
        multilevel->coarse =
            sl_coarse_create(multilevel->pool, system, multilevel->nullspace, error);
    return multilevel->coarse && sl_coarse_prepare(multilevel->coarse, system->mass, weight, error);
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

/* z += damping B (r - A z), where z is zero at first. Leaves the terms of r . z in the space. */
static void smooth(const sl_multilevel *m, bool first, double damping, const double *r, double *z,
                   double *work) {
    const sl_space *space = m->smoother.space;
    if (!first)
        sl_system_multiply(&m->built_for, z, work);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        if (first)
            memset(z + chunk.offset, 0, chunk.size * sizeof *z);
        else
            space->kernels->combine(chunk.size, 1, r + chunk.offset, -1, work + chunk.offset);
        sl_smoother_add(&m->smoother, chunk, 0, damping, first ? r : work, z);
        space->partial[c] = chunk_product(space, chunk, 0, r, z);
    }
}

static bool correct(const sl_multilevel *m, const double *r, double *z, double *work,
                    sl_error *error) {
    const sl_space *space = m->smoother.space;
    sl_system_multiply(&m->built_for, z, work);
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
    return true;
}

/* Each edge couples two triangles, so the eigenvalues of B A are at most 2. The dampings are the
 * inverse roots of Chebyshev's polynomial of the fourth kind for that range (Lottes, 2023). */
static bool apply_cycle(const sl_multilevel *m, const double *r, double *z, double *work,
                        sl_error *error) {
    const double dampings[] = {1 + 1 / sqrt(5), 1 - 1 / sqrt(5)};
    for (int i = 0; i < 2; i++)
        smooth(m, i == 0, dampings[i], r, z, work);
    if (!correct(m, r, z, work, error))
        return false;
    for (int i = 1; i >= 0; i--)
        smooth(m, false, dampings[i], r, z, work);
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
