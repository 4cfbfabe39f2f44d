/* What the equations keep for ever, so that a leap towards a steady state must keep it too: the
 * mean of an unknown, on each piece of the mesh where nothing ties it to a value. Transport lets
 * such a mean drift a little, and leaps would follow the drift to its end. */
#ifndef SL_TIME_INVARIANTS_H
#define SL_TIME_INVARIANTS_H

#include "problem/problem.h"

typedef struct {
    const sl_problem *problem;
    const sl_nullspace *means[SL_MAX_UNKNOWNS]; /* NULL for an unknown without any */
} sl_invariants;

/* Refuses a problem whose steady state may depend on its past in any other way. */
bool sl_invariants_find(sl_pool *pool, const sl_problem *problem, sl_invariants *invariants,
                        sl_error *error);

/* Shifts the fields so that they have those of the reference. */
void sl_invariants_restore(const sl_invariants *invariants, const double *reference,
                           double *fields);

#endif
