#include "base/ranks.h"

#include <math.h>

void sl_ranks_add(const sl_ranks *ranks, int count, double *values) {
    if (ranks)
        ranks->reduce(SL_SUM, count, values);
}

double sl_ranks_sum(const sl_ranks *ranks, double value) {
    sl_ranks_add(ranks, 1, &value);
    return value;
}

double sl_ranks_most(const sl_ranks *ranks, double value) {
    if (!ranks)
        return value;
    value = isnan(value) ? INFINITY : value;
    ranks->reduce(SL_MOST, 1, &value);
    return value;
}

bool sl_ranks_any(const sl_ranks *ranks, bool value) {
    return sl_ranks_most(ranks, value) > 0;
}

/* Or the count, if it holds on none. */
static int first_where(const sl_ranks *ranks, bool holds) {
    return -(int)sl_ranks_most(ranks, holds ? -ranks->rank : -ranks->count);
}

void sl_ranks_follow_most(const sl_ranks *ranks, double value, size_t bytes, void *data) {
    if (ranks)
        ranks->broadcast(first_where(ranks, !(value < sl_ranks_most(ranks, value))), bytes, data);
}

bool sl_ranks_agree(const sl_ranks *ranks, bool ok, sl_error *error) {
    if (!ranks)
        return ok;
    const int first = first_where(ranks, !ok);
    if (first == ranks->count)
        return true;
    sl_error told = *error;
    ranks->broadcast(first, sizeof told, &told);
    told.notify = error->notify;
    told.alone = false;
    *error = told;
    return false;
}
