/* The operators on the reference triangle and the split dual cell (paper, sections 3.2 and 3.4).
 *
 * The dual space is the paper's: degree p on the two sub-triangles (side, centroid) of an edge,
 * continuous across it. Its basis here is not nodal. On a sub-triangle, let l_k be the polynomial
 * of least L2 norm whose trace on the edge is Legendre's L_k. The l_k are orthogonal to each other
 * and to every polynomial that vanishes on the edge, and have the mean square
 *
 *   m_k = 2 / ((p+1)(p+2) - k(k+1)).
 *
 * So the dual mass matrix A_l M_L + A_r M_R is diagonal, with (A_l + A_r) m_k for the p + 1 edge
 * modes, and only those modes couple two triangles. */
#ifndef SL_ELEMENT_REFERENCE_H
#define SL_ELEMENT_REFERENCE_H

#include "base/pool.h"
#include "element/quadrature.h"

typedef struct {
    int degree;
    int count;          /* basis functions on a triangle */
    int modes;          /* on an edge */
    double *gradient;   /* [2][count][count]: d phi_n / d xi, d eta in the basis */
    double *divergence; /* [2][count][count]: minus its transpose, the volume part of D */
    double *trace;      /* [3][count][modes]: phi_n on each side, in Legendre's basis */
    double *lift;       /* [3][modes][count]: l_k of each side, projected onto the triangle */
    double *dual_mass;  /* [modes]: m_k */
    sl_rule rule;       /* the points of the paper's projection */
} sl_reference;

/* Allocates the arrays, for a reader to fill. */
bool sl_reference_allocate(sl_pool *pool, int degree, sl_reference *reference, sl_error *error);
bool sl_reference_create(sl_pool *pool, int degree, sl_reference *reference, sl_error *error);

#endif
