/* Forces on a part of the boundary, and fluxes out of the fluid through it. They use the dual
 * gradient, so they are the fluxes that the scheme itself balances. */
#ifndef SL_MODEL_BOUNDARY_INTEGRALS_H
#define SL_MODEL_BOUNDARY_INTEGRALS_H

#include "problem/boundary.h"
#include "space/stiffness.h"

enum { SL_FORCE_X, SL_FORCE_Y, SL_VOLUME_FLUX, SL_SCALAR_FLUX, SL_INTEGRALS };
extern const char *const sl_integral_names[];

bool sl_integral_exists(const sl_case *problem, int integral);

/* A group of the mesh, or for "*" the whole boundary. */
bool sl_boundary_part(const sl_space *space, const char *name, sl_group *part, sl_error *error);

/* The boundary must be at the time of the fields. */
void sl_boundary_integrals(const sl_boundary *boundary, const sl_stiffness *stiffness,
                           const sl_group *part, const double *fields,
                           double integrals[SL_INTEGRALS]);

#endif
