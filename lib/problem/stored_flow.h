/* The velocity of a stored flow, at the points of another mesh of its domain. */
#ifndef SL_PROBLEM_STORED_FLOW_H
#define SL_PROBLEM_STORED_FLOW_H

#include "io/result.h"
#include "problem/boundary.h"

typedef struct {
    const sl_result *run;
    sl_locator locator;
    sl_boundary *boundary;
} sl_stored_flow;

bool sl_stored_flow_create(sl_pool *pool, const sl_result *run, sl_stored_flow *flow,
                           sl_error *error);

/* At a point of the boundary, where it is what the flow's own conditions say: the fields meet those
 * only nearly, and would seem to cross the walls. */
sl_vec sl_stored_flow_on_boundary(const sl_stored_flow *flow, sl_vec point);

#endif
