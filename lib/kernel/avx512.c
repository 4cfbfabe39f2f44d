/* The vector kernels with eight lanes. The Makefile adds -mavx512f for this file. */
#define LANES 8
#define KERNELS sl_kernels_avx512
#define KERNELS_NAME "avx512"
#include "kernel/vector.h"
