/* Newton's corrections of one set of fields, for shift M (q - r) + R(q) = 0: an implicit step of
 * weight 1 / shift. */
#ifndef SL_NEWTON_CORRECTOR_H
#define SL_NEWTON_CORRECTOR_H

#include "newton/border.h"
#include "newton/residual.h"

typedef struct {
    const sl_residual *residual;
    sl_coupled set;
    sl_block_matrix matrix;
    sl_border factors;
    double *update, *work; /* the set's fields */
} sl_corrector;

/* What its matrix and factors take. On ranks, whose plan is NULL, that is an estimate. */
double sl_corrector_bytes(const sl_space *space, const sl_coupled *set, const sl_elimination *plan,
                          sl_lu_kind kind);
sl_corrector *sl_corrector_create(sl_pool *pool, const sl_residual *residual, const sl_coupled *set,
                                  const sl_elimination *plan, sl_lu_kind kind, sl_error *error);

/* Gives NULL on ranks, where PETSc has its own. */
bool sl_corrector_plan(sl_pool *pool, const sl_space *space, const sl_elimination **plan,
                       sl_error *error);

/* All take the fields of a state, as `right` does its carried ones. */
bool sl_corrector_factor(const sl_corrector *corrector, const double *fields, double shift,
                         sl_error *error);
bool sl_corrector_solve(const sl_corrector *corrector, const double *fields, const double *right,
                        double shift, sl_error *error);
/* Replaces x, of the set's fields, by what a linearised step of the factors' shift makes of it. */
bool sl_corrector_smooth(const sl_corrector *corrector, double shift, double *x, sl_error *error);
void sl_corrector_move(const sl_corrector *corrector, const double *update, double *fields);

/* Sets scales[field] for the first field of each of the set's unknowns: its spread, or the size of
 * a velocity, plus that of the update and least[field]. */
void sl_corrector_scales(const sl_corrector *corrector, const double *fields, const double *least,
                         double *scales);

/* Of the update against those, and infinite if it is not finite. An unknown without a scale does
 * not count. */
double sl_corrector_size(const sl_corrector *corrector, const double *scales);

/* Says where the update is largest: "field NAME near (X, Y)". */
void sl_corrector_blame(const sl_corrector *corrector, const double *scales, sl_error *error);

#endif
