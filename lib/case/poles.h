/* The poles of a law, which an iteration must not step across. */
#ifndef SL_CASE_POLES_H
#define SL_CASE_POLES_H

#include "case/formula.h"

/* Whether it divides by what depends on a field, or takes such a power or tangent. */
bool sl_formula_may_have_pole(const sl_formula *formula);
/* Whether, at any of `count` points, it passes through a pole on the straight way between two sets
 * of the values of its variables. */
bool sl_formula_meets_pole(const sl_formula *formula, int variables, int count,
                           const double *const *from, const double *const *to);

#endif
