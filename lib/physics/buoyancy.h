/* Gravity in Boussinesq's form (paper, section 2). */
#ifndef SL_PHYSICS_BUOYANCY_H
#define SL_PHYSICS_BUOYANCY_H

#include "problem/problem.h"

/* Adds a (1 - sum of expansion (scalar - reference)) gravity to a velocity. */
void sl_add_buoyancy(const sl_problem *problem, const double *fields, double a, double *velocity);

#endif
