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
        store(feet->xi + (shift + q), choose(inside, foot.x, (lanes){0}));
        store(feet->eta + (shift + q), choose(inside, foot.y, (lanes){0}));
        *(integers *)(feet->triangle + (shift + q)) = (integers){0} + s.triangle;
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

/* The basis functions at a few tiles of points, which stay in the nearest cache. */
enum { VECTORS = POINT_TILE / LANES, MOST_TILES = 8 };
typedef lanes tile_basis[VECTORS][SL_MAX_BASIS + 1];

INLINE int tiles_for(int degree) {
    return degree <= 5 ? MOST_TILES : MOST_TILES / 2;
}

INLINE void tabulate_tiles(int degree, int count, const double *xi, const double *eta,
                           tile_basis *basis) {
    for (int q = 0; q < sl_padded(count); q += LANES)
        basis_values(degree, load(xi + q), load(eta + q),
                     basis[q / POINT_TILE][q / LANES % VECTORS]);
}

INLINE double basis_in(tile_basis *tile, int n, int q) {
    return ((const double *)&(*tile)[q / LANES][n])[q % LANES];
}

INLINE void sample_tile(int size, bool is_shared, const double *const *rows, ptrdiff_t width,
                        tile_basis *basis, int f, double *values) {
    lanes sums[POINT_TILE];
    UNROLL for (int q = 0; q < POINT_TILE; q++) sums[q] = (lanes){0};
    ptrdiff_t at = f;
    for (int n = 0; n < size; n++, at += width) {
        __asm__("" : "+r"(at)); /* one offset for all, and not eight pointers that move */
        UNROLL for (int q = 0; q < POINT_TILE; q++) sums[q] +=
            basis_in(basis, n, q) * load(rows[is_shared ? 0 : q] + at);
    }
    UNROLL for (int q = 0; q < POINT_TILE; q++) store(values + q * width + f, sums[q]);
}

INLINE void sample_bundle_of(int degree, const sl_bundle *bundle, int home, const sl_batch *at,
                             double *values) {
    const int size = sl_basis_count(degree), width = bundle->width,
              group = tiles_for(degree) * POINT_TILE;
    _Alignas(64) tile_basis basis[MOST_TILES];
    for (int q = 0; q < at->count; q += POINT_TILE, values += POINT_TILE * width) {
        if (q % group == 0)
            tabulate_tiles(degree, at->count - q < group ? at->count - q : group, at->xi + q,
                           at->eta + q, basis);
        const double *rows[POINT_TILE];
        bool is_shared = true;
        UNROLL for (int i = 0; i < POINT_TILE; i++) {
            rows[i] = bundle->rows + (home < 0 ? at->triangle[q + i] : home) * size * width;
            is_shared &= rows[i] == rows[0];
        }
        for (int f = 0; f < bundle->count; f += LANES)
            if (is_shared)
                sample_tile(size, true, rows, width, basis + q % group / POINT_TILE, f, values);
            else
                sample_tile(size, false, rows, width, basis + q % group / POINT_TILE, f, values);
    }
}

static void sample_bundle(const sl_bundle *bundle, int home, const sl_batch *at, double *values) {
    BY_DEGREE(sample_bundle_of, bundle->degree, bundle, home, at, values);
}

/* Adds to moments[field][stride] those of eight basis functions, from n on. */
INLINE void project_tiles(int size, int n, int functions, int count, tile_basis *basis,
                          const lanes *values, bool adds, double *moments) {
    lanes sums[8];
    UNROLL for (int i = 0; i < 8; i++) sums[i] = (lanes){0};
    for (int q = 0; q < count; q += POINT_TILE, basis++, values += POINT_TILE)
        UNROLL for (int k = 0; k < POINT_TILE; k++)
            UNROLL for (int i = 0; i < 8; i++) if (i < functions) sums[i] +=
            basis_in(basis, n + i, k) * values[k];
    UNROLL for (int first = 0; first < 8; first += LANES) {
        transpose(sums + first);
        UNROLL for (int i = 0; i < LANES; i++) {
            double *to = moments + i * sl_padded(size) + n + first;
            if (adds)
                sums[first + i] += load(to);
            store(to, sums[first + i]);
        }
    }
}

INLINE void project_bundle_of(int degree, const sl_bundle *bundle, const sl_rule *points,
                              const double *values, double *moments) {
    const int size = sl_basis_count(degree), group = tiles_for(degree) * POINT_TILE;
    _Alignas(64) tile_basis basis[MOST_TILES];
    _Alignas(64) lanes weighted[MOST_TILES * POINT_TILE + POINT_TILE];
    for (int first = 0; first < points->count; first += group) {
        const int count = points->count - first < group ? points->count - first : group;
        tabulate_tiles(degree, count, points->xi + first, points->eta + first, basis);
        for (int f = 0; f < bundle->count; f += LANES) {
            for (ptrdiff_t q = 0; q < count; q++)
                weighted[q] =
                    points->weight[first + q] * load(values + (first + q) * bundle->width + f);
            UNROLL for (int q = 0; q < POINT_TILE; q++) weighted[count + q] = (lanes){0};
            for (int n = 0; n + 8 <= size; n += 8)
                project_tiles(size, n, 8, count, basis, weighted, first > 0,
                              moments + f * sl_padded(size));
            if (size % 8)
                project_tiles(size, size / 8 * 8, size % 8, count, basis, weighted, first > 0,
                              moments + f * sl_padded(size));
        }
    }
}

static void project_bundle(const sl_bundle *bundle, const sl_rule *points, const double *values,
                           double *moments) {
    BY_DEGREE(project_bundle_of, bundle->degree, bundle, points, values, moments);
}

#endif
