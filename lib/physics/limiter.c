#include "physics/limiter.h"

#include "mesh/refine.h"
#include "space/curved.h"
#include "space/field.h"

enum { HIGHEST_ORDER = 21 }; /* of a lattice that fits in a rule */

sl_limiter sl_limiter_create(sl_pool *pool, const sl_space *space) {
    const int order = space->degree < 2                   ? 1
                      : 3 * space->degree < HIGHEST_ORDER ? 3 * space->degree
                                                          : HIGHEST_ORDER;
    sl_vec points[SL_MAX_POINTS];
    sl_rule lattice = {.count = sl_lattice_count(order)};
    sl_lattice_points(order, points);
    for (int q = 0; q < lattice.count; q++) {
        lattice.xi[q] = points[q].x;
        lattice.eta[q] = points[q].y;
    }
    return (sl_limiter){space, sl_point_set_create(pool, space, &space->reference->rule),
                        sl_point_set_create(pool, space, &lattice),
                        sl_new(pool, double, space->triangles)};
}

static double weight_integral(const sl_limiter *limiter) {
    double sum = 0;
    for (int t = 0; t < limiter->space->triangles; t++)
        sum += sl_true_area(limiter->space, t) * limiter->weights[t];
    return sl_ranks_sum(limiter->space->ranks, sum);
}

static void add_weights(const sl_limiter *limiter, double factor, double *field) {
#pragma omp parallel for
    for (int t = 0; t < limiter->space->triangles; t++)
        field[sl_at(limiter->space, 0, t)] += factor * limiter->weights[t];
}

void sl_limiter_restore(const sl_limiter *limiter, double target, double *field) {
    const sl_space *space = limiter->space;
    const double missing = target - sl_field_integral(space, field);
    if (missing == 0)
        return;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        const double *c = field + sl_at(space, 0, t);
        double variance = 0;
        for (int n = 1; n < space->count; n++)
            variance += c[n] * c[n];
        limiter->weights[t] =
            sqrt(variance) + fabs(missing) / space->total_area; /* for a flat field */
    }
    const double total = weight_integral(limiter);
    if (total > 0)
        add_weights(limiter, missing / total, field);
}

/* Weights are the room towards one bound: at first only of triangles that are between the bounds,
 * so that undisturbed fluid stays as it is, and then of all. */
static bool redistribute(const sl_limiter *limiter, const double bounds[2], double missing,
                         double *field) {
    const sl_space *space = limiter->space;
    const double width = bounds[1] - bounds[0];
    for (int pass = 0; pass < 2 && missing != 0; pass++) {
        for (int t = 0; t < space->triangles; t++) {
            const double *c = field + sl_at(space, 0, t),
                         above = (c[0] + sl_mean_excess(space, t, c) - bounds[0]) / width,
                         room = missing > 0 ? 1 - above : above;
            limiter->weights[t] = width * room * (pass ? 1 : 1 - room);
        }
        const double room = weight_integral(limiter),
                     share = room > fabs(missing) ? fabs(missing) / room : 1;
        add_weights(limiter, copysign(share, missing), field);
        missing = share < 1 ? 0 : missing - copysign(room, missing);
    }
    return fabs(missing) <= 1e-12 * (fabs(bounds[0]) + fabs(bounds[1])) * space->total_area;
}

/* Towards the mean of triangle t. */
static void shrink(const sl_space *space, const double bounds[2], sl_range range, int t,
                   double *field) {
    double *c = field + sl_at(space, 0, t), factor = 1;
    const double margin = 1e-14 * (fabs(bounds[0]) + fabs(bounds[1])), /* for rounding */
        excess = sl_mean_excess(space, t, c), mean = c[0] + excess;
    for (int end = 0; end < 2; end++) {
        const double room = sl_max(0, fabs(bounds[end] - mean) - margin),
                     reach = fabs((end ? range.high : range.low) - mean);
        if (reach >= room)
            factor = sl_min(factor, room > 0 ? room / reach : 0);
    }
    c[0] = sl_max(bounds[0], sl_min(bounds[1], mean)) - factor * excess;
    for (int n = 1; n < space->count; n++)
        c[n] *= factor;
}

double sl_limiter_clip(const sl_limiter *limiter, const double bounds[2], double *field) {
    const sl_space *space = limiter->space;
    double missing = 0;
    for (int t = 0; t < space->triangles; t++) {
        double *c = field + sl_at(space, 0, t);
        const double excess = sl_mean_excess(space, t, c),
                     clipped = sl_max(bounds[0], sl_min(bounds[1], c[0] + excess));
        missing += sl_true_area(space, t) * (c[0] + excess - clipped);
        c[0] = clipped - excess;
    }
    return sl_ranks_sum(space->ranks, missing);
}

bool sl_limiter_bound(const sl_limiter *limiter, const double bounds[2], bool conserve,
                      double *field) {
    const sl_space *space = limiter->space;
    const double missing = sl_limiter_clip(limiter, bounds, field);
    const bool kept = !conserve || redistribute(limiter, bounds, missing, field);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        sl_range ranges[SL_CHUNK];
        for (int i = 0; i < SL_CHUNK; i++)
            ranges[i] = SL_EMPTY_RANGE;
        sl_widen_ranges(&limiter->quadrature, chunk, field, ranges);
        sl_widen_ranges(&limiter->lattice, chunk, field, ranges);
        for (int i = 0; i < chunk.count; i++)
            shrink(space, bounds, ranges[i], chunk.first + i, field);
    }
    return kept;
}
