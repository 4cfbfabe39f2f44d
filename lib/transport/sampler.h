/* Up to SL_SAMPLED fields, rewritten for fast evaluation at scattered points. */
#ifndef SL_TRANSPORT_SAMPLER_H
#define SL_TRANSPORT_SAMPLER_H

#include "space/space.h"

typedef struct {
    const sl_space *space;
    int degree; /* may differ from the space's */
    sl_matrix to_monomials;
    double *monomials; /* as the kernels `evaluate` and `differentiate` take them */
} sl_sampler;

sl_sampler sl_sampler_create(sl_pool *pool, const sl_space *space, int degree);
/* The fields have the sampler's degree. */
void sl_sampler_load(sl_sampler *sampler, int count, const double *const *fields);
/* Two fields that follow each other. */
void sl_sampler_load_vector(sl_sampler *sampler, const double *vector);

#endif
