/* The table of sl-err: errors, and orders between successive runs of one series. A series shares
 * its scheme, transport, degree, viscosity, end and field. */
#ifndef SL_ANALYSIS_CONVERGENCE_H
#define SL_ANALYSIS_CONVERGENCE_H

#include "base/table.h"

typedef struct {
    const char *label, *scheme, *transport, *field;
    int degree, triangles, refine;
    bool finished;
    double end; /* infinite for a run to a steady state */
    double r_in, dt, viscosity, l2, order;
} sl_error_row;

typedef struct {
    sl_pool *pool;
    const char *const *fields; /* ends with NULL; empty for all that can be measured */
    const char *against;       /* a run, or NULL for the exact solution */
    int count;
    sl_error_row *rows;
} sl_convergence;

bool sl_convergence_add(sl_convergence *study, const char *path, sl_error *error);
void sl_convergence_table(const sl_convergence *study, sl_table *table);
/* A limit that is NAN is not checked. */
bool sl_convergence_check(const sl_convergence *study, double most_error, double least_order,
                          sl_error *error);

#endif
