/* The leading modes of a steady state. Each shift finds all those within some disc, and the search
 * lays such discs along the imaginary axis until they cover the half plane to the right of the last
 * mode that is wanted, up to the frequencies that the state's shear and buoyancy allow. */
#ifndef SL_NEWTON_MODES_H
#define SL_NEWTON_MODES_H

#include "newton/pencil.h"

typedef struct {
    int count;
    sl_eigenpair *pairs; /* the most unstable first */
    int value_count;
    double complex *values; /* all that were met */
    double reach;           /* the frequency up to which it has searched */
    double gap;             /* one where the modes were too close to tell apart, or NAN */
} sl_modes;

typedef struct {
    int wanted;
    const double complex *near; /* it takes those nearest to this, and does not search; or NULL */
    bool only_unstable;         /* it looks for none that decays */
} sl_mode_request;

bool sl_find_modes(sl_pool *pool, sl_pencil *pencil, const sl_mode_request *request,
                   sl_modes *modes, sl_error *error);

#endif
