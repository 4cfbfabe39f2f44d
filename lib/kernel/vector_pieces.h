/* Vector kernels of the overlap transport. The lanes run over points, and one vector may hold those
 * of several pieces. */
#ifndef SL_KERNEL_VECTOR_PIECES_H
#define SL_KERNEL_VECTOR_PIECES_H

#include "kernel/vector_points.h"

enum {
    BLOCK = 96 / LANES, /* vectors whose basis functions are kept at a time */
    FIELD_TILE = 8,     /* fields that are evaluated in registers, */
    MOMENT_TILE = 3,    /* and that are summed there */
};

static void place(const sl_patch_rule *rule, const sl_patch *patch, sl_piece_points *points) {
    const sl_frame f = patch->frame;
    const sl_vec twist = patch->twist;
    const double area = sl_cross(f.e1, f.e2), by_s = sl_cross(f.e1, twist),
                 by_t = sl_cross(twist, f.e2);
    const int first = points->count, count = rule->count;
    for (int q = 0; q < count; q += LANES) {
        const lanes s = load(rule->s + q), t = load(rule->t + q);
        store(points->xi + first + q, f.origin.x + s * (f.e1.x + t * twist.x) + t * f.e2.x);
        store(points->eta + first + q, f.origin.y + s * (f.e1.y + t * twist.y) + t * f.e2.y);
        store(points->weight + first + q, load(rule->weight + q) * (area + s * by_s + t * by_t));
    }
    points->count = first + count;
}

INLINE lanes expand(int size, const double *coefficients, const lanes *values) {
    lanes sums[3] = {{0}, {0}, {0}};
    UNROLL for (int n = 0; n < size; n++) sums[n % 3] += coefficients[n] * values[n];
    return sums[0] + sums[1] + sums[2];
}

typedef struct {
    lanes x, y;
} lane_vec;

INLINE void basis_and_path_of(int degree, const sl_displacement *displacement,
                              const lane_vec *point, lanes *restrict basis,
                              lane_vec *restrict path) {
    const int path_degree = sl_displacement_degree(degree);
    basis_values(path_degree, point->x, point->y, basis);
    *path = (lane_vec){expand(sl_basis_count(path_degree), displacement->coefficients, basis),
                       expand(sl_basis_count(path_degree),
                              displacement->coefficients + sl_padded(sl_basis_count(path_degree)),
                              basis)};
}

static void basis_and_path(const sl_displacement *displacement, const lane_vec *point,
                           lanes *restrict basis, lane_vec *restrict path) {
    BY_DEGREE(basis_and_path_of, displacement->degree, displacement, point, basis, path);
}

INLINE void displace_of(int degree, const sl_displacement *displacement, int count,
                        const double *xi, const double *eta, double *dx, double *dy) {
    for (int q = 0; q < count; q += LANES) {
        _Alignas(64) lanes basis[SL_MAX_BASIS];
        lane_vec path;
        basis_and_path_of(degree, displacement, &(lane_vec){load(xi + q), load(eta + q)}, basis,
                          &path);
        store(dx + q, path.x);
        store(dy + q, path.y);
    }
}

static void displace(const sl_displacement *displacement, int count, const double *xi,
                     const double *eta, double *dx, double *dy) {
    BY_DEGREE(displace_of, displacement->degree, displacement, count, xi, eta, dx, dy);
}

static void basis_at(int degree, lanes xi, lanes eta, lanes *basis) {
    BY_DEGREE(basis_values, degree, xi, eta, basis);
}

INLINE lane_vec foot_in(const sl_source *source, lane_vec point, lane_vec path) {
    const sl_frame map = source->map;
    const sl_inverse inverse = source->inverse;
    return (lane_vec){map.origin.x + map.e1.x * point.x + map.e2.x * point.y +
                          inverse.xi.x * path.x + inverse.xi.y * path.y,
                      map.origin.y + map.e1.y * point.x + map.e2.y * point.y +
                          inverse.eta.x * path.x + inverse.eta.y * path.y};
}

/* Few fields are summed in several chains, to hide the latency. */
INLINE void add_tile(int width, int size, const double *const *fields, ptrdiff_t at,
                     const lanes *basis, lanes weight, lanes (*values)[BLOCK], int v) {
    const int chains = width <= 2 ? 4 : width <= 4 ? 2 : 1;
    lanes sums[FIELD_TILE];
    const double *c[FIELD_TILE];
    UNROLL for (int i = 0; i < width * chains; i++) sums[i] = (lanes){0};
    UNROLL for (int f = 0; f < width; f++) c[f] = fields[f] + at;
    for (int n = 0; n < size; n += chains)
        UNROLL for (int k = 0; k < chains; k++) UNROLL for (int f = 0; f < width; f++)
            sums[k * width + f] += c[f][n + k] * basis[n + k];
    UNROLL for (int f = 0; f < width; f++) {
        UNROLL for (int k = 1; k < chains; k++) sums[f] += sums[k * width + f];
        values[f][v] += weight * sums[f];
    }
}

/* values[field][v] += weight times the fields of a triangle. The basis is padded with zeros. */
static void add_fields(const sl_piece_integral *integral, int triangle, const lanes *basis,
                       lanes weight, lanes (*values)[BLOCK], int v) {
    const int size = sl_basis_count(integral->degree);
    for (int f = 0, width; f < integral->field_count; f += width) {
        const int left = integral->field_count - f;
        width = left <= FIELD_TILE ? left : left < 2 * FIELD_TILE ? (left + 1) / 2 : FIELD_TILE;
        UNROLL for (int constant = 1; constant <= FIELD_TILE; constant++) if (width == constant)
            add_tile(constant, size, integral->fields + f, (ptrdiff_t)triangle * sl_padded(size),
                     basis, weight, values + f, v);
    }
}

/* The weighted integrand at the points from q on, of which the first is in this run. */
INLINE void evaluate_vector(const sl_piece_integral *integral, const sl_piece_points *points, int q,
                            int run, lanes *target, lanes *scratch, lanes (*values)[BLOCK], int v) {
    const lane_vec point = {load(points->xi + q), load(points->eta + q)};
    const lanes number = lane_numbers() + (double)q, weight = load(points->weight + q), zero = {0};
    lane_vec path;
    basis_and_path(integral->displacement, &point, target, &path);
    lane_vec foot = foot_in(&points->sources[run], point, path);
    int last = run;
    while (points->end[last] < q + LANES) {
        const integers later = number >= (double)points->end[last++];
        const lane_vec other = foot_in(&points->sources[last], point, path);
        foot = (lane_vec){choose(later, other.x, foot.x), choose(later, other.y, foot.y)};
    }
    basis_at(integral->degree, foot.x, foot.y, scratch);
    for (int f = 0; f < integral->field_count; f++)
        values[f][v] = zero;
    for (int r = run, start = q; r <= last; start = points->end[r++]) {
        const integers inside = (number >= (double)start) & (number < (double)points->end[r]);
        if (points->sources[r].triangle >= 0)
            add_fields(integral, points->sources[r].triangle, scratch, choose(inside, weight, zero),
                       values, v);
        for (int f = 0; points->sources[r].triangle == SL_GIVEN && f < integral->field_count; f++)
            values[f][v] +=
                choose(inside & (weight != 0), weight * load(points->given[f] + q), zero);
    }
    if (integral->base == SL_NO_SOURCE)
        return;
    basis_at(integral->degree, point.x, point.y, scratch);
    add_fields(integral, integral->base, scratch, -weight, values, v);
}

INLINE void add_moment_tile(int width, int size, int vectors, const lanes *target,
                            lanes (*values)[BLOCK], double *moments) {
    for (int n = 0; n < size; n += LANES) {
        lanes sums[MOMENT_TILE][LANES];
        UNROLL for (int f = 0; f < width; f++) UNROLL for (int i = 0; i < LANES; i++) sums[f][i] =
            (lanes){0};
        for (int v = 0; v < vectors; v++)
            UNROLL for (int i = 0; i < LANES; i++) UNROLL for (int f = 0; f < width; f++)
                sums[f][i] += values[f][v] * target[v * (SL_MAX_BASIS + 1) + n + i];
        UNROLL for (int f = 0; f < width; f++) {
            double *to = moments + f * SL_MAX_BASIS + n;
            store(to, load(to) + choose(lane_numbers() < (double)(size - n), sum_each(sums[f]),
                                        (lanes){0}));
        }
    }
}

static void integrate_pieces(const sl_piece_integral *integral, sl_piece_points *points) {
    const int size = sl_basis_count(integral->degree);
    _Alignas(64) lanes target[BLOCK][SL_MAX_BASIS + 1], scratch[SL_MAX_BASIS],
        values[SL_MAX_CARRIED][BLOCK];
    UNROLL for (int n = 0; n < 3; n++) scratch[size + n] = (lanes){0};
    store(points->xi + points->count, (lanes){0} + points->xi[points->count - 1]);
    store(points->eta + points->count, (lanes){0} + points->eta[points->count - 1]);
    store(points->weight + points->count, (lanes){0});
    points->end[points->run_count - 1] = sl_padded(points->count);
    for (int q = 0, run = 0; q < points->count;) {
        int vectors = 0;
        for (; vectors < BLOCK && q < points->count; vectors++, q += LANES) {
            while (points->end[run] <= q)
                run++;
            for (int n = size; n % LANES; n++)
                target[vectors][n] = (lanes){0};
            evaluate_vector(integral, points, q, run, target[vectors], scratch, values, vectors);
        }
        for (int f = 0; f < integral->field_count; f += MOMENT_TILE) {
            const int width =
                integral->field_count - f < MOMENT_TILE ? integral->field_count - f : MOMENT_TILE;
            UNROLL for (int constant = 1; constant <= MOMENT_TILE;
                        constant++) if (width == constant)
                add_moment_tile(constant, size, vectors, target[0], values + f,
                                integral->sums + f * SL_MAX_BASIS);
        }
    }
}

#endif
