/* The LU factors of a matrix that couples each triangle with its neighbours in dense blocks. Whole
 * triangles are eliminated in the plan's order, and no rows are exchanged, so the result does not
 * depend on the units of the unknowns.
 *
 * Vectors are rows, [triangle][size], and a block is [trial][test]: the system is x A = b. */
#ifndef SL_LINEAR_LU_H
#define SL_LINEAR_LU_H

#include "kernel/kernel.h"
#include "linear/elimination.h"

typedef struct {
    const sl_elimination *plan;
    const sl_kernels *kernels;
    int size;              /* of a block, a multiple of 8 */
    bool is_local;         /* it has only the triangles' own blocks: block Jacobi */
    double *own;           /* [column] */
    double *lower, *upper; /* [entry of the plan]: A[row][column], and A[column][row] */
} sl_lu;

double sl_lu_bytes(const sl_elimination *plan, int size);
sl_lu sl_lu_create(sl_pool *pool, const sl_elimination *plan, const sl_kernels *kernels, int size,
                   bool is_local);

/* To set the matrix, clear it and add to its blocks. One that a local matrix lacks is NULL. */
void sl_lu_clear(const sl_lu *lu);
double *sl_lu_block(const sl_lu *lu, int trial_triangle, int test_triangle);

/* In place. A singular matrix gives solutions that are not finite. */
void sl_lu_factor(const sl_lu *lu);
void sl_lu_solve(const sl_lu *lu, double *x);

#endif
