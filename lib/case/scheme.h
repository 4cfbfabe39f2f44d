/* The time schemes, as named tables. time/imex.c and time/bdf.c read them. */
#ifndef SL_CASE_SCHEME_H
#define SL_CASE_SCHEME_H

#include <stdbool.h>

enum { SL_SCHEMES = 10, SL_MAX_STAGES = 4, SL_MAX_LEVELS = 5 };
enum { SL_AUTO_ORDER = 4 }; /* the highest that is stable while the step grows */

typedef struct {
    const char *name;
    int order;
    int stages; /* of an IMEX Runge-Kutta scheme; 0 for the backward differentiation formula */
    double explicit_a[SL_MAX_STAGES][SL_MAX_STAGES], implicit_a[SL_MAX_STAGES][SL_MAX_STAGES];
    double b[SL_MAX_STAGES];
    bool chooses_order; /* up to `order` */
} sl_scheme;

extern const sl_scheme sl_schemes[SL_SCHEMES];

const sl_scheme *sl_scheme_named(const char *name);

/* The weights of one multistep step, for states at these ages before its start (the first is 0):
 * the mean over the step is sum(mean[j] W_j), and q = sum(past[j] W_j) + implicit dq/dt at its end.
 */
typedef struct {
    double mean[SL_MAX_LEVELS], past[SL_MAX_LEVELS], implicit;
    double end[SL_MAX_LEVELS]; /* sum(end[j] W_j) is the extrapolation to its end */
} sl_multistep_weights;

sl_multistep_weights sl_multistep(int levels, const double *ages, double step);

#endif
