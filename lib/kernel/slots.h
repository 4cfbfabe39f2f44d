/* A slot is a lane of 64 bits: one basis function's double, or the floats of two that follow each
 * other. So a kernel moves slots about in one way for both types, and has half as many with floats.
 *
 * Each type has the same few means. A vector of points is made of PACK vectors of doubles, in an
 * order of its own, and gives as many vectors of slots. */
#ifndef SL_KERNEL_SLOTS_H
#define SL_KERNEL_SLOTS_H

#include "kernel/lanes.h"

typedef float floats __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

/* Two slots, by turns. */
INLINE lanes splat_pair(const double *slots) {
#if LANES == 8
    return _mm512_broadcast_f64x2(_mm_loadu_pd(slots));
#else
    return _mm256_broadcast_pd((const __m128d *)slots);
#endif
}

INLINE lanes by_turns(lanes even, lanes odd) {
#if LANES == 8
    return _mm512_mask_blend_pd(0xaa, even, odd);
#else
    return _mm256_blend_pd(even, odd, 0xa);
#endif
}

/* Coefficients as slots, and back. */
INLINE lanes narrow_doubles(const lanes *parts) {
    return parts[0];
}

INLINE lanes narrow_floats(const lanes *parts) {
#if LANES == 8
    return (lanes)_mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(parts[0])),
                                     _mm512_cvtpd_ps(parts[1]), 1);
#else
    return (lanes)_mm256_set_m128(_mm256_cvtpd_ps(parts[1]), _mm256_cvtpd_ps(parts[0]));
#endif
}

INLINE lanes widen_doubles(lanes slots, int half) {
    (void)half;
    return slots;
}

INLINE lanes widen_floats(lanes slots, int half) {
#if LANES == 8
    return _mm512_cvtps_pd(half ? _mm512_extractf32x8_ps((floats)slots, 1)
                                : _mm512_castps512_ps256((floats)slots));
#else
    return _mm256_cvtps_pd(half ? _mm256_extractf128_ps((floats)slots, 1)
                                : _mm256_castps256_ps128((floats)slots));
#endif
}

/* A vector of points. */
INLINE lanes take_doubles(const double *from) {
    return load(from);
}

INLINE floats take_floats(const double *from) {
    const lanes both = narrow_floats((lanes[]){load(from), load(from + LANES)});
#if LANES == 8
    return (floats)_mm512_permutexvar_pd(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), both);
#else
    return (floats)_mm256_permute4x64_pd(both, 0xd8);
#endif
}

/* From the values of a slot's functions at such a vector. */
INLINE lanes slots_of_doubles(const lanes *values, int half) {
    (void)half;
    return values[0];
}

INLINE lanes slots_of_floats(const floats *values, int half) {
    return (lanes)(half ? INTRINSIC(unpackhi_ps)(values[0], values[1])
                        : INTRINSIC(unpacklo_ps)(values[0], values[1]));
}

/* The sum of each slot, as a vector of points. */
INLINE lanes from_slots_doubles(const lanes *slots) {
    return slots[0];
}

INLINE floats from_slots_floats(const floats *slots) {
    return INTRINSIC(shuffle_ps)(slots[0], slots[1], 0x88) +
           INTRINSIC(shuffle_ps)(slots[0], slots[1], 0xdd);
}

/* The same sum, in the slot's every place. */
INLINE lanes fold_doubles(lanes slots) {
    return slots;
}

INLINE floats fold_floats(floats slots) {
    return slots + INTRINSIC(permute_ps)(slots, 0xb1);
}

#endif
