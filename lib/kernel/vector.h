/* The set of vector kernels, for the file that defines LANES, KERNELS and KERNELS_NAME. */
#ifndef SL_KERNEL_VECTOR_H
#define SL_KERNEL_VECTOR_H

#include "kernel/vector_algebra.h"
#include "kernel/vector_bundles.h"
#include "kernel/vector_factors.h"
#include "kernel/vector_pieces.h"

const sl_kernels KERNELS = {KERNELS_NAME, SL_KERNEL_FUNCTIONS};

#endif
