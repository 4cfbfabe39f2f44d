/* Preconditioned conjugate gradients, with no matrix stored (paper, section 3.3). */
#ifndef SL_LINEAR_CG_H
#define SL_LINEAR_CG_H

#include "linear/multilevel.h"

typedef struct {
    int iterations;
    double residual; /* relative to the right-hand side; 0 for a factorisation */
    int worst; /* after a failure, the whole mesh's triangle with the largest residual, or -1 */
} sl_solve_report;

typedef struct {
    double tolerance; /* on the relative residual */
    double floor;     /* a right-hand side counts as at least this large */
    int most_iterations;
    double *work;        /* four vectors */
    double extra_digits; /* to gain beyond that, as far as the iterations last */
} sl_cg_options;

/* x holds the first guess. */
bool sl_cg_solve(const sl_system *system, sl_multilevel *preconditioner,
                 const sl_cg_options *options, const double *moments, double *x,
                 sl_solve_report *report, sl_error *error);

#endif
