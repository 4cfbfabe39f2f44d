/* The implicit part of a step at fixed points, q = r - a M^-1 R(q), by Newton's method with factors
 * that are kept while they serve. */
#ifndef SL_NEWTON_UPWIND_H
#define SL_NEWTON_UPWIND_H

#include "physics/implicit.h"
#include "physics/limiter.h"
#include "problem/problem.h"

/* What the factors were made from. It is part of a state, so a resumed run makes the same ones. */
typedef struct {
    double *fields;
    double time, weight; /* the second is 0 before the first step */
    int serial;          /* which tells them from others within one process */
} sl_anchor;

typedef struct sl_upwind sl_upwind;

sl_upwind *sl_upwind_create(sl_pool *pool, sl_problem *problem, const sl_limiter *limiter,
                            sl_error *error);

/* The stage needs a guess. Leaves the problem's data at its time. */
bool sl_upwind_solve(sl_upwind *upwind, const sl_stage *stage, sl_anchor *anchor,
                     sl_solve_tally *tally, sl_error *error);

/* What rounding leaves in an unknown of the fields last solved for. */
double sl_upwind_rounding(const sl_upwind *upwind, const sl_unknown *unknown, const double *fields);

/* Fits the velocity of a state to the boundary and to continuity, by one linearised step that is
 * too short for anything else. It is for solids, of which the dual grid knows nothing. Gives the
 * misfit, over the size; what is within `slight` is left. */
bool sl_upwind_fit(sl_upwind *upwind, double time, double slight, double *fields, double *misfit,
                   sl_error *error);

#endif
