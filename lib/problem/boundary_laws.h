/* The boundary data that depend on the fields: wall fluxes, and the pressure of an opening. */
#ifndef SL_PROBLEM_BOUNDARY_LAWS_H
#define SL_PROBLEM_BOUNDARY_LAWS_H

#include "problem/boundary.h"

bool sl_boundary_has_flux_laws(const sl_boundary *boundary);
bool sl_boundary_has_total_pressure(const sl_boundary *boundary);

/* Derives the fluxes. Each that rises with its own scalar gets a Robin term, from its slope at the
 * case's initial values, so that the diffusion system holds that part. Part of sl_problem_create.
 */
bool sl_boundary_linearise(sl_pool *pool, sl_boundary *boundary, sl_error *error);

/* These set them from the fields, at the boundary's time: all; the pressures; or the fluxes, which
 * for a solve are less their Robin term. Below zero, a flux that rises with its own amount goes on
 * along its tangent, and any other stays level. */
bool sl_boundary_apply_laws(sl_boundary *boundary, const double *fields, sl_error *error);
void sl_boundary_apply_heads(sl_boundary *boundary, const double *fields);
bool sl_boundary_apply_fluxes(sl_boundary *boundary, const double *fields, bool for_solve,
                              sl_error *error);

/* The block [trial][stride] that takes field f to the moments of the change of a scalar's flux for
 * a solve, on side b. Returns the greatest slope. `unit` and `moments` are a field of work each. */
double sl_flux_block(const sl_boundary *boundary, int b, const sl_unknown *scalar, int f,
                     const double *fields, double *unit, double *moments, double *block);

/* As sl_problem_meets_pole. */
bool sl_boundary_meets_pole(const sl_boundary *boundary, const double *from, const double *to);

/* The whole pressure on an opening. */
static inline double sl_boundary_pressure(const sl_boundary *boundary, int b, int mode) {
    return sl_boundary_row(boundary, sl_pressure_row(boundary->spec), b)[mode] +
           boundary->head[b * boundary->space->modes + mode] +
           (mode ? 0 : boundary->raised[boundary->opening[b] - boundary->spec->boundaries]);
}

#endif
