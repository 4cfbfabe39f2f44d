/* What the implicit solves of a stage, q = r + a H(q), have in common. */
#ifndef SL_PHYSICS_IMPLICIT_H
#define SL_PHYSICS_IMPLICIT_H

#include "linear/solver.h"

/* The tolerance is of the velocity, but a small wave on a steady flow is all in the step's change.
 * So where that is less than this share of the velocity, the tolerance shrinks with it. */
#define SL_SMALL_CHANGE 0.003

/* The weight a, with what the solvers need to choose between factoring and iterating. */
typedef struct {
    double a;
    double typical;  /* one value for all the stages of a step */
    double expected; /* solves that are likely to have it */
    bool is_calm;    /* see sl_solve_request */
} sl_weight;

/* The solves of one step. */
typedef struct {
    int pressure_iterations, diffusion_iterations; /* the most in one solve */
    int stokes_iterations, newton_iterations;
    double divergence; /* L2 norm, of the last stage on the dual grid */
    bool diverged;     /* a solve failed in its numbers, and not for want of memory */
    bool by_laws;      /* and it was that of the laws of the fields */
} sl_solve_tally;

/* One stage. A step has one or several. */
typedef struct {
    double time;
    sl_weight weight;
    int order;                    /* of its formula */
    bool last;                    /* of its step */
    const double *right;          /* r, for each carried field */
    const double *guess;          /* of q, to the order of the scheme; or NULL */
    const double *before;         /* a state on the right side of any pole: the last, or r */
    double scales[SL_MAX_FIELDS]; /* of each field's errors, or 0 */
    double wave_rate;             /* the greatest frequency of gravity waves */
    double drag;                  /* H holds minus this times the velocity, beside the sources */
    bool is_stiff;                /* its sources act within the step */
    bool is_weightless;           /* gravity is left out */
    double *fields; /* receives q; the pressure after it goes from the last stage's to this one's */
    double *tendency; /* receives H(q) */
    /* The rest is for a flow. */
    const double *last_velocity; /* at fixed points */
    double *pressure_gradient;   /* on the main grid; kept up with the pressure */
    double *pressure_change; /* what this stage changed it by in the last step, and then in this */
    double stretch;          /* this step over the last */
    /* The pressure is a divergence over the step, so after a step far shorter than the usual one
     * it is mostly noise. This is the share that is believed; the rest is extrapolated. */
    double pressure_share;
} sl_stage;

/* A linear system, and the field that its errors name. */
typedef struct {
    const char *name;
    bool is_pressure;
    sl_system system;
    sl_solver *solver;
} sl_equation;

sl_equation sl_equation_create(sl_pool *pool, const char *name, sl_system system,
                               sl_solver_context *context, sl_error *error);

/* x holds a guess. `moments` may change. */
bool sl_equation_solve(const sl_equation *equation, const sl_solve_request *request,
                       double *moments, double *x, sl_solve_tally *tally, sl_error *error);

#endif
