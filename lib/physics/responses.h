/* Solves a stage's flow together with the multipliers of problem/lumps.h. The flow is linear in
 * them, so it is solved with their guesses, and corrected by its response to each. */
#ifndef SL_PHYSICS_RESPONSES_H
#define SL_PHYSICS_RESPONSES_H

#include "physics/projection.h"

/* With the stage's velocity holding its right-hand side. */
typedef bool sl_flow_solver(void *context, const sl_stage *stage, sl_solve_tally *tally,
                            sl_error *error);

typedef struct {
    const sl_problem *problem;
    sl_flow_solver *solve;
    void *context;
    double weight;     /* that they are for */
    double *responses; /* [lump] to a unit of it, with no other data */
    double *work, *data;
} sl_responses;

sl_responses sl_responses_create(sl_pool *pool, const sl_problem *problem, sl_flow_solver *solve,
                                 void *context);
bool sl_responses_solve(sl_responses *responses, const sl_stage *stage, sl_solve_tally *tally,
                        sl_error *error);

/* Adds to a velocity without divergence the least that gives it the bulk velocity. */
bool sl_fit_bulk(const sl_projection *projection, double *velocity, sl_solve_tally *tally,
                 sl_error *error);

#endif
