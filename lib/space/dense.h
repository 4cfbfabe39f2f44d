/* Small dense matrices. */
#ifndef SL_SPACE_DENSE_H
#define SL_SPACE_DENSE_H

#include "kernel/kernel.h"

/* In place, for a positive definite matrix. */
void sl_matrix_invert(const sl_kernels *kernels, const sl_matrix *matrix);
/* x = x A, for a square matrix of at most SL_MAX_BASIS rows. */
void sl_matrix_apply(const sl_kernels *kernels, const sl_matrix *matrix, double *x);
/* A += weight u v^T, where v is padded with zeros. */
void sl_matrix_add_product(const sl_kernels *kernels, const sl_matrix *matrix, double weight,
                           const double *u, const double *v);

#endif
