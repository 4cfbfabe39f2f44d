/* The terms of a curved side. Its dual cell reaches from the curve to the centroid, and holds all
 * polynomials of degree p.
 *
 * With J the part of u - g that the condition fixes, the dual gradient there is grad u less the
 * lifting of J n. Its energy adds to K
 *
 *   - <J(u), dv/dn> - <J(v), du/dn> + <J(v), lift J(u)>,
 *
 * and a slip wall adds - <curvature u_t, v_t>, which frees it of shear stress and so leaves a rigid
 * rotation alone. With a slip length, its inverse is taken from the curvature. */
#ifndef SL_SPACE_WALL_H
#define SL_SPACE_WALL_H

#include "space/constraint.h"
#include "space/space.h"

/* Part of sl_space_create. */
bool sl_walls_create(sl_pool *pool, sl_space *space, sl_error *error);
void sl_wall_rule(double place[SL_WALL_POINTS], double share[SL_WALL_POINTS]);

/* Between values at the points and Legendre's modes along the chord. */
void sl_wall_from_modes(const sl_space *space, const double *modes, double *values);
void sl_wall_to_modes(const sl_space *space, const sl_wall *wall, const double *values,
                      double *modes);

/* One component of a field at the points. */
typedef struct {
    double value[SL_WALL_POINTS];
    double jump[SL_WALL_POINTS];  /* J */
    double slope[SL_WALL_POINTS]; /* the outward derivative that the scheme balances */
} sl_wall_trace;

/* For each component, the coefficients on the triangle and the modes of g. Either may be NULL, for
 * zero. */
typedef struct {
    int components;
    const sl_constraint *constraint;
    const double *field[2], *data[2];
} sl_wall_input;

void sl_wall_take_traces(const sl_space *space, const sl_wall *wall, const sl_wall_input *input,
                         sl_wall_trace traces[2]);
/* What the side adds to K u, for the component of this trace. */
void sl_wall_stiffness(const sl_space *space, const sl_wall *wall, const sl_wall_trace *trace,
                       double *moments);
/* The same for each basis function of the trial component, as [basis function][stride]. */
void sl_wall_block(const sl_space *space, const sl_wall *wall, const sl_constraint *constraint,
                   int test, int trial, double *block);
/* Adds the integrals along the curve of phi_n times `factor` times the values. */
void sl_wall_add_moments(const sl_space *space, const sl_wall *wall, double factor,
                         const double *values, double *moments);

#endif
