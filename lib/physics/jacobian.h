/* The linearised stage of the scalars that have laws, as fields:
 *
 *   A = 1 - a J + a M^-1 (kappa K + W),
 *
 * with J the slopes of the sources, and W those of the wall fluxes. It is solved by GCR under the
 * cheapest of three preconditioners that serves. */
#ifndef SL_PHYSICS_JACOBIAN_H
#define SL_PHYSICS_JACOBIAN_H

#include "linear/gcr.h"
#include "linear/lu.h"
#include "physics/diffusion.h"

typedef enum {
    SL_IN_TURN, /* the sources point by point, and then the diffusion of each scalar */
    SL_LOCAL,   /* each triangle's own block */
    SL_WHOLE,   /* the factors of A; on ranks, of each one's triangles */
} sl_jacobian_method;

typedef struct {
    sl_pool *pool;
    const sl_problem *problem;
    const sl_source_laws *laws;
    const sl_diffusion *diffusion[SL_MAX_FIELDS]; /* of each of the laws' fields */
    sl_gcr gcr;
    sl_weight weight;
    double stiffness; /* a times the sources' rate */
    sl_jacobian_method method;
    double *walls;          /* [boundary side][i][j] the blocks of W, less what K holds; or NULL */
    double *unit, *moments; /* work */
    sl_elimination plan;
    sl_lu factors[2]; /* local and whole, once they are needed */
    double *packed;
    bool is_factored, is_fresh; /* in this stage; and at the present slopes */
    uint64_t digest;            /* of what the whole factors were made from */
} sl_jacobian;

sl_jacobian sl_jacobian_create(sl_pool *pool, const sl_problem *problem, const sl_diffusion *all);

/* Takes the slopes at a state. Nothing is kept from before a stage's first. */
sl_source_rates sl_jacobian_set(sl_jacobian *jacobian, sl_weight weight, const double *fields,
                                bool is_first);

/* x = A^-1 residual, until what is left of that has fallen by `reduction`, in the norm of the gcr.
 * *solved tells if it has. False after an error. */
bool sl_jacobian_solve(sl_jacobian *jacobian, double reduction, double *residual, double *x,
                       bool *solved, sl_solve_tally *tally, sl_error *error);

#endif
