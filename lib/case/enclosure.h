/* Interval arithmetic (Moore, 1966): a range that holds all the values of a formula while its
 * variables stay within theirs. It sees a pulse however short, which samples do not. It can be too
 * wide where a variable appears twice, by less as the ranges shrink. Rounding is not enclosed. */
#ifndef SL_CASE_ENCLOSURE_H
#define SL_CASE_ENCLOSURE_H

#include "case/formula.h"

#define SL_ANY_VALUE ((sl_range){-INFINITY, INFINITY})

/* variables[v] is the range of variable v, if the formula uses it. */
sl_range sl_formula_enclose(const sl_formula *formula, const sl_range *variables);

/* Whether t has stopped mattering from `time` to the end of its range: no switch is still to come,
 * and what is smooth varies by at most `share` of what it does over that whole range. */
bool sl_formula_is_still(const sl_formula *formula, const sl_range *variables, double time,
                         double share);

#endif
