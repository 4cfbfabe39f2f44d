/* The steady state of a problem, whether it is stable or not. From afar it is sought at a low
 * degree first, where factors are cheap; the case's own degree then needs one or two. */
#ifndef SL_NEWTON_STEADY_H
#define SL_NEWTON_STEADY_H

#include "newton/continuation.h"

typedef struct {
    double time; /* of the data */
    bool is_near;
    const volatile sig_atomic_t *interrupted;
} sl_steady_request;

typedef struct {
    int cheap;                   /* factorisations at lower degrees */
    sl_continuation_report last; /* at the case's; its changes are those of the first set */
    bool is_lost;                /* it has failed for want of a steady state */
} sl_steady_report;

/* In place, on the fields of a state. They give the totals that are kept. */
bool sl_find_steady(sl_problem *problem, const sl_steady_request *request, double *fields,
                    sl_steady_report *report, sl_error *error);

/* The same case at another degree, or with a whole space, off the ranks. */
sl_problem *sl_problem_vary(sl_pool *pool, const sl_problem *problem, const sl_space *space,
                            int degree, sl_error *error);

#endif
