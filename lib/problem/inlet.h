/* The developed flow through an inlet: along its normals, with the speed w that has w'' = -1 across
 * it. At each end w meets the wall there: it is zero, or slips, or is level. */
#ifndef SL_PROBLEM_INLET_H
#define SL_PROBLEM_INLET_H

#include "problem/boundary.h"

/* The patch's `profile`, on the whole boundary. NULL if memory is short. */
double *sl_developed_profile(sl_pool *pool, const sl_boundary *boundary,
                             const sl_boundary_patch *patch);

#endif
