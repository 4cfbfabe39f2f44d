/* One attempt at a step, as the two families of schemes see it. */
#ifndef SL_TIME_STEP_H
#define SL_TIME_STEP_H

#include "physics/stage.h"
#include "problem/rates.h"
#include "time/state.h"

/* A scheme reads `now` and fills the arrays of `next`, which starts with the numbers and the
 * pressure of `now`. So a step that fails has changed nothing. One that fails with transport->lost
 * set leaves the error to its caller. */
typedef struct {
    const sl_state *now;
    sl_state *next;
    sl_step_plan plan;
    int order;
    sl_rates rates;
    sl_physics *physics;
    sl_transport *transport;
    sl_inflow *inflow; /* with the data of this step */
    sl_solve_tally *tally;
    sl_upwind *upwind; /* or NULL */
} sl_attempt;

/* Tells the solvers the implicit weight that is typical of this step. */
void sl_note_weight(sl_state *next, double typical);

/* Solves q = r + a H(q) at a time, as stage `index` of the step. Leaves q in the next state. */
bool sl_solve_implicit(const sl_attempt *step, int index, double time, double a, const double *r,
                       const double *guess, const double *before, double *tendency,
                       sl_error *error);

#endif
