/* No mesh resolves a corner where the boundary's values jump, as at the end of a lid, and no step
 * follows the fluid round it. The estimates leave its neighbourhood out. */
#ifndef SL_TIME_SINGULARITIES_H
#define SL_TIME_SINGULARITIES_H

#include "time/step.h"

/* weights[t] is triangle t's share of the domain, or 0 beside such a corner. */
void sl_weigh_regular_triangles(const sl_problem *problem, const sl_attempt *step, double *weights);

#endif
