/* The vector kernels with four lanes. The Makefile adds -mavx2 -mfma for this file. */
#include "kernel/kernel.h"

#ifdef __x86_64__
#define LANES 4
#define KERNELS sl_kernels_avx2
#define KERNELS_NAME "avx2"
#include "kernel/vector.h"
#endif
