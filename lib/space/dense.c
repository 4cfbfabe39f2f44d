#include "space/dense.h"

#include <string.h>

/* Gauss-Jordan, which needs no pivoting here. */
void sl_matrix_invert(const sl_kernels *kernels, const sl_matrix *matrix) {
    const int stride = matrix->columns;
    double *block = matrix->values;
    for (int k = 0; k < matrix->rows; k++) {
        double *pivot_row = block + k * stride,
               pivot = pivot_row[k] > 0 ? pivot_row[k] : 1; /* K on a lone triangle is singular */
        pivot_row[k] = 1;
        kernels->combine((size_t)stride, 1 / pivot, pivot_row, 0, pivot_row);
        for (int i = 0; i < matrix->rows; i++) {
            if (i == k)
                continue;
            double factor = block[i * stride + k];
            kernels->combine((size_t)stride, -factor, pivot_row, 1, block + i * stride);
            block[i * stride + k] = -factor * pivot_row[k];
        }
    }
}

void sl_matrix_apply(const sl_kernels *kernels, const sl_matrix *matrix, double *x) {
    double product[SL_MAX_BASIS];
    kernels->multiply(matrix, 1, x, 0, product);
    memcpy(x, product, (size_t)matrix->columns * sizeof *x);
}

void sl_matrix_add_product(const sl_kernels *kernels, const sl_matrix *matrix, double weight,
                           const double *u, const double *v) {
    for (int n = 0; n < matrix->rows; n++)
        kernels->combine((size_t)matrix->columns, weight * u[n], v, 1,
                         matrix->values + n * matrix->columns);
}
