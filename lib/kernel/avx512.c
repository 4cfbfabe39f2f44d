/* The vector kernels with eight lanes. The Makefile adds the flags for AVX-512. */
#include "kernel/kernel.h"

#ifdef __x86_64__
#define LANES 8
#define KERNELS sl_kernels_avx512
#define KERNELS_NAME "avx512"
#include "kernel/vector.h"
#endif
