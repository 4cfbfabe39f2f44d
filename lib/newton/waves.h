/* Beyond the second order, the formula of a step at fixed points amplifies waves that turn by about
 * a radian in it. These grow out of any error, and hide in the fine modes. So where there may be
 * such waves, the step adds a share of (S - S^3) (q - guess), with its own S = (1 - a J)^-1. That
 * keeps the order and the totals, and vanishes for what is slow and for what is stiff. */
#ifndef SL_NEWTON_WAVES_H
#define SL_NEWTON_WAVES_H

#include "newton/corrector.h"
#include "physics/implicit.h"

/* Of one set's fields in a stage that is solved. `weight` is that of the corrector's factors, and
 * `change` is room for the set. */
bool sl_damp_waves(const sl_corrector *corrector, double weight, const sl_stage *stage,
                   double *change, sl_error *error);

#endif
