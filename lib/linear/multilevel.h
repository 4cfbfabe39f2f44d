/* The preconditioner: block Jacobi at degree p over the continuous linear functions.
 *
 * For the pressure it is a symmetric V-cycle. For diffusion the two levels add, and the coarse
 * one is left out while the mass dominates; that form stays positive definite for any weight, so
 * it is rebuilt only when the step has changed a lot. */
#ifndef SL_LINEAR_MULTILEVEL_H
#define SL_LINEAR_MULTILEVEL_H

#include "linear/coarse.h"
#include "linear/smoother.h"

typedef struct {
    sl_pool *pool;
    const sl_nullspace *nullspace;
    sl_system built_for;
    sl_smoother smoother;
    sl_coarse *coarse;
    bool two_levels;
} sl_multilevel;

sl_multilevel *sl_multilevel_create(sl_pool *pool, const sl_system *system,
                                    const sl_nullspace *nullspace, sl_error *error);
/* Makes it fit systems of about this weight. The result depends on that weight alone. */
bool sl_multilevel_prepare(sl_multilevel *multilevel, double weight, sl_error *error);
/* z = B r, and *product = r . z */
bool sl_multilevel_apply(sl_multilevel *multilevel, const double *r, double *z, double *work,
                         double *product, sl_error *error);

#endif
