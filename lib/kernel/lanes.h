/* A vector of LANES doubles, and the means to specialise a kernel by degree. */
#ifndef SL_KERNEL_LANES_H
#define SL_KERNEL_LANES_H

#include "element/basis.h"
#include "kernel/kernel.h"

#include <immintrin.h>

typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

typedef int64_t integers __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#define INLINE static inline __attribute__((always_inline))

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define SL_SANITIZED
#endif
#endif

#if defined(SL_SANITIZED) || defined(__SANITIZE_ADDRESS__)
/* With every access checked, the unrolled code would take minutes to compile. */
#define UNROLL
#define UNROLL_FEW
#define BY_DEGREE(function, degree, ...) function(degree, __VA_ARGS__);
#else
#define UNROLL _Pragma("GCC unroll 48")
#define UNROLL_FEW _Pragma("GCC unroll 7")
/* Calls function(degree, ...) with the degree as a constant, so that its loops unroll. */
#define BY_DEGREE(function, degree, ...)                                                           \
    switch (degree) {                                                                              \
    case 0:                                                                                        \
        function(0, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    case 1:                                                                                        \
        function(1, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    case 2:                                                                                        \
        function(2, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    case 3:                                                                                        \
        function(3, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    case 4:                                                                                        \
        function(4, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    case 5:                                                                                        \
        function(5, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    case 6:                                                                                        \
        function(6, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    case 7:                                                                                        \
        function(7, __VA_ARGS__);                                                                  \
        break;                                                                                     \
    default:                                                                                       \
        function(8, __VA_ARGS__);                                                                  \
    }
#endif

#if LANES == 8
#define INTRINSIC(name) _mm512_##name
#else
#define INTRINSIC(name) _mm256_##name
#endif

/* The bits are kept as they are. */
INLINE lanes splat(double value) {
    return (lanes)INTRINSIC(set1_pd)(value);
}

INLINE lanes load(const double *from) {
    return *(const lanes *)from;
}

INLINE lanes load_if(bool wanted, const double *from, ptrdiff_t at) {
    if (wanted)
        return load(from + at);
    return (lanes){0};
}

INLINE void store(double *to, lanes value) {
    *(lanes *)to = value;
}

INLINE lanes load_floats(const float *from) {
#if LANES == 8
    return (lanes)_mm512_cvtps_pd(_mm256_loadu_ps(from));
#else
    return (lanes)_mm256_cvtps_pd(_mm_loadu_ps(from));
#endif
}

INLINE lanes lane_numbers(void) {
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(numbers);
}

INLINE lanes choose(integers mask, lanes yes, lanes no) {
    return (lanes)((mask & (integers)yes) | (~mask & (integers)no));
}

INLINE lanes at_least(lanes x, double least) {
    return INTRINSIC(max_pd)(x, splat(least));
}

/* Bit i is set if lane i is negative. */
INLINE unsigned signs(integers x) {
#if LANES == 8
    return _mm512_cmplt_epi64_mask((__m512i)x, _mm512_setzero_si512());
#else
    return (unsigned)_mm256_movemask_pd((__m256d)x);
#endif
}

/* Lane i of the result is the sum of the lanes of x[i]. */
INLINE lanes sum_each(const lanes *x) {
#if LANES == 8
    lanes pairs[4], fours[2];
    UNROLL for (int i = 0; i < 4; i++) pairs[i] =
        _mm512_unpacklo_pd(x[2 * i], x[2 * i + 1]) + _mm512_unpackhi_pd(x[2 * i], x[2 * i + 1]);
    UNROLL for (int i = 0; i < 2; i++) fours[i] =
        _mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0x88) +
        _mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0xdd);
    return _mm512_shuffle_f64x2(fours[0], fours[1], 0x88) +
           _mm512_shuffle_f64x2(fours[0], fours[1], 0xdd);
#else
    const lanes low = _mm256_hadd_pd(x[0], x[1]), high = _mm256_hadd_pd(x[2], x[3]);
    return _mm256_permute2f128_pd(low, high, 0x20) + _mm256_permute2f128_pd(low, high, 0x31);
#endif
}

INLINE void transpose(lanes *x) {
    lanes pairs[LANES];
#if LANES == 8
    lanes fours[8];
    UNROLL for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm512_unpacklo_pd(x[i], x[i + 1]);
        pairs[i + 1] = _mm512_unpackhi_pd(x[i], x[i + 1]);
    }
    UNROLL for (int k = 0; k < 4; k++) {
        const int i = k / 2 * 4 + k % 2;
        fours[i] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0x88);
        fours[i + 2] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0xdd);
    }
    UNROLL for (int i = 0; i < 4; i++) {
        x[i] = _mm512_shuffle_f64x2(fours[i], fours[i + 4], 0x88);
        x[i + 4] = _mm512_shuffle_f64x2(fours[i], fours[i + 4], 0xdd);
    }
#else
    UNROLL for (int i = 0; i < 4; i += 2) {
        pairs[i] = _mm256_unpacklo_pd(x[i], x[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_pd(x[i], x[i + 1]);
    }
    UNROLL for (int i = 0; i < 2; i++) {
        x[i] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x20);
        x[i + 2] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x31);
    }
#endif
}

INLINE double sum_lanes(lanes value) {
    typedef double four __attribute__((vector_size(32)));
    four half = {value[0], value[1], value[2], value[3]};
#if LANES == 8
    half += (four){value[4], value[5], value[6], value[7]};
#endif
    return (half[0] + half[2]) + (half[1] + half[3]);
}

#endif
