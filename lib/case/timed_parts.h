/* The parts through which the time enters a formula. */
#ifndef SL_CASE_TIMED_PARTS_H
#define SL_CASE_TIMED_PARTS_H

#include "case/formula.h"

/* No part uses a field. The formula is made of them by sums and products, or by what also takes the
 * fields; so it is as smooth in time as they are. The inequalities and tables of t alone count too,
 * wherever they stand. The list ends with NULL. */
const sl_formula **sl_formula_timed_parts(sl_pool *pool, const sl_formula *formula,
                                          sl_error *error);

#endif
