#include "leap/forecast.h"

#include "space/field.h"

#include <string.h>

enum { SETTLING_STEPS = 3 };

struct sl_forecast {
    const sl_space *fine;
    sl_case spec;

    const sl_space *space;
    sl_stepper *stepper;
    sl_stokes *stokes;    /* the stepper's, which it has only where viscosity governs */
    double *start, *push; /* for all the arrays of a state */
    double *rate;
};

static sl_case simplified(const sl_case *original) {
    sl_case spec = *original;
    spec.time = (sl_timing){.scheme = sl_scheme_named("bdf2"),
                            .dt = 1,
                            .dt_max = INFINITY,
                            .accuracy = original->time.accuracy};
    spec.numerics.transport = SL_OVERLAP;
    spec.numerics.solver.tolerance = 1e-4;
    for (int u = 0; u < spec.unknown_count; u++)
        spec.unknowns[u].bounded = false;
    return spec;
}

sl_forecast *sl_forecast_create(sl_pool *pool, const sl_problem *problem, sl_profile *profile,
                                sl_error *error) {
    const sl_space *fine = problem->space;
    const int degree = fine->degree < 2   ? fine->degree
                       : fine->degree < 5 ? 2
                                          : (fine->degree + 1) / 2;
    sl_forecast *f = sl_new(pool, sl_forecast, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    f->fine = fine;
    f->spec = simplified(problem->spec);
    f->spec.scalars = f->spec.unknowns + f->spec.has_flow;
    f->space = sl_space_vary(pool, fine, fine->whole->mesh, degree, error);
    sl_problem *own = f->space ? sl_problem_create(pool, f->space, &f->spec, error) : NULL;
    f->stepper = own ? sl_stepper_create(pool, own, profile, error) : NULL;
    if (!f->stepper)
        return NULL;
    f->stokes = f->stepper->physics->stokes;
    f->start = sl_field_create(pool, f->space, f->stepper->state.field_count);
    f->push = sl_field_create(pool, f->space, f->stepper->state.field_count);
    f->rate = sl_field_create(pool, f->space, f->spec.carried);
    return sl_pool_ok(pool, error) ? f : NULL;
}

/* The basis is ordered by degree. */
static void truncate_fields(const sl_forecast *f, int fields, const double *from, double *to) {
    for (int i = 0; i < fields; i++)
        for (int t = 0; t < f->space->triangles; t++)
            memcpy(to + sl_at(f->space, i, t), from + sl_at(f->fine, i, t),
                   (size_t)f->space->count * sizeof *to);
}

/* The data are constant by now, so the clock stands still. */
static bool take_step(sl_forecast *f, const sl_forecast_request *request, sl_error *error) {
    sl_state *state = &f->stepper->state;
    const double time = request->state->clock.time;
    state->clock = (sl_clock){time, time, 1, request->step, 2, {0, request->step}};
    state->control = (sl_control){.age = SL_AUTO_ORDER};
    f->spec.time.dt = request->step;
    f->spec.time.end = time + request->step;
    return sl_stepper_advance(f->stepper, error);
}

/* Some steps from y_0 find the pressure and the earlier level that go with it. */
static bool find_push(sl_forecast *f, const sl_forecast_request *request, sl_error *error) {
    sl_state *state = &f->stepper->state;
    const int carried = f->spec.carried, all = state->field_count;
    sl_field_zero(f->space, all, state->fields);
    truncate_fields(f, f->spec.field_count, request->state->fields, state->fields);
    sl_field_copy(f->space, carried, state->fields, state->past);
    memcpy(state->ceilings, request->state->ceilings, sizeof state->ceilings);
    for (int step = 0; step <= SETTLING_STEPS; step++) {
        truncate_fields(f, carried, request->state->fields, state->fields);
        sl_field_copy(f->space, all, state->fields, f->start);
        if (!take_step(f, request, error))
            return false;
    }
    sl_field_copy(f->space, all, f->start, f->push);
    sl_field_combine(f->space, all, -1, state->fields, 1, f->push);
    truncate_fields(f, carried, request->rate, f->rate);

    return true;
}

bool sl_forecast_add(sl_forecast *f, const sl_forecast_request *request, double *fields,
                     sl_error *error) {
    sl_state *state = &f->stepper->state;
    const bool viscous = request->step * sl_case_viscosity(&f->spec) >
                         0.1 * f->space->total_area / f->space->whole->triangles;
    f->stepper->physics->stokes = viscous ? f->stokes : NULL;
    if (!find_push(f, request, error))
        return false;
    for (int step = 0; step < request->steps; step++) {
        sl_field_combine(f->space, state->field_count, 1, f->push, 1, state->fields);
        for (int j = 0; j < 2; j++)
            sl_field_combine(f->space, f->spec.carried, request->gain * request->step, f->rate, 1,
                             sl_state_level(state, f->space, &f->spec, j));
        if (!take_step(f, request, error))
            return false;
    }
    sl_field_combine(f->space, state->field_count, 1, f->push, 1, state->fields);
    for (int i = 0; i < f->spec.field_count; i++)
        for (int t = 0; t < f->space->triangles; t++)
            for (size_t n = 0, at = sl_at(f->space, i, t); n < (size_t)f->space->count; n++)
                fields[sl_at(f->fine, i, t) + n] +=
                    (state->fields[at + n] - f->start[at + n]) / request->gain;
    return true;
}
