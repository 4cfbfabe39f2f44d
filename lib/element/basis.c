#include "element/basis.h"

#include "base/limits.h"

#include <complex.h>
#include <string.h>

/* The imaginary part of a point with a tiny imaginary step carries the exact derivative. */
static void complex_values(int degree, double complex xi, double complex eta, sl_vec *parts) {
    double complex legendre = 1, legendre_before = 0;
    for (int i = 0; i <= degree; i++) {
        double complex jacobi = legendre, jacobi_before = 0;
        for (int j = 0; i + j <= degree; j++) {
            parts[sl_basis_index(i, j)] =
                sl_scale(sl_basis_scale(i, j), (sl_vec){creal(jacobi), cimag(jacobi)});
            sl_recurrence r = sl_basis_recurrence(i, j + 1);
            double complex next = (r.a * eta + r.b) * jacobi - r.c * jacobi_before;
            jacobi_before = jacobi;
            jacobi = next;
        }
        double complex next = ((2 * i + 1) * (2 * xi + eta - 1) * legendre -
                               i * (1 - eta) * (1 - eta) * legendre_before) /
                              (i + 1);
        legendre_before = legendre;
        legendre = next;
    }
}

void sl_basis_values(int degree, sl_vec point, double *values) {
    sl_vec parts[sl_basis_count(degree)];
    memset(parts, 0, sizeof parts);
    complex_values(degree, point.x, point.y, parts);
    for (int n = 0; n < sl_basis_count(degree); n++)
        values[n] = parts[n].x;
}

void sl_basis_gradients(int degree, sl_vec point, sl_vec *gradients) {
    const double step = 0x1p-100;
    sl_vec by_xi[SL_MAX_BASIS] = {0}, by_eta[SL_MAX_BASIS] = {0};
    complex_values(degree, point.x + step * I, point.y, by_xi);
    complex_values(degree, point.x, point.y + step * I, by_eta);
    for (int n = 0; n < sl_basis_count(degree); n++)
        gradients[n] = (sl_vec){by_xi[n].y / step, by_eta[n].y / step};
}

double sl_basis_evaluate(int degree, const double *coefficients, sl_vec point) {
    double values[SL_MAX_BASIS] = {0}, sum = 0;
    sl_basis_values(degree, point, values);
    for (int n = 0; n < sl_basis_count(degree); n++)
        sum += coefficients[n] * values[n];
    return sum;
}

/* A polynomial in x = xi - 1/3 and y = eta - 1/3; c[i][j] belongs to x^i y^j. */
typedef struct {
    double c[SL_MAX_DEGREE + 1][SL_MAX_DEGREE + 1];
} polynomial;

/* sum + (constant + by_x x + by_y y) p */
static polynomial add_product(polynomial sum, double constant, double by_x, double by_y,
                              const polynomial *p) {
    for (int i = 0; i <= SL_MAX_DEGREE; i++)
        for (int j = 0; i + j <= SL_MAX_DEGREE; j++)
            sum.c[i][j] += constant * p->c[i][j] + (i ? by_x * p->c[i - 1][j] : 0) +
                           (j ? by_y * p->c[i][j - 1] : 0);
    return sum;
}

static void store_monomials(int degree, double scale, const polynomial *p, double *row) {
    for (int i = 0; i <= degree; i++)
        for (int j = 0; i + j <= degree; j++)
            row[sl_basis_index(i, j)] = scale * p->c[i][j];
}

void sl_basis_monomials(int degree, double *matrix) {
    const polynomial zero = {{{0}}};
    polynomial legendre = {{{1}}}, legendre_before = zero;
    for (int i = 0; i <= degree; i++) {
        polynomial jacobi = legendre, jacobi_before = zero;
        for (int j = 0; i + j <= degree; j++) {
            store_monomials(degree, sl_basis_scale(i, j), &jacobi,
                            matrix + sl_basis_index(i, j) * sl_basis_count(degree));
            sl_recurrence r = sl_basis_recurrence(i, j + 1);
            polynomial next = add_product(zero, -r.c, 0, 0, &jacobi_before);
            jacobi_before = jacobi;
            jacobi = add_product(next, r.a / 3 + r.b, 0, r.a, &jacobi_before);
        }
        double a = (2.0 * i + 1) / (i + 1), c = i / (i + 1.0);
        polynomial once = add_product(zero, 2.0 / 3, 0, -1, &legendre_before);
        polynomial next = add_product(zero, -c * 2 / 3, 0, c, &once);
        legendre_before = legendre;
        legendre = add_product(next, 0, 2 * a, a, &legendre_before);
    }
}

void sl_legendre_values(int degree, double s, double *values) {
    double value = 1, before = 0;
    for (int k = 0; k <= degree; k++) {
        values[k] = sqrt(2.0 * k + 1) * value;
        double next = ((2 * k + 1) * (2 * s - 1) * value - k * before) / (k + 1);
        before = value;
        value = next;
    }
}

sl_vec sl_reference_side_point(int side, double s) {
    static const sl_vec corners[] = {{0, 0}, {1, 0}, {0, 1}, {0, 0}};
    return sl_mix(corners[side], corners[side + 1], s);
}
