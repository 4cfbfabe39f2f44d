/* A Cholesky factor whose entries are the dense blocks of pairs of triangles.
 *
 * elimination.h has the order and the pattern. The arithmetic is done here because the blocks suit
 * the vector kernels and the subtrees suit threads: CHOLMOD's own takes one thread, and spends most
 * of it on rearranging single entries. */
#ifndef SL_LINEAR_BLOCKED_H
#define SL_LINEAR_BLOCKED_H

#include "linear/nullspace.h"
#include "linear/schedule.h"
#include "space/stiffness.h"

/* What all the factors on one mesh share. */
typedef struct {
    sl_pool *pool;
    const sl_space *space;
    const sl_elimination *plan;
    size_t *row_start; /* [size + 1] */
    int *row_columns;  /* the columns with a block in each row, but for its own */
    /* In the forward sweep a segment adds to rows beyond it through slots of its own, which its
     * parent takes over. */
    int *slots;            /* [block] like plan->rows */
    int *slot_start;       /* [segment + 1] */
    int *heirs;            /* [slot - size] the parent's slot for the same row */
    int longest;           /* column */
    sl_scratch columns;    /* [thread] room for that */
    sl_schedule *schedule; /* of a factorisation */
    double *work;          /* [slot][field][stride] */
} sl_blocked;

sl_blocked *sl_blocked_create(sl_pool *pool, const sl_space *space, const sl_elimination *plan,
                              sl_error *error);
/* Where mass dominates, the blocks between distant triangles are tiny. Those below `negligible`,
 * relative to their row, are dropped, so a factor has a pattern of its own. The blocks that a
 * thread makes close up, and the memory after them is never touched. */
typedef struct {
    double negligible;
    bool single; /* the blocks are kept as floats, and so are the sweeps' sums */
    double size; /* of a typical entry */
    void *blocks;
    size_t *first; /* see sl_sweep */
    int *length, *rows, *slots;
    sl_schedule *schedule; /* of the sweeps */
} sl_blocked_factor;

sl_blocked_factor sl_blocked_factor_create(sl_pool *pool, const sl_blocked *blocked);

/* Factors one component of a system that does not couple it to the other. False if that is not
 * positive, to the factor's precision; or with the pool failed, if memory is short. */
bool sl_blocked_factorise(sl_blocked *blocked, const sl_system *system, int component,
                          const sl_nullspace *nullspace, sl_blocked_factor *factor);
/* For one or two fields. x may be the moments. */
void sl_blocked_solve(const sl_blocked *blocked, const sl_blocked_factor *factor, int fields,
                      const double *moments, double *x);

#endif
