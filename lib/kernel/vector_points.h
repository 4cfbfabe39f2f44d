/* Vector kernels of the transport. At scattered feet the lanes run over fields; inside a piece,
 * where all feet share a triangle, they run over points. */
#ifndef SL_KERNEL_VECTOR_POINTS_H
#define SL_KERNEL_VECTOR_POINTS_H

#include "kernel/lanes.h"

typedef double sampled __attribute__((vector_size(8 * SL_SAMPLED), aligned(8), may_alias));

typedef int64_t integers __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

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
#if LANES == 8
        const unsigned left = _mm512_cmplt_epi64_mask((__m512i)*owner, _mm512_setzero_si512());
#else
        const unsigned left = (unsigned)_mm256_movemask_pd((__m256d)*owner);
#endif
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
                          double (*values)[3][SL_SAMPLED]){
    BY_DEGREE(differentiate_of, degree, monomials, at, values)}

/* As sl_basis_values. Unrolling turns every coefficient into a constant. */
INLINE void basis_values(int degree, lanes xi, lanes eta, lanes *values) {
    const lanes argument = 2 * xi + eta - 1, square = (1 - eta) * (1 - eta);
    lanes legendre = (lanes){0} + 1, legendre_before = {0};
    UNROLL for (int i = 0; i <= degree; i++) {
        values[sl_basis_index(i, 0)] = sl_basis_scale(i, 0) * legendre;
        UNROLL for (int j = 1; i + j <= degree; j++) {
            const sl_recurrence r = sl_basis_recurrence(i, j);
            const double ratio = sl_basis_scale(i, j) / sl_basis_scale(i, j - 1);
            lanes value = (ratio * r.a * eta + ratio * r.b) * values[sl_basis_index(i, j - 1)];
            if (j > 1)
                value -= r.c * sl_basis_scale(i, j) / sl_basis_scale(i, j - 2) *
                         values[sl_basis_index(i, j - 2)];
            values[sl_basis_index(i, j)] = value;
        }
        lanes next = (2.0 * i + 1) / (i + 1) * argument * legendre -
                     i / (i + 1.0) * square * legendre_before;
        legendre_before = legendre;
        legendre = next;
    }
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

static void tabulate(int degree, int count, const sl_vec *points, double (*values)[SL_MAX_BASIS]){
    BY_DEGREE(tabulate_of, degree, count, points, values)}

INLINE lanes expand(int size, const double *coefficients, const lanes *values) {
    lanes sums[3] = {{0}, {0}, {0}};
    UNROLL for (int n = 0; n < size; n++) sums[n % 3] += coefficients[n] * values[n];
    return sums[0] + sums[1] + sums[2];
}

enum { PIECE_POINTS = (SL_MAX_POLYGON - 2) * 56 + SL_SLACK }; /* 55 points are exact to degree 16 */

typedef struct {
    int count;
    double xi[PIECE_POINTS], eta[PIECE_POINTS], weight[PIECE_POINTS];
} piece_points;

static void cover(const sl_rule *rule, const sl_piece *piece, piece_points *points) {
    int count = 0;
    for (int k = 1; k + 1 < piece->corner_count; k++, count += rule->count) {
        const sl_frame fan = sl_piece_fan(piece, k);
        for (int q = 0; q < rule->count; q += LANES) {
            const lanes xi = load(rule->xi + q), eta = load(rule->eta + q);
            store(points->xi + count + q, fan.origin.x + fan.e1.x * xi + fan.e2.x * eta);
            store(points->eta + count + q, fan.origin.y + fan.e1.y * xi + fan.e2.y * eta);
            store(points->weight + count + q, sl_cross(fan.e1, fan.e2) * load(rule->weight + q));
        }
    }
    store(points->xi + count, (lanes){0});
    store(points->eta + count, (lanes){0});
    store(points->weight + count, (lanes){0});
    points->count = count;
}

INLINE void integrate_of(int degree, const sl_piece_integral *integral, const sl_piece *piece,
                         const piece_points *points) {
    const int size = sl_basis_count(degree), path_degree = sl_displacement_degree(degree),
              fields = integral->field_count;
    const sl_frame map = piece->to_source;
    const sl_inverse inverse = piece->inverse;
    for (int q = 0; q < points->count; q += LANES) {
        const lanes xi = load(points->xi + q), eta = load(points->eta + q);
        lanes target[SL_MAX_BASIS], source[SL_MAX_BASIS], values[SL_MAX_CARRIED];
        basis_values(path_degree, xi, eta, target);
        const lanes dx = expand(sl_basis_count(path_degree), integral->displacement[0], target);
        const lanes dy = expand(sl_basis_count(path_degree), integral->displacement[1], target);
        basis_values(
            degree,
            map.origin.x + map.e1.x * xi + map.e2.x * eta + inverse.xi.x * dx + inverse.xi.y * dy,
            map.origin.y + map.e1.y * xi + map.e2.y * eta + inverse.eta.x * dx + inverse.eta.y * dy,
            source);
        for (int f = 0; f < fields; f++)
            values[f] =
                load(points->weight + q) *
                expand(size, integral->fields[f] + (ptrdiff_t)piece->source * sl_padded(size),
                       source);
        double *sums = integral->sums;
        for (int f = 0; f < fields; f++) {
            const lanes value = values[f];
            UNROLL for (int n = 0; n < size; n++, sums += SL_SUM_LANES)
                store(sums, load(sums) + value * target[n]);
        }
    }
}

static void integrate_piece(const sl_piece_integral *integral, const sl_piece *piece) {
    piece_points points;
    cover(integral->rule, piece, &points);
    BY_DEGREE(integrate_of, integral->degree, integral, piece, &points)
}

#endif
