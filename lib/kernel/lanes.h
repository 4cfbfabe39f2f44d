/* A vector of LANES doubles, and the means to specialise a kernel by degree. */
#ifndef SL_KERNEL_LANES_H
#define SL_KERNEL_LANES_H

#include "element/basis.h"
#include "kernel/kernel.h"

#include <immintrin.h>

typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#define INLINE static inline __attribute__((always_inline))

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define SL_SANITIZED
#endif
#endif

#if defined(SL_SANITIZED) || defined(__SANITIZE_ADDRESS__)
/* With every access checked, the unrolled code would take minutes to compile. */
#define UNROLL
#define BY_DEGREE(function, degree, ...) function(degree, __VA_ARGS__);
#else
#define UNROLL _Pragma("GCC unroll 48")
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

INLINE lanes load(const double *from) {
    return *(const lanes *)from;
}

INLINE void store(double *to, lanes value) {
    *(lanes *)to = value;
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
