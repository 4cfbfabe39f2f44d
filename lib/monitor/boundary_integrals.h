/* Forces on a part of the boundary, and fluxes out of the fluid through it. They use the dual
 * gradient, so they are the fluxes that the scheme itself balances. */
#ifndef SL_MONITOR_BOUNDARY_INTEGRALS_H
#define SL_MONITOR_BOUNDARY_INTEGRALS_H

#include "problem/boundary.h"
#include "space/stiffness.h"

/* They are force_x, force_y and volume_flux if there is a flow, and then each scalar's flux. The
 * torque about the origin is apart from that list. */
enum { SL_FORCE_X, SL_FORCE_Y, SL_VOLUME_FLUX, SL_OF_FLOW };
enum { SL_TORQUE = SL_MAX_UNKNOWNS + 2, SL_MAX_INTEGRALS };
int sl_integral_count(const sl_case *spec);
typedef struct {
    char text[SL_MAX_NAME + sizeof "_flux"];
} sl_column_name;
sl_column_name sl_integral_name(const sl_case *spec, int integral);

/* A group of the mesh, or for "*" the whole boundary. */
bool sl_boundary_part(const sl_space *space, const char *name, sl_group *part, sl_error *error);

/* The boundary must be at the time of the fields. */
void sl_boundary_integrals(const sl_boundary *boundary, const sl_stiffness *stiffness,
                           const sl_group *part, const double *fields,
                           double integrals[SL_MAX_INTEGRALS]);

#endif
