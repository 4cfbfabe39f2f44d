/* What a flow needs before its first step: a pressure, and a velocity that fits the boundary. */
#ifndef SL_PHYSICS_INITIAL_FLOW_H
#define SL_PHYSICS_INITIAL_FLOW_H

#include "physics/projection.h"

/* The parts of a state that belong to its first instant. */
typedef struct {
    double time;
    double *fields, *tendency, *pressure_gradient;
} sl_initial_flow;

/* Finds the pressure and the velocity's tendency, from the velocity and the forces. The problem's
 * data must be at that time. */
bool sl_find_initial_pressure(const sl_projection *projection, const sl_initial_flow *flow,
                              sl_solve_tally *tally, sl_error *error);

/* Projects the velocity, and finds the pressure again. Data that do not fit the boundary would
 * otherwise give the first pressure an impulse, which the later steps would remember. */
bool sl_fit_initial_velocity(const sl_projection *projection, const sl_initial_flow *flow,
                             sl_solve_tally *tally, sl_error *error);

#endif
