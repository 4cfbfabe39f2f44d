/* The sources that depend on the fields, at the points of the rule for formulas. */
#ifndef SL_PROBLEM_SOURCE_LAWS_H
#define SL_PROBLEM_SOURCE_LAWS_H

#include "case/case.h"
#include "problem/prescribed.h"

typedef struct sl_source_laws sl_source_laws;

/* NULL if there are none, or memory is short. They fill their fields of `sources`. */
sl_source_laws *sl_source_laws_create(sl_pool *pool, const sl_case *spec, sl_prescribed *sources);

/* Sets the sources from the fields, at their time. */
bool sl_source_laws_apply(const sl_source_laws *laws, const double *fields, sl_error *error);

/* With J the derivatives of the sources by the fields, the greatest root of |J_ii^2| or |J_ij
 * J_ji|: how fast they act. */
double sl_source_laws_rate(const sl_source_laws *laws, const double *fields);

/* change = (1 - a J)^-1 change, point by point. False where the sources grow faster than 1 / a. */
bool sl_source_laws_damp(const sl_source_laws *laws, const double *fields, double a,
                         double *change);

#endif
