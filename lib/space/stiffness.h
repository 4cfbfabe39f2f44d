/* K = Q^T M^-1 Q, the operator of the paper's diffusion and pressure systems (section 3.3).
 *
 * It equals -sl_divergence(sl_gradient(c)), but is applied in two passes that never form the dual
 * field: take each triangle's traces; then turn the traces on both sides of its edges into fluxes,
 * and multiply fluxes and coefficients by one reference matrix. */
#ifndef SL_SPACE_STIFFNESS_H
#define SL_SPACE_STIFFNESS_H

#include "space/constraint.h"
#include "space/space.h"

typedef struct {
    const sl_space *space;
    sl_stiffness_data data;
    sl_matrix to_traces; /* from coefficients */
    sl_matrix from_rows; /* to moments */
    size_t traces_size;
    double *traces; /* work, for two components */
} sl_stiffness;

sl_stiffness *sl_stiffness_create(sl_pool *pool, const sl_space *space, sl_error *error);

/* mass M + weight K, on a scalar or on a vector of two components. */
typedef struct {
    const sl_stiffness *stiffness;
    int components;
    const sl_constraint *constraints; /* [boundary side] */
    double mass, weight;
} sl_system;

/* y = A x. The second also returns x . y, for which the ranks must meet. */
void sl_system_multiply(const sl_system *system, const double *x, double *y);
double sl_system_apply(const sl_system *system, const double *x, double *y);

/* Adds what Dirichlet values [component][boundary side][modes] bring to the right-hand side. */
void sl_system_add_boundary(const sl_system *system, const double *values, double *moments);

/* Blocks [trial function][stride] of K. The first is that of a triangle with itself, without its
 * boundary sides. The second is that of the triangle across a side on this one, or what a straight
 * boundary side adds to the first when it is fixed. */
void sl_stiffness_own_block(const sl_stiffness *stiffness, int t, double *block);
void sl_stiffness_side_block(const sl_stiffness *stiffness, int side, double *block);
/* What any boundary side adds under its condition, from one component to another. It is the block
 * times the factor returned. */
double sl_system_boundary_block(const sl_system *system, int side, int test, int trial,
                                double *block);

/* The block of the whole system for one component of a triangle with itself. */
void sl_system_diagonal_block(const sl_system *system, int component, int t, double *block);
/* True if a condition ties one component to the other. */
bool sl_system_couples(const sl_system *system);
/* True if both components have the same condition on every side. */
bool sl_system_is_isotropic(const sl_system *system);

/* One mode, along a straight side that is fixed to `value` in that mode, of the dual gradient's
 * outward component. */
double sl_stiffness_boundary_slope(const sl_stiffness *stiffness, int side, const double *field,
                                   int mode, double value);

/* The operations of one application to a scalar on one triangle, without those on padding. */
double sl_stiffness_flops(const sl_stiffness *stiffness);

#endif
