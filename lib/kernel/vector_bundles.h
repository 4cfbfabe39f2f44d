/* Vector kernels of the transport along short paths. The lanes run over the fields, so each point
 * may have a triangle of its own. */
#ifndef SL_KERNEL_VECTOR_BUNDLES_H
#define SL_KERNEL_VECTOR_BUNDLES_H

#include "kernel/vector_pieces.h"

enum { POINT_TILE = 8 }; /* sums that are kept in registers */

static void place_strip(const sl_patch_rule *rule, int count, const sl_strip_patch *patch,
                        sl_rule *points) {
    const sl_strip_patch p = *patch;
    const double c[] = {p.depth[0], p.depth[1], p.depth[2], p.depth[3]};
    const int first = points->count;
    for (int q = 0; q < count; q += LANES) {
        const lanes tau = load(rule->t + q), length = 1 - tau * (p.before + p.after),
                    over = 1 / length;
        lanes bounds[2];
        UNROLL for (int i = 0; i < 2; i++) bounds[i] =
            p.bounds[i].base +
            p.bounds[i].sign * over * at_least(p.bounds[i].outer + tau * p.bounds[i].slope, 0);
        const lanes from = at_least(bounds[0], p.entering.low),
                    span = at_least(-at_least(-bounds[1], -p.entering.high) - from, 0),
                    s = from + span * load(rule->s + q),
                    depth = at_least(c[0] + s * (c[1] + s * (c[2] + s * c[3])), 0),
                    tilt = tau * (c[1] + s * (2 * c[2] + 3 * c[3] * s)),
                    drift = p.before - s * (p.before + p.after), along = s + tau * drift;
        store(points->xi + first + q,
              p.side.origin.x + along * p.side.e1.x + tau * depth * p.side.e2.x);
        store(points->eta + first + q,
              p.side.origin.y + along * p.side.e1.y + tau * depth * p.side.e2.y);
        store(points->weight + first + q,
              load(rule->weight + q) * span * at_least(length * depth - drift * tilt, 0));
    }
    points->count = first + count;
}

static void find_in_source(const sl_source *source, int first, int end, const sl_rule *points,
                           const double *dx, const double *dy, sl_batch *feet) {
    const sl_source s = *source;
    const int shift = feet->count - first;
    for (int q = first; q < first + sl_padded(end - first); q += LANES) {
        const integers inside = lane_numbers() < (double)(end - q);
        const lane_vec foot = foot_in(&s, (lane_vec){load(points->xi + q), load(points->eta + q)},
                                      (lane_vec){load(dx + q), load(dy + q)});
        store(feet->xi + shift + q, choose(inside, foot.x, (lanes){0}));
        store(feet->eta + shift + q, choose(inside, foot.y, (lanes){0}));
        *(integers *)(feet->triangle + shift + q) = (integers){0} + s.triangle;
    }
    feet->count = shift + end;
}

INLINE void interleave_of(int degree, const sl_bundle *bundle, const double *const *fields,
                          ptrdiff_t t) {
    const int size = sl_basis_count(degree), stride = sl_padded(size), width = bundle->width;
    for (int f = 0; f < bundle->count; f += LANES)
        UNROLL for (int n = 0; n < size; n += LANES) {
            lanes tile[LANES];
            UNROLL for (int i = 0; i < LANES; i++) tile[i] =
                f + i < bundle->count ? load(fields[f + i] + t * stride + n) : (lanes){0};
            transpose(tile);
            UNROLL for (int i = 0; i < LANES; i++) if (n + i < size)
                store(bundle->rows + (t * size + n + i) * width + f, tile[i]);
        }
}

static void interleave(const sl_bundle *bundle, const double *const *fields, int t) {
    BY_DEGREE(interleave_of, bundle->degree, bundle, fields, t);
}

/* basis[function][point] for a tile of points, times the weights if there are any. */
INLINE void tabulate_tile(int degree, const double *xi, const double *eta, const double *weights,
                          double (*basis)[POINT_TILE]) {
    UNROLL for (int q = 0; q < POINT_TILE; q += LANES) {
        lanes values[SL_MAX_BASIS], weight = (lanes){0} + 1;
        if (weights)
            weight = load(weights + q);
        basis_values(degree, load(xi + q), load(eta + q), values);
        UNROLL for (int n = 0; n < sl_basis_count(degree); n++)
            store(basis[n] + q, weight * values[n]);
    }
}

INLINE void sample_tile(int size, bool is_shared, const double *const *rows, ptrdiff_t width,
                        double (*basis)[POINT_TILE], int f, double *values) {
    lanes sums[POINT_TILE];
    UNROLL for (int q = 0; q < POINT_TILE; q++) sums[q] = (lanes){0};
    for (ptrdiff_t n = 0, at = f; n < size; n++, at += width)
        UNROLL for (int q = 0; q < POINT_TILE; q++) sums[q] +=
            basis[n][q] * load(rows[is_shared ? 0 : q] + at);
    UNROLL for (int q = 0; q < POINT_TILE; q++) store(values + q * width + f, sums[q]);
}

INLINE void sample_bundle_of(int degree, const sl_bundle *bundle, int home, const sl_batch *at,
                             double *values) {
    const int size = sl_basis_count(degree), width = bundle->width;
    _Alignas(64) double basis[SL_MAX_POINTS / POINT_TILE][SL_MAX_BASIS + 1][POINT_TILE];
    for (int q = 0; q < at->count; q += POINT_TILE)
        tabulate_tile(degree, at->xi + q, at->eta + q, NULL, basis[q / POINT_TILE]);
    for (int q = 0; q < at->count; q += POINT_TILE, values += POINT_TILE * width) {
        const double *rows[POINT_TILE];
        UNROLL for (int i = 0; i < POINT_TILE; i++) rows[i] =
            bundle->rows + (home < 0 ? at->triangle[q + i] : home) * size * width;
        for (int f = 0; f < bundle->count; f += LANES)
            if (home < 0)
                sample_tile(size, false, rows, width, basis[q / POINT_TILE], f, values);
            else
                sample_tile(size, true, rows, width, basis[q / POINT_TILE], f, values);
    }
}

static void sample_bundle(const sl_bundle *bundle, int home, const sl_batch *at, double *values) {
    BY_DEGREE(sample_bundle_of, bundle->degree, bundle, home, at, values);
}

INLINE void project_bundle_of(int degree, const sl_bundle *bundle, const sl_rule *points,
                              const double *values, double *moments) {
    const int size = sl_basis_count(degree), stride = sl_padded(size);
    _Alignas(64) double basis[SL_MAX_POINTS / POINT_TILE][SL_MAX_BASIS + 1][POINT_TILE];
    for (int q = 0; q < points->count; q += POINT_TILE)
        tabulate_tile(degree, points->xi + q, points->eta + q, points->weight + q,
                      basis[q / POINT_TILE]);
    for (int f = 0; f < bundle->count; f += LANES)
        UNROLL for (int n = 0; n < stride; n += 8) {
            lanes sums[8];
            UNROLL for (int i = 0; i < 8; i++) sums[i] = (lanes){0};
            for (ptrdiff_t q = 0; q < points->count; q++) {
                const lanes value = load(values + q * bundle->width + f);
                const double *column = &basis[q >> 3][0][q & 7];
                UNROLL for (int i = 0; i < 8; i++) if (n + i < size) sums[i] +=
                    column[(n + i) * POINT_TILE] * value;
            }
            UNROLL for (int first = 0; first < 8; first += LANES) {
                transpose(sums + first);
                UNROLL for (int i = 0; i < LANES; i++)
                    store(moments + (f + i) * stride + n + first, sums[first + i]);
            }
        }
}

static void project_bundle(const sl_bundle *bundle, const sl_rule *points, const double *values,
                           double *moments) {
    BY_DEGREE(project_bundle_of, bundle->degree, bundle, points, values, moments);
}

#endif
