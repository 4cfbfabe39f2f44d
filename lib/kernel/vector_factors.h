/* Vector kernels that make a factor in blocks, and sweep through it. */
#ifndef SL_KERNEL_VECTOR_FACTORS_H
#define SL_KERNEL_VECTOR_FACTORS_H

#include "kernel/lanes.h"

#include <string.h>

enum { AHEAD = 2048 /* bytes */, COLUMNS_AHEAD = 2 };

typedef float eight __attribute__((vector_size(32), aligned(4), may_alias));

/* As sum_each. */
INLINE eight sum_each_eight(const eight *x) {
    eight pairs[4], fours[2];
    UNROLL for (int i = 0; i < 4; i++) pairs[i] =
        _mm256_unpacklo_ps(x[2 * i], x[2 * i + 1]) + _mm256_unpackhi_ps(x[2 * i], x[2 * i + 1]);
    UNROLL for (int i = 0; i < 2; i++) fours[i] =
        _mm256_shuffle_ps(pairs[2 * i], pairs[2 * i + 1], 0x44) +
        _mm256_shuffle_ps(pairs[2 * i], pairs[2 * i + 1], 0xee);
    return _mm256_permute2f128_ps(fours[0], fours[1], 0x20) +
           _mm256_permute2f128_ps(fours[0], fours[1], 0x31);
}

#define REAL double
#define VECTOR lanes
#define WIDTH LANES
#define SUM_EACH sum_each
#define NAMED(name) name##_doubles
#include "kernel/sweeps.inc"

#define REAL float
#define VECTOR eight
#define WIDTH 8
#define SUM_EACH sum_each_eight
#define NAMED(name) name##_eights
#include "kernel/sweeps.inc"

#if LANES == 8
typedef float sixteen __attribute__((vector_size(64), aligned(4), may_alias));

INLINE sixteen sum_each_sixteen(const sixteen *x) {
    sixteen pairs[8], fours[4], eights[2];
    UNROLL for (int i = 0; i < 8; i++) pairs[i] =
        _mm512_unpacklo_ps(x[2 * i], x[2 * i + 1]) + _mm512_unpackhi_ps(x[2 * i], x[2 * i + 1]);
    UNROLL for (int i = 0; i < 4; i++) fours[i] =
        _mm512_shuffle_ps(pairs[2 * i], pairs[2 * i + 1], 0x44) +
        _mm512_shuffle_ps(pairs[2 * i], pairs[2 * i + 1], 0xee);
    UNROLL for (int i = 0; i < 2; i++) eights[i] =
        _mm512_shuffle_f32x4(fours[2 * i], fours[2 * i + 1], 0x88) +
        _mm512_shuffle_f32x4(fours[2 * i], fours[2 * i + 1], 0xdd);
    return _mm512_shuffle_f32x4(eights[0], eights[1], 0x88) +
           _mm512_shuffle_f32x4(eights[0], eights[1], 0xdd);
}

#define REAL float
#define VECTOR sixteen
#define WIDTH 16
#define SUM_EACH sum_each_sixteen
#define NAMED(name) name##_sixteens
#include "kernel/sweeps.inc"
#endif

INLINE void sweep_of(int degree, const sl_sweep *w, bool forward, int count, const int *columns) {
    const int size = sl_basis_count(degree);
    if (degree < SL_LEAST_BLOCKED_DEGREE)
        return;
    if (!w->single)
        sweep_doubles(size, w, forward, count, columns);
#if LANES == 8
    else if (sl_padded(size) % 16 == 0)
        sweep_sixteens(size, w, forward, count, columns);
#endif
    else
        sweep_eights(size, w, forward, count, columns);
}

/* A solution that fades with distance would be slow to pass through the subnormal numbers. */
static void sweep(const sl_sweep *w, bool forward, int count, const int *columns) {
    const unsigned state = _mm_getcsr();
    _mm_setcsr(state | _MM_FLUSH_ZERO_ON);
    BY_DEGREE(sweep_of, w->degree, w, forward, count, columns);
    _mm_setcsr(state);
}

INLINE void subtract_tile(int size, int rows, int width, bool single, const void *a, ptrdiff_t at,
                          const double *b, double *c) {
    const int stride = sl_padded(size);
    lanes sums[8][3];
    UNROLL for (int m = 0; m < rows; m++) UNROLL for (int v = 0; v < width; v++) sums[m][v] =
        load(c + m * stride + v * LANES);
    for (int n = 0; n < size; n++, at += stride)
        UNROLL for (int v = 0; v < width; v++) {
            const lanes entries = single ? load_floats((const float *)a + at + v * LANES)
                                         : load((const double *)a + at + v * LANES);
            UNROLL for (int m = 0; m < rows; m++) sums[m][v] -= b[n * stride + m] * entries;
        }
    UNROLL for (int m = 0; m < rows; m++) UNROLL for (int v = 0; v < width; v++)
        store(c + m * stride + v * LANES, sums[m][v]);
}

INLINE void subtract_as(int size, bool single, const void *a, const double *b, double *c) {
    const int stride = sl_padded(size), vectors = stride / LANES,
              width = vectors % 3 == 0   ? 3
                      : vectors % 2 == 0 ? 2
                                         : 1,
              tallest = LANES == 8 || width == 1 ? 8 : 12 / width, whole = size / tallest * tallest;
    for (int first = 0; first < stride; first += width * LANES) {
        for (int m = 0; m < whole; m += tallest)
            subtract_tile(size, tallest, width, single, a, first, b + m, c + m * stride + first);
        subtract_tile(size, size - whole, width, single, a, first, b + whole,
                      c + whole * stride + first);
    }
}

INLINE void subtract_blocks_of(int degree, bool single, const void *a, const double *b, double *c) {
    if (single)
        subtract_as(sl_basis_count(degree), true, a, b, c);
    else
        subtract_as(sl_basis_count(degree), false, a, b, c);
}

static void subtract_blocks(int degree, bool single, const void *a, const double *b, double *c) {
    BY_DEGREE(subtract_blocks_of, degree, single, a, b, c);
}

INLINE void invert_root_of(int degree, double *block, double *inverse, bool *is_positive) {
    const int size = sl_basis_count(degree), stride = sl_padded(size);
    for (int k = 0; k < size && (*is_positive = block[k * stride + k] > 0); k++) {
        const double pivot = 1 / block[k * stride + k], scale = sqrt(pivot);
        inverse[k * stride + k] = 1;
        for (int i = k + 1; i < size; i++) {
            const double share = pivot * block[k * stride + i];
            UNROLL for (int n = 0; n < stride; n += LANES) {
                store(block + i * stride + n,
                      load(block + i * stride + n) - share * load(block + k * stride + n));
                store(inverse + i * stride + n,
                      load(inverse + i * stride + n) - share * load(inverse + k * stride + n));
            }
        }
        UNROLL for (int n = 0; n < stride; n += LANES)
            store(inverse + k * stride + n, scale * load(inverse + k * stride + n));
    }
}

static bool invert_root(int degree, double *block, double *inverse) {
    bool is_positive = false;
    BY_DEGREE(invert_root_of, degree, block, inverse, &is_positive);
    return is_positive;
}

#endif
