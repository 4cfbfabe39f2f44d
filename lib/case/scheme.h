/* The time schemes, as named tables. time/imex.c and time/bdf.c read them. */
#ifndef SL_CASE_SCHEME_H
#define SL_CASE_SCHEME_H

enum { SL_SCHEMES = 8, SL_MAX_STAGES = 4, SL_MAX_LEVELS = 4 };

typedef struct {
    const char *name;
    int order;
    int stages; /* of an IMEX Runge-Kutta scheme; 0 for the backward differentiation formula */
    double explicit_a[SL_MAX_STAGES][SL_MAX_STAGES], implicit_a[SL_MAX_STAGES][SL_MAX_STAGES];
    double b[SL_MAX_STAGES];
} sl_scheme;

extern const sl_scheme sl_schemes[SL_SCHEMES];

/* The weights of one multistep step, for states at these ages before its start (the first is 0):
 * the mean over the step is sum(mean[j] W_j), and q = sum(past[j] W_j) + implicit dq/dt at its end.
 */
typedef struct {
    double mean[SL_MAX_LEVELS], past[SL_MAX_LEVELS], implicit;
} sl_multistep_weights;

sl_multistep_weights sl_multistep(int levels, const double *ages, double step);

#endif
