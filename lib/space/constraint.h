/* What is fixed on a boundary side: the projector onto the components that have a Dirichlet
 * condition. There the gradient keeps its jump term; elsewhere the flux is zero. A slip wall has
 * n n^T. A scalar uses the first entry alone. */
#ifndef SL_SPACE_CONSTRAINT_H
#define SL_SPACE_CONSTRAINT_H

#include <stdbool.h>

typedef struct {
    double fixed[2][2];
    bool slips;       /* on a curve, n is then that of each point */
    double robin;     /* K holds this times the integral along the side of what is not fixed */
    bool only_inflow; /* a scalar that is not fixed has a value, for fluid that enters, and no flux
                       */
} sl_constraint;

#endif
