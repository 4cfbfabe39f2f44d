/* Integrals over the mesh of a run's last loaded snapshot: errors, and formulas of its fields. */
#ifndef SL_ANALYSIS_NORM_H
#define SL_ANALYSIS_NORM_H

#include "io/result.h"

/* What sl-err measures: the velocity, the pressure or a scalar. */
typedef struct {
    const char *name;
    int field, components;
} sl_measured;

/* Lists those of a case in that order, and returns their count. */
int sl_measured_list(const sl_case *spec, sl_measured list[SL_MAX_FIELDS]);

/* The L2 distance to the case's [exact], or if `other` is not NULL to its loaded snapshot. The
 * pressure's mean is removed wherever no outflow fixes it. */
bool sl_error_norm(const sl_result *run, const sl_result *other, sl_measured measured, double *norm,
                   sl_error *error);

/* For each triangle, the mean that is removed from the distance of its pressure to [exact]. */
bool sl_pressure_offsets(const sl_result *run, double *offsets, sl_error *error);

#endif
