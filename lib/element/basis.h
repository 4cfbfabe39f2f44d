/* The basis of the main grid: Dubiner's polynomials on the triangle (0,0), (1,0), (0,1).
 *
 *   phi_ij = sqrt((2i+1)(i+j+1)) (1-eta)^i P_i((2 xi + eta - 1)/(1-eta)) P_j^(2i+1,0)(2 eta - 1)
 *
 * They are ordered by degree i+j, then by j. The mean of phi_a phi_b over the triangle is 1 or 0,
 * so the paper's mass matrix M_i is the area times the identity, and coefficient 0 is the mean. */
#ifndef SL_ELEMENT_BASIS_H
#define SL_ELEMENT_BASIS_H

#include "base/vector.h"

#include <stdbool.h>

static inline int sl_basis_count(int degree) {
    return (degree + 1) * (degree + 2) / 2;
}

static inline int sl_basis_index(int i, int j) {
    return sl_basis_count(i + j - 1) + j;
}

/* A count rounded up to whole vectors of 8 doubles. */
static inline int sl_padded(int count) {
    return (count + 7) / 8 * 8;
}

static inline double sl_basis_scale(int i, int j) {
    return sqrt((2.0 * i + 1) * (i + j + 1));
}

/* Jacobi's recurrence in eta: phi_ij = (a eta + b) phi_i(j-1) - c phi_i(j-2), before scaling. */
typedef struct {
    double a, b, c;
} sl_recurrence;

static inline sl_recurrence sl_basis_recurrence(int i, int j) {
    double alpha = 2 * i + 1, s = 2 * j + alpha, divisor = 2 * j * (j + alpha) * (s - 2);
    double slope = (s - 1) * s * (s - 2) / divisor;
    return (sl_recurrence){2 * slope, (s - 1) * alpha * alpha / divisor - slope,
                           2 * (j + alpha - 1) * (j - 1) * s / divisor};
}

void sl_basis_values(int degree, sl_vec point, double *values);

/* The rest is for degrees up to SL_MAX_DEGREE. */
void sl_basis_gradients(int degree, sl_vec point, sl_vec *gradients);
double sl_basis_evaluate(int degree, const double *coefficients, sl_vec point);

/* matrix[n][m] is the coefficient in phi_n of (xi - 1/3)^i (eta - 1/3)^j, m = sl_basis_index(i, j).
 */
void sl_basis_monomials(int degree, double *matrix);

/* Legendre's polynomials on [0, 1], with mean square 1: the basis on an edge. */
void sl_legendre_values(int degree, double s, double *values);

/* The point at s along a side of the reference triangle. Side k runs from corner k to k + 1. */
sl_vec sl_reference_side_point(int side, double s);

#endif
