/* The boundary data that depend on the fields: wall fluxes, and the pressure of an opening. */
#ifndef SL_PROBLEM_BOUNDARY_LAWS_H
#define SL_PROBLEM_BOUNDARY_LAWS_H

#include "problem/boundary.h"

bool sl_boundary_has_laws(const sl_boundary *boundary);

/* Gives each flux that rises with its own scalar a Robin term, from its slope at the case's initial
 * values, so that the diffusion system holds the stiff part. Part of sl_problem_create. */
bool sl_boundary_linearise(sl_boundary *boundary, sl_error *error);

/* Sets them from the fields, at the boundary's time. For a solve, a flux is less its Robin term. */
bool sl_boundary_apply_laws(sl_boundary *boundary, const double *fields, bool for_solve,
                            sl_error *error);

/* The whole pressure on an opening. */
static inline double sl_boundary_pressure(const sl_boundary *boundary, int b, int mode) {
    return sl_boundary_row(boundary, sl_pressure_row(boundary->spec), b)[mode] +
           boundary->head[b * boundary->space->modes + mode];
}

#endif
