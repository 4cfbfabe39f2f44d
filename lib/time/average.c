#include "time/average.h"

#include "problem/wall_means.h"
#include "space/extremes.h"
#include "space/field.h"

static int extras_of(const sl_case *spec) {
    return spec->stored_count - 3 * spec->field_count;
}

bool sl_averager_create(sl_pool *pool, sl_problem *problem, sl_averager *averager,
                        sl_error *error) {
    const sl_space *space = problem->space;
    sl_case plain = *problem->spec; /* a mean is no part of a formula that is averaged */
    *averager = (sl_averager){.problem = problem, .sampled = NAN};
    if (!plain.averages)
        return true;
    const sl_point_set set = sl_point_set_create(pool, space, &space->reference->rule);
    averager->to_points = set.to_points;
    averager->to_bent_points = set.to_bent_points;
    averager->samples = sl_field_create(pool, space, extras_of(&plain));
    plain.averages = false;
    for (int i = 0; i < plain.formula_count; i++)
        if (!(averager->formulas[i] = sl_field_formula_compile(
                  pool, space, &plain, plain.averaged[i]->value, plain.averaged[i]->origin, error)))
            return false;
    return sl_pool_ok(pool, error);
}

static bool take_samples(sl_averager *averager, const sl_state *state, sl_error *error) {
    sl_problem *problem = averager->problem;
    const sl_case *spec = problem->spec;
    for (int i = 0; i < spec->formula_count; i++) {
        double *sample = averager->samples + sl_at(problem->space, i, 0);
        if (!sl_field_formula_bind(averager->formulas[i], state->fields, state->clock.time, error))
            return false;
        sl_field_formula_project(averager->formulas[i], &problem->sources.projector, sample);
        if (!isfinite(sl_field_norm(problem->space, 1, sample)))
            return sl_fail(error, "%s: the formula is not finite at t = %g",
                           spec->averaged[i]->origin, state->clock.time);
    }
    if (spec->has_wall_means && !sl_boundary_update(problem->boundary, state->clock.time, error))
        return false;
    if (spec->has_wall_means)
        sl_sample_wall_shear(problem->boundary, problem->stiffness, state->fields,
                             averager->samples + sl_at(problem->space, spec->formula_count, 0));
    averager->sampled = state->clock.time;
    return true;
}

/* Moves the means of the samples by this share of the way to those of a state. */
static bool add_extras(sl_averager *averager, const sl_state *state, double share, double *means,
                       sl_error *error) {
    if (averager->sampled != state->clock.time && !take_samples(averager, state, error))
        return false;
    sl_field_combine(averager->problem->space, extras_of(averager->problem->spec), share,
                     averager->samples, 1 - share, means);
    return true;
}

double sl_average_start(const sl_case *spec, const sl_state *state) {
    return state->goes_on_averaging ? spec->average_start
                                    : sl_max(spec->average_start, state->clock.start);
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

bool sl_average(sl_averager *averager, const sl_state *now, const sl_state *next, sl_error *error) {
    const sl_space *space = averager->problem->space;
    const sl_case *spec = averager->problem->spec;
    const int count = spec->field_count;
    if (!spec->averages || (now == next && now->goes_on_averaging))
        return true;
    double *means = next->fields + sl_at(space, count, 0),
           *variances = means + sl_at(space, count, 0),
           *extras = variances + sl_at(space, count, 0);
    const double start = sl_average_start(spec, next), before = sl_max(0, now->clock.time - start),
                 span = next->clock.time - sl_max(start, now->clock.time);
    if (!(span > 0)) {
        sl_field_copy(space, count, next->fields, means);
        sl_field_zero(space, count, variances);
        averager->sampled = NAN;
        return add_extras(averager, next, 1, extras, error);
    }
    const double early =
        span * span /
        (2 * (next->clock.time - now->clock.time)); /* the weight of the step's start */
    sl_field_copy(space, spec->stored_count - count, now->fields + sl_at(space, count, 0), means);
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        for (int f = 0; f < count; f++) {
            const size_t at = sl_at(space, f, t);
            add_sample(averager, t, now->fields + at, early / (before + early), means + at,
                       variances + at);
            add_sample(averager, t, next->fields + at, (span - early) / (before + span), means + at,
                       variances + at);
        }
    if (now->clock.steps == 0) /* its velocity may have been fitted since */
        averager->sampled = NAN;
    return add_extras(averager, now, early / (before + early), extras, error) &&
           add_extras(averager, next, (span - early) / (before + span), extras, error);
}
