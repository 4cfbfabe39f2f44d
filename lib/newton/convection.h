/* Transport, pressure and forces at fixed points: what the scheme becomes as its step goes to zero.
 * For a carried field q, with [q] the value inside less that outside,
 *
 *   momentum, scalars   (phi, v . grad q) + <phi, max(-F, 0) [q]>
 *   momentum alone      (phi, grad p - forces) - <phi, w n [p]>
 *   continuity          -(grad phi, v) + <phi, F>
 *
 * F is the flux of volume. Between triangles it is mean(v) . n + gamma [p], where the mean has the
 * dual cell's weights w, and 1 / gamma = hypot(nu (p+1)(p+2) / inradius, mean(v)). Since transport
 * and continuity share F, a uniform field stays uniform and every total is kept. */
#ifndef SL_NEWTON_CONVECTION_H
#define SL_NEWTON_CONVECTION_H

#include "newton/coupled.h"
#include "newton/points.h"

/* One evaluation. Its arrays of fields go on over the ghosts. */
typedef struct {
    const sl_problem *problem;
    const sl_points *points;
    const sl_coupled *set;
    const double *fields[SL_MAX_FIELDS], *wind[2];
    double least_speed;            /* of 1 / gamma */
    double *moments;               /* of the set's fields; or NULL, */
    const sl_block_matrix *matrix; /* and then their derivatives */
} sl_terms;

/* Adds those that triangle t tests. */
void sl_convect_cell(const sl_terms *terms, int t);
void sl_convect_side(const sl_terms *terms, int side);

static inline const double *sl_terms_field(const sl_terms *terms, int f, const sl_site *site) {
    return terms->fields[f] + sl_at(terms->problem->space, 0, site->triangle);
}

static inline double *sl_terms_moments(const sl_terms *terms, int slot, int t) {
    return terms->moments + sl_at(terms->problem->space, slot, t);
}

/* That of the flow, or the wind. */
void sl_terms_velocity(const sl_terms *terms, const sl_site *site, sl_vec *velocity);

#endif
