/* Block Jacobi: the inverse of each triangle's own block, kept in single precision. */
#ifndef SL_LINEAR_SMOOTHER_H
#define SL_LINEAR_SMOOTHER_H

#include "space/stiffness.h"

typedef struct {
    const sl_space *space;
    int sets;       /* 2 if the components differ at the boundary */
    bool mass_only; /* the mass dominates so far that the blocks would not pay */
    double *scales; /* [triangle] 1 / (mass area + weight), which keeps the blocks in range */
    float *blocks;  /* [set][triangle][count][stride] */
} sl_smoother;

sl_smoother sl_smoother_create(sl_pool *pool, const sl_system *system);
void sl_smoother_update(sl_smoother *smoother, const sl_system *system);
/* On one chunk of one component: z += damping B r. */
void sl_smoother_add(const sl_smoother *smoother, sl_chunk chunk, int component, double damping,
                     const double *r, double *z);

#endif
