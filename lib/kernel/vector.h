/* The set of vector kernels, for the file that defines LANES, KERNELS and KERNELS_NAME. */
#ifndef SL_KERNEL_VECTOR_H
#define SL_KERNEL_VECTOR_H

#include "kernel/vector_algebra.h"
#include "kernel/vector_pieces.h"
#include "kernel/vector_sweeps.h"

const sl_kernels KERNELS = {KERNELS_NAME, multiply,   add_product,      combine,     dot,
                            add_weighted, add_blocks, scatter,          gather,      stiffness_rows,
                            claim,        evaluate,   differentiate,    newton_step, tabulate,
                            place,        displace,   integrate_pieces, burn};

#endif
