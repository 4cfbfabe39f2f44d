/* The terms of problem/material.h that a triangle tests, and what else a solid needs. The Jacobian
 * is exact, but that k counts as given where it multiplies a jump that tests a gradient. */
#ifndef SL_NEWTON_CONDUCTION_H
#define SL_NEWTON_CONDUCTION_H

#include "newton/convection.h"

/* Adds those of one unknown. False where its k is negative or not finite. */
bool sl_conduct(const sl_terms *terms, const sl_unknown *unknown, int t);

/* The viscosity at the points of a side's site. */
void sl_site_viscosity(const sl_terms *terms, const sl_site *site, double *viscosity);

/* In a solid, the rows of the pressure and of what does not live there draw them to zero. */
void sl_pin_solid(const sl_terms *terms, int t);

#endif
