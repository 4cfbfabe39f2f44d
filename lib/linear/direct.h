/* The factorisation of a whole system. Its cost is known from the mesh, before it is made.
 *
 * From degree 2 on, each component is factored in blocks (blocked.h). CHOLMOD takes the lower
 * degrees, whose blocks are too small, and velocities that an oblique slip wall couples.
 *
 * Under a loose tolerance the blocks are kept in single precision, which halves the time of a
 * solve, and a factor also serves for weights near its own. The first guess is then corrected until
 * the tolerance is met. */
#ifndef SL_LINEAR_DIRECT_H
#define SL_LINEAR_DIRECT_H

#include "linear/blocked.h"
#include "linear/cholesky.h"

#define SL_SINGLE_FROM 1e-7 /* a tolerance */
#define SL_MOST_MISFIT 0.15 /* of a weight, for which another's factor still serves */

typedef struct {
    sl_pool *pool;
    const sl_nullspace *nullspace; /* of a singular system, or NULL */
    const sl_elimination *plan;
    int sets; /* components with a matrix of their own */
    bool in_blocks;
    double tolerance;
    double bytes; /* at most */
    sl_cholesky *matrix;
    sl_blocked *blocked;
    sl_blocked_factor factors[2][2]; /* [weight][set] */
    double roundings[2];             /* the relative error of a solve in single precision */
    double weights[2];               /* r1 alternates between two weights */
} sl_direct;

bool sl_direct_is_blocked(const sl_system *system);

sl_direct *sl_direct_create(sl_pool *pool, const sl_system *system, const sl_nullspace *nullspace,
                            const sl_elimination *plan, double tolerance, sl_error *error);

/* In nanoseconds of one thread. */
typedef struct {
    double setup, solve;
} sl_direct_costs;

sl_direct_costs sl_direct_cost(const sl_direct *direct, const sl_system *system, double weight);

typedef struct {
    double typical_weight; /* whose factor serves for those near it */
    bool rough;            /* x holds no guess, and two or three digits will do */
    bool is_calm;          /* see sl_solve_request */
    double *work;          /* two vectors */
} sl_direct_options;

bool sl_direct_solve(sl_direct *direct, const sl_system *system, const sl_direct_options *options,
                     const double *moments, double *x, sl_error *error);

#endif
