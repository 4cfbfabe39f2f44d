/* The rows and columns that the multipliers of problem/lumps.h add to a Jacobian. They are
 * eliminated with the factors of the rest, by one solve for each. */
#ifndef SL_NEWTON_BORDER_H
#define SL_NEWTON_BORDER_H

#include "linear/block_matrix.h"
#include "problem/lumps.h"

typedef struct {
    sl_lumps *lumps;
    const sl_block_factors *factors;
    int count, parts;  /* of the lumps that count; 2 if the factors are complex */
    double *responses; /* [lump] the solution for its load */
    double *couplings; /* [part][lump][part][lump] */
} sl_border;

sl_border sl_border_create(sl_pool *pool, sl_lumps *lumps, int count,
                           const sl_block_factors *factors, sl_lu_kind kind);

/* As sl_block_factors_set and sl_block_factors_solve. With a `velocity`, x is its correction, and
 * the lumps get their multipliers. Without, x changes the lumps' equations by nothing. */
bool sl_border_set(const sl_border *border, sl_vec shift, bool transposed, sl_error *error);
bool sl_border_solve(const sl_border *border, const double *velocity, double *x, sl_error *error);

/* Takes out of a force what the multipliers can balance. `work` is two fields. */
void sl_border_balance(const sl_border *border, double *force, double *work);

#endif
