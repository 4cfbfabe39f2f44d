/* The interface of every linear solve: conjugate gradients or a factorisation behind it. */
#ifndef SL_LINEAR_SOLVER_H
#define SL_LINEAR_SOLVER_H

#include "linear/cg.h"
#include "linear/elimination.h"

typedef enum { SL_SOLVER_AUTO, SL_SOLVER_CG, SL_SOLVER_DIRECT } sl_solver_method;

typedef struct {
    sl_solver_method method;
    double tolerance;
    int most_iterations;
    double extra_digits; /* that iterations must gain beyond the tolerance */
} sl_solver_options;

/* What the solvers of one space share. */
typedef struct {
    sl_solver_options options;
    int systems;         /* that may each want a factor, if more than five */
    double *work;        /* SL_SOLVER_WORK fields for each component */
    sl_elimination plan; /* made when the first solver needs it */
} sl_solver_context;

enum { SL_SOLVER_WORK = 4 };

/* One solve. The choice of `auto` depends on nothing else but the mesh and the machine's memory,
 * so a resumed run repeats it. */
typedef struct {
    double weight;
    double typical_weight; /* one value for all the stages of a step */
    double expected;       /* solves with this typical weight that are likely to come */
    double floor;          /* see sl_cg_options */
    bool correction;       /* x holds no guess, and an outer iteration mends a small error */
    bool is_calm; /* the fields are almost at rest, which the rounding of floats would disturb */
} sl_solve_request;

typedef struct sl_solver sl_solver;

/* The system's weight is given with each solve. A system with no mass may be singular: then the
 * right-hand side is balanced in place, and the solution has no mean. */
sl_solver *sl_solver_create(sl_pool *pool, const sl_system *system, sl_solver_context *context,
                            sl_error *error);
/* x holds the first guess. */
bool sl_solver_solve(sl_solver *solver, const sl_solve_request *request, double *moments, double *x,
                     sl_solve_report *report, sl_error *error);

#endif
