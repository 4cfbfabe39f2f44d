/* The operators between the main and the dual grid (paper, sections 3.3 and 4).
 *
 * Every dual field that the scheme meets is one polynomial on each main triangle, plus on each
 * sub-triangle the multiples of l_k (see reference.h) that bring its trace to the edge's modes. A
 * curved side has no such modes: its cell adds the lifting of a jump (see wall.h). */
#ifndef SL_SPACE_DUAL_H
#define SL_SPACE_DUAL_H

#include "space/constraint.h"
#include "space/space.h"

/* A vector on the dual grid. */
typedef struct {
    double *cell; /* two fields */
    double *edge; /* [2][triangle][3][modes], padded; each side has a copy, in its own direction */
    double *wall; /* [curve][point] that jump */
} sl_dual_vector;

/* What the loops over the sides need of one. */
typedef struct {
    int other,
        beyond;   /* the triangle across it and that side's place in it; on the boundary, its own */
    int boundary; /* its place among the boundary's sides, or -1 */
    double share; /* of the other triangle in the area of both */
    sl_vec normal;    /* outward, times the length; zero on a curved wall */
    double over_area; /* of the dual cell */
} sl_dual_side;

typedef struct {
    const sl_space *space;
    sl_dual_side *sides;
    int edge_stride;
    size_t edge_size;
    sl_inverse *to_gradient,
        *to_flux; /* [triangle] from derivatives by xi and eta; and to the fluxes across those */
    sl_matrix trace, lift, gradient[2];
    sl_matrix divergence[2]
                        [2]; /* [cell or edge][xi or eta] from those fluxes, with every side open */
    sl_matrix volume[2];     /* the same from a polynomial, with none */
    sl_matrix interior;      /* what is left of a polynomial without the lifts of its traces */
    double *traces;          /* work */
} sl_dual_grid;

sl_dual_grid *sl_dual_grid_create(sl_pool *pool, const sl_space *space, sl_error *error);
sl_dual_vector sl_dual_vector_create(sl_pool *pool, const sl_dual_grid *grid);

static inline size_t sl_edge_at(const sl_dual_grid *grid, int component, int side) {
    return (size_t)component * grid->edge_size + (size_t)(side / 3) * (size_t)grid->edge_stride +
           (size_t)(side % 3 * grid->space->modes);
}

/* The L2 projections, the paper's L_md and L_dm, of a vector. */
void sl_main_to_dual(const sl_dual_grid *grid, const double *vector, sl_dual_vector dual);
void sl_dual_to_main(const sl_dual_grid *grid, sl_dual_vector dual, double *vector);

/* M^-1 Q c. The scalar is zero on the boundary sides that `constraints` fixes. */
void sl_gradient(const sl_dual_grid *grid, const sl_constraint *constraints, const double *scalar,
                 sl_dual_vector dual);
/* Adds what the scalar having these modes on a fixed side, rather than zero, brings. */
void sl_gradient_add_side(const sl_dual_grid *grid, int side, const double *modes,
                          sl_dual_vector dual);
/* D v = -Q^T v: the moments of the divergence, with no flux through the sides that are not fixed.
 */
void sl_divergence(const sl_dual_grid *grid, const sl_constraint *constraints, sl_dual_vector dual,
                   double *moments);

/* y += a x */
void sl_dual_add(const sl_dual_grid *grid, double a, sl_dual_vector x, sl_dual_vector y);

/* y += a times the projection onto the dual grid of x times a weight for each triangle, ghosts
 * included. */
void sl_dual_add_weighted(const sl_dual_grid *grid, double a, const double *weights,
                          sl_dual_vector x, sl_dual_vector y);

#endif
