/* Integrals over the true domain of a triangle with a curved side. There the basis is not
 * orthogonal, and coefficient 0 is not the mean. */
#ifndef SL_SPACE_CURVED_H
#define SL_SPACE_CURVED_H

#include "space/space.h"

/* Part of sl_space_create. */
bool sl_curved_cells_create(sl_pool *pool, sl_space *space, sl_error *error);

double sl_true_area(const sl_space *space, int t);
/* What the mean over triangle t has beyond coefficient 0. `c` is its coefficients. */
double sl_mean_excess(const sl_space *space, int t, const double *c);
/* What the slivers of a cell add to the integral of a field. */
double sl_sliver_integral(const sl_space *space, const sl_curved_cell *cell, const double *field);
/* And to the moments of a constant, which this adds. */
void sl_add_sliver_moments(const sl_space *space, const sl_curved_cell *cell, double constant,
                           double *moments);

/* Moves a rule onto the true domain. Its weights then sum to the true area over the straight one.
 */
void sl_rule_bend(const sl_mesh *mesh, int t, const sl_rule *rule, sl_rule *bent);

typedef struct {
    sl_rule rule;
    sl_matrix from_points; /* the best fit of a degree, which is exact for a polynomial */
} sl_bent_rule;

/* One for each curved cell. */
sl_bent_rule *sl_bent_rules_create(sl_pool *pool, const sl_space *space, const sl_rule *rule,
                                   int degree);

#endif
