/* The equations at fixed points, M dq/dt + R(q) = 0, and their exact Jacobian. R is the terms of
 * convection.h, plus kappa K q with the boundary's values and fluxes, less the sources. The
 * pressure's row is continuity, and has no M. Where a coefficient varies, the terms of
 * conduction.h take the place of K, and gamma's dependence on it is left out of the Jacobian. */
#ifndef SL_NEWTON_RESIDUAL_H
#define SL_NEWTON_RESIDUAL_H

#include "newton/convection.h"

typedef struct {
    sl_problem *problem;
    const sl_points *points;
    sl_source_laws *laws; /* of all the carried fields; or NULL */
    double least_speed;   /* see sl_terms; it must be positive without viscosity */
    double *ghosted;      /* on ranks, room for the fields and the wind with their ghosts */
    double *work;         /* two fields */
} sl_residual;

sl_residual *sl_residual_create(sl_pool *pool, sl_problem *problem, sl_error *error);

/* Brings the problem's data and its wind to this time. */
bool sl_residual_update(const sl_residual *residual, double time, sl_error *error);

/* These take the fields of a state, and fail where a law is not finite. The first gives the moments
 * of the set's fields. */
bool sl_residual_evaluate(const sl_residual *residual, const sl_coupled *set, const double *fields,
                          double *moments, sl_error *error);

/* Where nothing fixes the pressure, a spring holds one of its coefficients. */
bool sl_residual_linearise(const sl_residual *residual, const sl_coupled *set, const double *fields,
                           const sl_block_matrix *matrix, sl_error *error);

/* The rate at which a wind's divergence takes away a scalar's integral. */
double sl_residual_leak(const sl_residual *residual, const sl_unknown *scalar,
                        const double *fields);

#endif
