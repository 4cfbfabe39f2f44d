/* Anderson's acceleration of an iteration x <- x + f(x), on a set of fields. */
#ifndef SL_PHYSICS_ANDERSON_H
#define SL_PHYSICS_ANDERSON_H

#include "space/space.h"

enum { SL_ANDERSON_DEPTH = 10 };

typedef struct {
    const sl_space *space;
    int fields, known;
    double weights[SL_MAX_FIELDS]; /* of each field's square */
    double *updates,
        *results; /* [depth] changes of f, orthonormal; and those of x + f that go with them */
    double *last_update, *last_result;
} sl_anderson;

sl_anderson sl_anderson_create(sl_pool *pool, const sl_space *space, int fields);

static inline void sl_anderson_restart(sl_anderson *anderson) {
    anderson->known = -1;
}

double sl_anderson_norm(const sl_anderson *anderson, const double *f);
/* Moves x on. Overwrites f. */
void sl_anderson_step(sl_anderson *anderson, double *x, double *f);

#endif
