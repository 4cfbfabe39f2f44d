/* What a flow needs before its first step: a pressure, and a velocity that fits the boundary. */
#ifndef SL_PHYSICS_INITIAL_FLOW_H
#define SL_PHYSICS_INITIAL_FLOW_H

#include "physics/projection.h"

/* The parts of a state that belong to its first instant. The problem's data must be at its time. */
/* Of a velocity: a misfit below the first is left, and one above the second is a blow. */
#define SL_FITS 2e-3
#define SL_IMPULSIVE 2e-2

typedef struct {
    double time;
    double *fields, *tendency, *pressure_gradient;
    bool looks_back; /* for the boundary's rate of change, since the data jump after this time */
} sl_initial_flow;

/* Finds the velocity's tendency, and unless the fields have it already, the pressure. */
bool sl_find_initial_pressure(const sl_projection *projection, const sl_initial_flow *flow,
                              bool has_pressure, sl_solve_tally *tally, sl_error *error);

/* Projects a velocity that does not fit the boundary, and finds the pressure again. The first step
 * would otherwise give the pressure an impulse, which the later ones remember. Sets *impulsive if
 * the fluid or a wall starts with a jolt. */
bool sl_fit_initial_velocity(const sl_projection *projection, const sl_initial_flow *flow,
                             bool *impulsive, sl_solve_tally *tally, sl_error *error);

#endif
