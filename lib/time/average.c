#include "time/average.h"

#include "space/extremes.h"
#include "space/field.h"

sl_averager sl_averager_create(sl_pool *pool, const sl_problem *problem) {
    const sl_space *space = problem->space;
    if (!problem->spec->averages)
        return (sl_averager){.problem = problem};
    const sl_point_set set = sl_point_set_create(pool, space, &space->reference->rule);
    return (sl_averager){problem, set.to_points, set.to_bent_points};
}

/* Welford's update on triangle t, for a sample that has this share of all the weight so far. */
static void add_sample(const sl_averager *averager, int t, const double *sample, double share,
                       double *mean, double *variance) {
    const sl_space *space = averager->problem->space;
    const sl_projector *projector = &averager->problem->sources.projector;
    const int cell = sl_cell_of(space, t) ? space->cell_of[t] : -1;
    const size_t size = (size_t)space->stride;
    double deviation[SL_MAX_BASIS], values[SL_MAX_POINTS];
    space->kernels->combine(size, 1, sample, 0, deviation);
    space->kernels->combine(size, -1, mean, 1, deviation);
    space->kernels->combine(size, share, deviation, 1, mean);
    space->kernels->multiply(cell < 0 ? &averager->to_points : &averager->to_bent_points[cell], 1,
                             deviation, 0, values);
    for (int q = 0; q < space->reference->rule.count; q++)
        values[q] *= values[q];
    space->kernels->multiply(cell < 0 ? &projector->from_points
                                      : &projector->bent[cell].from_points,
                             1, values, 0, deviation);
    space->kernels->combine(size, share * (1 - share), deviation, 1 - share, variance);
}

void sl_average(const sl_averager *averager, const sl_state *now, const sl_state *next) {
    const sl_space *space = averager->problem->space;
    const sl_case *spec = averager->problem->spec;
    const int count = spec->field_count;
    if (!spec->averages)
        return;
    double *means = next->fields + sl_at(space, count, 0),
           *variances = means + sl_at(space, count, 0);
    const double start = sl_max(spec->average_start, next->clock.start),
                 before = sl_max(0, now->clock.time - start),
                 span = next->clock.time - sl_max(start, now->clock.time);
    if (!(span > 0)) {
        sl_field_copy(space, count, next->fields, means);
        sl_field_zero(space, count, variances);
        return;
    }
    const double early =
        span * span /
        (2 * (next->clock.time - now->clock.time)); /* the weight of the step's start */
    sl_field_copy(space, 2 * count, now->fields + sl_at(space, count, 0), means);
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        for (int f = 0; f < count; f++) {
            const size_t at = sl_at(space, f, t);
            add_sample(averager, t, now->fields + at, early / (before + early), means + at,
                       variances + at);
            add_sample(averager, t, next->fields + at, (span - early) / (before + span), means + at,
                       variances + at);
        }
}
