/* Between a field and Legendre's modes along one side, straight or curved. */
#ifndef SL_SPACE_SIDE_H
#define SL_SPACE_SIDE_H

#include "space/space.h"

/* Adds to the moments the integrals of phi_n times `factor` times a function along a side. */
void sl_side_add_moments(const sl_space *space, int side, double factor, const double *modes,
                         double *moments);
/* The same, for a flux that is given for each length of the chord. */
void sl_chord_add_moments(const sl_space *space, int side, double factor, const double *modes,
                          double *moments);
/* A field along a side, in Legendre's basis. */
void sl_side_trace(const sl_space *space, int side, const double *field, double *modes);

#endif
