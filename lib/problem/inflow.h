/* What the boundary conditions mean for the paths and for the volume of fluid. */
#ifndef SL_PROBLEM_INFLOW_H
#define SL_PROBLEM_INFLOW_H

#include "linear/nullspace.h"
#include "problem/boundary.h"

sl_inflow sl_inflow_create(sl_pool *pool, const sl_boundary *boundary);

/* Gathers the data of the step that starts at `time`, and marks the open sides.
 *
 * Fluid that turns back through an outflow enters at rest. It then brings no energy, which is what
 * lets vortices leave. */
bool sl_inflow_prepare(sl_inflow *inflow, sl_boundary *boundary, double time, double step,
                       const sl_walker *walker, sl_error *error);

/* Lists the corners where the prescribed velocity jumps. */
void sl_find_singularities(const sl_boundary *boundary, sl_transport *transport);

/* Refuses a net flow into or out of a piece of the mesh that has no outflow. */
bool sl_inflow_check_balance(const sl_boundary *boundary, const sl_nullspace *pieces,
                             sl_error *error);

/* The volume that the prescribed velocity or the wind brings in, in unit time. */
double sl_inflow_volume(const sl_boundary *boundary);

/* Adds `factor` times the moments of the prescribed outward velocity. */
void sl_inflow_add_moments(const sl_boundary *boundary, double factor, double *moments);

#endif
