#include "transport/sampler.h"

sl_sampler sl_sampler_create(sl_pool *pool, const sl_space *space, int degree) {
    const int count = sl_basis_count(degree);
    sl_sampler sampler = {
        space, degree, sl_matrix_create(pool, count, count),
        sl_new(pool, double, (size_t)space->triangles *(size_t)count *SL_SAMPLED)};
    double matrix[SL_MAX_BASIS * SL_MAX_BASIS];
    sl_basis_monomials(degree, matrix);
    for (int i = 0; sampler.to_monomials.values && i < count * count; i++)
        *sl_matrix_at(&sampler.to_monomials, i / count, i % count) = matrix[i];
    return sampler;
}

void sl_sampler_load(sl_sampler *sampler, int count, const double *const *fields) {
    const sl_space *space = sampler->space;
    const int size = sampler->to_monomials.rows, stride = sampler->to_monomials.columns;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        double converted[SL_CHUNK * SL_MAX_BASIS],
            *monomials = sampler->monomials + (ptrdiff_t)chunk.first * size * SL_SAMPLED;
        for (int f = 0; f < count; f++) {
            space->kernels->multiply(&sampler->to_monomials, chunk.count,
                                     fields[f] + (ptrdiff_t)chunk.first * stride, stride,
                                     converted);
            for (int i = 0; i < chunk.count; i++)
                for (int m = 0; m < size; m++)
                    monomials[(i * size + m) * SL_SAMPLED + f] = converted[i * stride + m];
        }
    }
}

void sl_sampler_load_vector(sl_sampler *sampler, const double *vector) {
    sl_sampler_load(sampler, 2,
                    (const double *[]){vector, vector + (ptrdiff_t)sampler->space->triangles *
                                                            sampler->to_monomials.columns});
}
