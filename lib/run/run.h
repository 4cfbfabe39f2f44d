/* A whole run: its first state, the loop over steps, and what is saved when. */
#ifndef SL_RUN_RUN_H
#define SL_RUN_RUN_H

#include "io/result.h"
#include "time/stepper.h"

#include <signal.h>

typedef struct {
    const char *output;    /* NULL for standard output */
    const char *command;   /* for the document's history */
    const char *from;      /* a run to start from, or NULL */
    const double *perturb; /* the number of one of its modes, and an amplitude; or NULL */
    bool resume;
    bool steady; /* it finds the steady state, and takes no step */
    const volatile sig_atomic_t *interrupted;
    void (*progress)(double share, const sl_clock *clock); /* after each step; may be NULL */
    sl_profile *profile;
    const sl_ranks *ranks; /* or NULL */
} sl_run_options;

bool sl_run(sl_pool *pool, const sl_result *input, const sl_case *spec,
            const sl_run_options *options, sl_error *error);

/* Sets the unknowns and the time of the first state, from the case or from another run. */
bool sl_initial_state(sl_stepper *stepper, const sl_run_options *options, sl_error *error);

#endif
