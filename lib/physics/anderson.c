#include "physics/anderson.h"

#include "space/field.h"

sl_anderson sl_anderson_create(sl_pool *pool, const sl_space *space, int fields) {
    return (sl_anderson){.space = space,
                         .fields = fields,
                         .known = -1,
                         .updates = sl_field_create(pool, space, SL_ANDERSON_DEPTH * fields),
                         .results = sl_field_create(pool, space, SL_ANDERSON_DEPTH * fields),
                         .last_update = sl_field_create(pool, space, fields),
                         .last_result = sl_field_create(pool, space, fields)};
}

static double product(const sl_anderson *anderson, const double *a, const double *b) {
    return sl_field_weighted_dot(anderson->space, anderson->fields, anderson->weights, a, b);
}

double sl_anderson_norm(const sl_anderson *anderson, const double *f) {
    return sqrt(product(anderson, f, f));
}

/* Takes out of `update` its part along each known change, and the same out of `result`. */
static void remove_known(const sl_anderson *anderson, double *update, double *result) {
    for (int k = 0; k < anderson->known; k++) {
        const size_t at = sl_at(anderson->space, k * anderson->fields, 0);
        const double part = product(anderson, anderson->updates + at, update);
        sl_field_combine(anderson->space, anderson->fields, -part, anderson->updates + at, 1,
                         update);
        sl_field_combine(anderson->space, anderson->fields, -part, anderson->results + at, 1,
                         result);
    }
}

static void learn(sl_anderson *anderson, const double *update, const double *result) {
    const sl_space *space = anderson->space;
    const int fields = anderson->fields;
    anderson->known %= SL_ANDERSON_DEPTH;
    sl_field_combine(space, fields, 1, update, -1, anderson->last_update);
    sl_field_combine(space, fields, 1, result, -1, anderson->last_result);
    const double whole = sl_anderson_norm(anderson, anderson->last_update);
    remove_known(anderson, anderson->last_update, anderson->last_result);
    const double size = sl_anderson_norm(anderson, anderson->last_update);
    if (!(size > 1e-4 * whole)) { /* nothing new, but for the errors of the solves */
        anderson->known = 0;
        return;
    }
    const size_t at = sl_at(space, anderson->known++ * fields, 0);
    sl_field_combine(space, fields, 1 / size, anderson->last_update, 0, anderson->updates + at);
    sl_field_combine(space, fields, 1 / size, anderson->last_result, 0, anderson->results + at);
}

void sl_anderson_step(sl_anderson *anderson, double *x, double *f) {
    sl_field_combine(anderson->space, anderson->fields, 1, f, 1, x);
    if (anderson->known < 0)
        anderson->known = 0;
    else
        learn(anderson, f, x);
    sl_field_copy(anderson->space, anderson->fields, f, anderson->last_update);
    sl_field_copy(anderson->space, anderson->fields, x, anderson->last_result);
    remove_known(anderson, f, x);
}
