/* The sources that depend on the fields, at the points of the rule for formulas. */
#ifndef SL_PROBLEM_SOURCE_LAWS_H
#define SL_PROBLEM_SOURCE_LAWS_H

#include "case/case.h"
#include "problem/prescribed.h"

typedef struct sl_source_laws sl_source_laws;

/* For a case that has some. They fill their fields of `sources`. */
sl_source_laws *sl_source_laws_create(sl_pool *pool, const sl_case *spec, sl_prescribed *sources,
                                      sl_error *error);

/* Sets the sources from the fields, at their time. */
bool sl_source_laws_apply(const sl_source_laws *laws, const double *fields, sl_error *error);

/* With J the derivatives of the sources by the fields, a rate is the greatest root of |J_ij J_ji|.
 */
typedef struct {
    double of_velocity, of_scalars;
    double drag; /* the least of -J_uu and -J_vv anywhere, or 0 */
} sl_source_rates;

sl_source_rates sl_source_laws_rates(const sl_source_laws *laws, const double *fields);

/* change = (1 - a (J + shift))^-1 change, point by point, for the velocity or for the scalars.
 * False where they grow faster than 1 / a. */
bool sl_source_laws_damp(const sl_source_laws *laws, bool of_velocity, const double *fields,
                         double a, double shift, double *change);

/* slopes[i][j] is the mean derivative of field i's source by field j, after a step. */
void sl_source_laws_mean_slopes(const sl_source_laws *laws, const double *before,
                                const double *after, double *slopes);

#endif
