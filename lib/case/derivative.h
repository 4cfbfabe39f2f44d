/* The exact derivative of a formula, by the chain rule on its nodes. That of a jump is zero. */
#ifndef SL_CASE_DERIVATIVE_H
#define SL_CASE_DERIVATIVE_H

#include "case/formula.h"

/* Gives NULL for a derivative that is zero everywhere. */
bool sl_formula_derive(sl_pool *pool, const sl_formula *formula, int variable,
                       const sl_formula **derivative, sl_error *error);

#endif
