/* What crosses a curve inside the fluid, along its normal, from the fields on it. Along the face of
 * a solid, it is what the scheme itself balances. */
#ifndef SL_MONITOR_CUT_INTEGRALS_H
#define SL_MONITOR_CUT_INTEGRALS_H

#include "monitor/boundary_integrals.h"
#include "problem/wind.h"
#include "space/region.h"

typedef struct {
    double integrals[SL_MAX_INTEGRALS]; /* as a boundary's; the force is on the fluid beyond */
    /* Each scalar's mean, weighted by the flow through the curve; a plain mean if there is none. */
    double bulk[SL_MAX_UNKNOWNS];
} sl_cut_values;

/* The boundary, and the wind if there is one, must be at the time of the fields. With solids on
 * ranks, `room` must hold the fields with their ghosts. */
sl_cut_values sl_cut_integrals(const sl_boundary *boundary, const sl_wind *wind,
                               const sl_region *cut, const double *fields, double *room);

sl_column_name sl_bulk_name(const sl_unknown *scalar);

#endif
