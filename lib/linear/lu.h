/* The LU factors of a matrix that couples each triangle with its neighbours in dense blocks. Whole
 * triangles are eliminated in the plan's order, and no rows are exchanged, so the result does not
 * depend on the units of the unknowns, nor on the count of threads.
 *
 * Vectors are rows, [triangle][part][width], and a block is [part][trial][width]: the system is
 * x A = b. The parts are the real one, and then any imaginary one. */
#ifndef SL_LINEAR_LU_H
#define SL_LINEAR_LU_H

#include "kernel/kernel.h"
#include "linear/schedule.h"

typedef enum {
    SL_LU_LOCAL, /* real, and only the triangles' own blocks: block Jacobi */
    SL_LU_REAL,
    SL_LU_COMPLEX,
} sl_lu_kind;

typedef struct {
    const sl_elimination *plan;
    const sl_kernels *kernels;
    sl_lu_kind kind;
    int size, width, parts; /* of a block; the width is the size, padded */
    double *own;            /* [column] */
    /* A[row][column] and A[column][row] off the diagonal, each in the order of its sweep: the first
     * from the last column back, and the second by rows. */
    double *lower, *upper;
    size_t others, *row_entries; /* their count; [entry by columns] its number by rows */
    size_t *row_start;           /* [column + 1] in the next two, which list the plan by rows */
    int *row_columns, *row_places;
    double *work; /* [segment] a block */
    sl_schedule *factoring, *solving;
} sl_lu;

double sl_lu_bytes(const sl_elimination *plan, int size, sl_lu_kind kind);
sl_lu sl_lu_create(sl_pool *pool, const sl_elimination *plan, int size, sl_lu_kind kind);

/* To set the matrix, clear it and add to its blocks. One that a local matrix lacks is NULL. */
void sl_lu_clear(const sl_lu *lu);
double *sl_lu_block(const sl_lu *lu, int trial_triangle, int test_triangle);

/* In place. A singular matrix gives solutions that are not finite. */
void sl_lu_factor(const sl_lu *lu);
void sl_lu_solve(const sl_lu *lu, double *x);

#endif
