/* Integrals over the mesh of a run's last loaded snapshot: errors, and formulas of its fields. */
#ifndef SL_ANALYSIS_NORM_H
#define SL_ANALYSIS_NORM_H

#include "io/result.h"

/* What sl-err can measure. */
typedef enum { SL_ERROR_VELOCITY, SL_ERROR_P, SL_ERROR_SCALAR, SL_ERROR_FIELDS } sl_error_field;

/* NULL if the run has no such field. */
const char *sl_error_field_name(const sl_result *run, int field);
bool sl_error_has_exact(const sl_result *run, int field);

/* The L2 distance to the case's [exact], or if `other` is not NULL to its loaded snapshot. The
 * pressure's mean is removed wherever no outflow fixes it. */
bool sl_error_norm(const sl_result *run, const sl_result *other, int field, double *norm,
                   sl_error *error);

/* The integral of a formula in x, y, t, the fields and the case's constants. */
bool sl_integrate(const sl_result *run, const char *text, double *integral, sl_error *error);

#endif
