/* The factorisation of a whole system. Triangles are eliminated as blocks, so the order and the
 * cost are known from the mesh alone, before anything is assembled. */
#ifndef SL_LINEAR_DIRECT_H
#define SL_LINEAR_DIRECT_H

#include "linear/cholesky.h"
#include "linear/nullspace.h"
#include "space/stiffness.h"

typedef struct {
    sl_pool *pool;
    const sl_nullspace *nullspace; /* of a singular system, or NULL */
    int coupled;                   /* components in one matrix: 2 if they differ at the boundary */
    sl_cholesky *graph, *matrix;
    double entries, flops; /* of the factor */
} sl_direct;

sl_direct *sl_direct_create(sl_pool *pool, const sl_system *system, const sl_nullspace *nullspace,
                            sl_error *error);
bool sl_direct_solve(sl_direct *direct, const sl_system *system, const double *moments, double *x,
                     sl_error *error);

/* True if both components have the same condition on every side. */
bool sl_system_is_isotropic(const sl_system *system);

#endif
