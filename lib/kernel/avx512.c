/* The vector kernels with eight lanes. The Makefile adds -mavx512f for this file. */
#include "kernel/kernel.h"

#ifdef __x86_64__
#define LANES 8
#define KERNELS sl_kernels_avx512
#define KERNELS_NAME "avx512"
#include "kernel/vector.h"
#endif
