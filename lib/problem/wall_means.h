/* The wall shear and its magnitude, laid out as two fields so that they can be averaged and stored.
 * The boundary sides of a triangle share its coefficients, in their order, for Legendre's modes. */
#ifndef SL_PROBLEM_WALL_MEANS_H
#define SL_PROBLEM_WALL_MEANS_H

#include "problem/wall_profile.h"

void sl_sample_wall_shear(const sl_boundary *boundary, const sl_stiffness *stiffness,
                          const double *fields, double *arrays);

/* From one such array, at the place s of a side. */
double sl_wall_array_at(const sl_space *space, const double *array, int side, double s);

#endif
