/* A matrix on several fields that couples each triangle with itself and its three neighbours, and
 * the factors of it plus a multiple of the mass. On ranks PETSc makes those. */
#ifndef SL_LINEAR_BLOCK_MATRIX_H
#define SL_LINEAR_BLOCK_MATRIX_H

#include "linear/lu.h"
#include "space/space.h"

/* A block is [trial][width], and both of its indices run over the fields' coefficients. */
typedef struct {
    const sl_space *space;
    int fields;
    int massive; /* so many of them, the first, have a rate of change */
    int size, width;
    double *values;
} sl_block_matrix;

double sl_block_matrix_bytes(const sl_space *space, int fields);
sl_block_matrix sl_block_matrix_create(sl_pool *pool, const sl_space *space, int fields,
                                       int massive);

/* What triangle t tests of the triangle across its side k, or with SL_OWN of itself. */
enum { SL_OWN = 3 };
double *sl_block_of(const sl_block_matrix *matrix, int t, int k);
void sl_block_matrix_clear(const sl_block_matrix *matrix, int t);

/* Where the part of a block starts that takes one field to another. A padded row of it may run on
 * past its end, so only zeros may be added there. */
static inline double *sl_block_part(const sl_block_matrix *matrix, double *block, int test,
                                    int trial) {
    return block + (trial * matrix->width + test) * matrix->space->count;
}

/* Adds `factor` times [trial][stride] to such a part. */
void sl_block_add(const sl_block_matrix *matrix, double factor, const double *terms, double *part);

/* y = A x, or its transpose times x, on consecutive fields. Not for ranks. */
void sl_block_matrix_multiply(const sl_block_matrix *matrix, bool transposed, const double *x,
                              double *y);

typedef struct {
    const sl_block_matrix *matrix;
    sl_lu lu;
    sl_shared_factors *shared; /* in its place on ranks */
    double *packed;
} sl_block_factors;

/* A plan is needed without ranks, and complex factors are not for them. */
sl_block_factors *sl_block_factors_create(sl_pool *pool, const sl_block_matrix *matrix,
                                          const sl_elimination *plan, sl_lu_kind kind,
                                          sl_error *error);

/* Of A + (shift.x + i shift.y) M, or of its transpose. */
bool sl_block_factors_set(const sl_block_factors *factors, sl_vec shift, bool transposed,
                          sl_error *error);

/* In place, from moments to fields. The imaginary parts of all follow the real ones. */
bool sl_block_factors_solve(const sl_block_factors *factors, double *x, sl_error *error);

#endif
