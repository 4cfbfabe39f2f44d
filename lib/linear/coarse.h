/* The coarse level: continuous linear functions on the same triangles, solved by factorisation, or
 * on several ranks by algebraic multigrid. They have no jumps, so their matrix is that of linear
 * finite elements, with K's boundary terms.
 */
#ifndef SL_LINEAR_COARSE_H
#define SL_LINEAR_COARSE_H

#include "linear/cholesky.h"
#include "linear/nullspace.h"
#include "space/stiffness.h"

typedef struct {
    const sl_space *space;
    int components, coupled, vertices;
    int *vertex;            /* [side] */
    double hat[3][3];       /* a corner's linear function in the first three basis functions */
    double *corner_moments; /* [component][side] */
    sl_cholesky *matrix;    /* or on ranks, the next three */
    sl_matrix_share share;
    sl_shared_matrix *shared;
    double *terms; /* [component][vertex] */
    const double *solution;
} sl_coarse;

/* For degree 1 and up. `nullspace` is that of a singular system, or NULL. */
sl_coarse *sl_coarse_create(sl_pool *pool, const sl_system *system, const sl_nullspace *nullspace,
                            sl_error *error);

bool sl_coarse_prepare(sl_coarse *coarse, double mass, double weight, sl_error *error);

/* The correction z += P A^-1 P^T r in three steps, of which the outer two go by chunks. */
void sl_coarse_restrict(const sl_coarse *coarse, sl_chunk chunk, int component, const double *r);
bool sl_coarse_solve(sl_coarse *coarse, sl_error *error);
void sl_coarse_prolong(const sl_coarse *coarse, sl_chunk chunk, int component, double *z);

#endif
