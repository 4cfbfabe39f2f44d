/* Vector kernels that locate scattered feet and evaluate fields there. */
#ifndef SL_KERNEL_VECTOR_POINTS_H
#define SL_KERNEL_VECTOR_POINTS_H

#include "kernel/lanes.h"

typedef double sampled __attribute__((vector_size(8 * SL_SAMPLED), aligned(8), may_alias));

static int claim(sl_batch *batch, int first, int triangle, const sl_inverse *inverse,
                 sl_vec shift) {
    const sl_inverse m = *inverse;
    int next = batch->count;
    for (int i = (batch->count - 1) / LANES * LANES; i + LANES > first; i -= LANES) {
        const lanes x = load(batch->x + i) + shift.x, y = load(batch->y + i) + shift.y;
        const lanes xi = m.xi.x * x + m.xi.y * y, eta = m.eta.x * x + m.eta.y * y;
        integers *owner = (integers *)(batch->triangle + i);
        const integers open = *owner < 0, inside = open & (xi >= -SL_ON_EDGE) &
                                                   (eta >= -SL_ON_EDGE) &
                                                   (xi + eta <= 1 + SL_ON_EDGE);
        store(batch->xi + i,
              (lanes)((inside & (integers)xi) | (~inside & (integers)load(batch->xi + i))));
        store(batch->eta + i,
              (lanes)((inside & (integers)eta) | (~inside & (integers)load(batch->eta + i))));
        *owner = (inside & triangle) | (~inside & *owner);
        const unsigned left = signs(*owner);
        const int found = i + __builtin_ctz(left | 1U << LANES);
        next = left ? found : next;
    }
    return next;
}

INLINE void horner(int degree, const double *monomials, const sl_batch *at, int point,
                   sampled *value, sampled *by_x, sampled *by_y) {
    const sampled *c = (const sampled *)monomials + at->triangle[point] * sl_basis_count(degree);
    const double x = at->xi[point] - 1.0 / 3, y = at->eta[point] - 1.0 / 3;
    *value = c[sl_basis_index(degree, 0)];
    *by_x = *by_y = (sampled){0};
    UNROLL for (int i = degree - 1; i >= 0; i--) {
        sampled inner_by_y = c[sl_basis_index(i, degree - i)];
        sampled inner = inner_by_y * y + c[sl_basis_index(i, degree - i - 1)];
        UNROLL for (int j = degree - i - 2; j >= 0; j--) {
            inner_by_y = inner_by_y * y + inner;
            inner = inner * y + c[sl_basis_index(i, j)];
        }
        *by_x = *by_x * x + *value;
        *by_y = *by_y * x + inner_by_y;
        *value = *value * x + inner;
    }
}

INLINE void evaluate_of(int degree, const double *monomials, const sl_batch *at,
                        double (*values)[SL_SAMPLED]) {
    for (int point = 0, count = at->count; point < count; point++) {
        sampled value, unused[2];
        horner(degree, monomials, at, point, &value, &unused[0], &unused[1]);
        *(sampled *)values[point] = value;
    }
}

static void evaluate(int degree, const double *monomials, const sl_batch *at,
                     double (*values)[SL_SAMPLED]){
    BY_DEGREE(evaluate_of, degree, monomials, at, values)}

INLINE void differentiate_of(int degree, const double *monomials, const sl_batch *at,
                             double (*values)[3][SL_SAMPLED]) {
    for (int point = 0, count = at->count; point < count; point++) {
        sampled all[3];
        horner(degree, monomials, at, point, &all[0], &all[1], &all[2]);
        UNROLL for (int i = 0; i < 3; i++) * (sampled *)values[point][i] = all[i];
    }
}

static void differentiate(int degree, const double *monomials, const sl_batch *at,
                          double (*values)[3][SL_SAMPLED]) {
    BY_DEGREE(differentiate_of, degree, monomials, at, values)
}

typedef struct {
    lanes value, by_x, by_y;
} lane_jet;

/* As horner, for one field of one triangle at all the lanes' points. */
INLINE lane_jet horner_across(int degree, const double *c, lanes x, lanes y) {
    lane_jet sum = {splat(c[sl_basis_index(degree, 0) * SL_SAMPLED]), {0}, {0}};
    UNROLL for (int i = degree - 1; i >= 0; i--) {
        lanes inner_by_y = splat(c[sl_basis_index(i, degree - i) * SL_SAMPLED]);
        lanes inner = inner_by_y * y + c[sl_basis_index(i, degree - i - 1) * SL_SAMPLED];
        UNROLL for (int j = degree - i - 2; j >= 0; j--) {
            inner_by_y = inner_by_y * y + inner;
            inner = inner * y + c[sl_basis_index(i, j) * SL_SAMPLED];
        }
        sum =
            (lane_jet){sum.value * x + inner, sum.by_x * x + sum.value, sum.by_y * x + inner_by_y};
    }
    return sum;
}

/* Each triangle that holds a point of a vector is evaluated at all of them. */
INLINE void newton_step_of(int degree, sl_newton *newton, sl_batch *at) {
    for (int q = 0; q < at->count; q += LANES) {
        const lanes xi = load(at->xi + q) - 1.0 / 3, eta = load(at->eta + q) - 1.0 / 3, zero = {0};
        lane_jet u[2] = {{zero, zero, zero}, {zero, zero, zero}};
        for (unsigned left = signs(lane_numbers() < (double)(at->count - q)); left;) {
            const int64_t t = at->triangle[q + __builtin_ctz(left)];
            const integers inside = *(const integers *)(at->triangle + q) == t;
            const sl_inverse inverse = newton->inverse[t];
            left &= ~signs(inside);
            UNROLL for (int d = 0; d < 2; d++) {
                const lane_jet j = horner_across(
                    degree, newton->monomials + t * sl_basis_count(degree) * SL_SAMPLED + d, xi,
                    eta);
                u[d] = (lane_jet){
                    choose(inside, j.value, u[d].value),
                    choose(inside, inverse.xi.x * j.by_x + inverse.eta.x * j.by_y, u[d].by_x),
                    choose(inside, inverse.xi.y * j.by_x + inverse.eta.y * j.by_y, u[d].by_y)};
            }
        }
        const double step = newton->step;
        const lanes x = load(at->x + q), y = load(at->y + q),
                    rx = x - load(newton->from_x + q) + step * u[0].value,
                    ry = y - load(newton->from_y + q) + step * u[1].value,
                    xx = 1 + step * u[0].by_x, xy = step * u[0].by_y, yx = step * u[1].by_x,
                    yy = 1 + step * u[1].by_y, determinant = xx * yy - xy * yx;
        const integers sound = (determinant > SL_NEAR_FOLD) & (xx + yy > SL_NEAR_FOLD);
        const lanes scale = choose(sound, 1 / determinant, zero);
        store(newton->square + q, choose(sound, rx * rx + ry * ry, zero + INFINITY));
        store(at->x + q, x - scale * (yy * rx - xy * ry));
        store(at->y + q, y - scale * (xx * ry - yx * rx));
    }
}

static void newton_step(sl_newton *newton, sl_batch *at) {
    BY_DEGREE(newton_step_of, newton->degree, newton, at);
}

#define REAL double
#define VECTOR lanes
#define NAMED(name) name##_doubles
#include "kernel/basis.inc"
#undef REAL
#undef VECTOR
#undef NAMED

INLINE void basis_values(int degree, lanes xi, lanes eta, lanes *values) {
    basis_values_doubles(degree, (lanes){0} + 1, xi, eta, values);
}

INLINE void tabulate_of(int degree, int count, const sl_vec *points,
                        double (*values)[SL_MAX_BASIS]) {
    for (int first = 0; first < count; first += LANES) {
        const int used = count - first < LANES ? count - first : LANES;
        lanes xi = {0}, eta = {0}, basis[SL_MAX_BASIS];
        UNROLL for (int i = 0; i < LANES; i++) {
            xi[i] = points[first + (i < used ? i : 0)].x;
            eta[i] = points[first + (i < used ? i : 0)].y;
        }
        basis_values(degree, xi, eta, basis);
        for (int i = 0; i < used; i++)
            UNROLL for (int n = 0; n < sl_basis_count(degree); n++) values[first + i][n] =
                basis[n][i];
    }
}

static void tabulate(int degree, int count, const sl_vec *points, double (*values)[SL_MAX_BASIS]) {
    BY_DEGREE(tabulate_of, degree, count, points, values)
}

#endif
