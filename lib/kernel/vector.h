/* The set of vector kernels, for the file that defines LANES, KERNELS and KERNELS_NAME. */
#ifndef SL_KERNEL_VECTOR_H
#define SL_KERNEL_VECTOR_H

#include "kernel/vector_algebra.h"
#include "kernel/vector_bundles.h"
#include "kernel/vector_factors.h"
#include "kernel/vector_pieces.h"

const sl_kernels KERNELS = {KERNELS_NAME,
                            multiply,
                            add_product,
                            combine,
                            sum_terms,
                            dot,
                            add_squares,
                            add_weighted,
                            add_blocks,
                            sweep,
                            subtract_blocks,
                            invert_root,
                            side_fluxes,
                            stiffness_rows,
                            claim,
                            evaluate,
                            differentiate,
                            newton_step,
                            tabulate,
                            place,
                            displace,
                            integrate_pieces,
                            place_strip,
                            interleave,
                            integrate_points,
                            deliver,
                            burn};

#endif
