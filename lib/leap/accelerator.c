#include "leap/accelerator.h"

#include "leap/forecast.h"
#include "leap/invariants.h"
#include "physics/anderson.h"
#include "space/field.h"

enum {
    FIRST_CYCLE = 24, /* steps */
    WINDOW = 4,       /* its last steps, which give the rate, and which the control learns from */
    FORECAST_STEPS = 32,
    PATIENCE = 4, /* cycles without progress */
};

/* A leap's reach is how far, relative to the state, the present rate would take it. */
#define FAR_REACH 0.3     /* beyond this the cycles are too unlike to be mixed */
#define LEAST_REACH 0.005 /* a smaller one is magnified */
#define FORECAST_TURN 0.1 /* of the fluid, in a step of the forecast */
#define WORSE 3.0         /* times the change before a leap */

struct sl_accelerator {
    sl_stepper *stepper;
    sl_forecast *forecast;
    sl_anderson anderson;
    sl_invariants invariants;
    int cycle, taken;       /* steps */
    double step, most_step; /* of the forecast */
    double own_step;        /* of the run, in the last cycle */
    double *start, *update; /* the fields as the cycle began, and what it does to them */
    double *rate, rate_time;
    double *before,
        change_before; /* the state before the leap; the change is 0 if none can be undone */
    double least_change;
    int idle_cycles, leaps, undone;
};

sl_accelerator *sl_accelerator_create(sl_pool *pool, sl_stepper *stepper, sl_error *error) {
    const sl_problem *problem = stepper->problem;
    const int fields = problem->spec->field_count;
    const sl_accelerator made = {
        .stepper = stepper,
        .forecast = sl_forecast_create(pool, problem, stepper->profile, error),
        .anderson = sl_anderson_create(pool, problem->space, fields),
        .cycle = FIRST_CYCLE,
        .most_step = INFINITY,
        .start = sl_field_create(pool, problem->space, fields),
        .update = sl_field_create(pool, problem->space, fields),
        .rate = sl_field_create(pool, problem->space, fields),
        .before = sl_field_create(pool, problem->space, stepper->state.field_count),
        .least_change = INFINITY};
    sl_accelerator *a = sl_new(pool, sl_accelerator, 1);
    if (!made.forecast || !sl_pool_ok(pool, error))
        return NULL;
    *a = made;
    return sl_invariants_find(pool, problem, &a->invariants, error) ? a : NULL;
}

static double reach_of(const sl_accelerator *a) {
    return a->stepper->state.change * a->step * FORECAST_STEPS;
}

/* It stays as it is while it can, since a new one makes the earlier cycles useless. */
static void choose_step(sl_accelerator *a) {
    const sl_step_report *report = &a->stepper->report;
    if (reach_of(a) > FAR_REACH)
        a->most_step *= 1.25;
    const double bound =
                     sl_min(0.7 / report->rates.buoyancy,
                            a->stepper->problem->wind ? 2 / report->rates.deformation : INFINITY),
                 wanted =
                     sl_min(sl_min(a->most_step, bound),
                            report->plan.step * sl_min(50, FORECAST_TURN / report->estimates.turn));
    if (wanted > a->step / 1.3 && wanted < a->step * 1.3 && a->step <= a->most_step)
        return;
    a->step = wanted;
    sl_anderson_restart(&a->anderson);
}

static void mix(sl_accelerator *a) {
    const sl_problem *problem = a->stepper->problem;
    const sl_state *state = &a->stepper->state;
    const int fields = problem->spec->field_count;
    if (reach_of(a) > FAR_REACH || a->change_before == 0) {
        sl_anderson_restart(&a->anderson);
        sl_field_copy(problem->space, fields, a->update, a->start);
        return;
    }
    for (int u = 0; a->anderson.known < 0 && u < problem->spec->unknown_count; u++) {
        const sl_unknown *unknown = &problem->spec->unknowns[u];
        const double scale = sl_change_scale(&a->stepper->reading.unknowns[u], &state->gauges[u]);
        for (int d = 0; d < unknown->components; d++)
            a->anderson.weights[unknown->field + d] = scale > 1e-150 ? 1 / (scale * scale) : 0;
    }
    sl_invariants_restore(&a->invariants, a->start, a->update);
    sl_field_combine(problem->space, fields, -1, a->start, 1, a->update);
    sl_anderson_step(&a->anderson, a->start, a->update);
}

/* The earlier levels move too, or the multistep formula would take the leap for a trend. */
static void move_to_start(const sl_accelerator *a) {
    sl_state *state = &a->stepper->state;
    const sl_space *space = a->stepper->problem->space;
    const sl_case *spec = a->stepper->problem->spec;
    sl_invariants_restore(&a->invariants, state->fields, a->start);
    sl_field_copy(space, spec->field_count, a->start, a->update);
    sl_field_combine(space, spec->field_count, -1, state->fields, 1, a->update);
    for (int j = 0; j < state->clock.levels; j++)
        sl_field_combine(space, j ? spec->carried : spec->field_count, 1, a->update, 1,
                         sl_state_level(state, space, spec, j));
    if (spec->has_flow)
        sl_take_gradient(a->stepper->physics->projection, 1,
                         state->fields + sl_at(space, spec->pressure, 0), state->pressure_gradient);
}

/* A forecast that fails is left out, unless it is for want of memory. */
static bool leap(sl_accelerator *a, sl_error *error) {
    sl_state *state = &a->stepper->state;
    const sl_space *space = a->stepper->problem->space;
    const sl_case *spec = a->stepper->problem->spec;
    const double span = state->clock.time - a->rate_time;
    sl_field_combine(space, spec->carried, 1 / span, state->fields, -1 / span, a->rate);
    choose_step(a);
    const sl_forecast_request request = {state, a->rate, a->step, FORECAST_STEPS,
                                         sl_max(1, LEAST_REACH / reach_of(a))};
    sl_field_copy(space, spec->field_count, state->fields, a->update);
    if (!isfinite(request.gain) || !sl_forecast_add(a->forecast, &request, a->update, error)) {
        a->most_step = a->step / 2;
        a->change_before = 0;
        return !error->alone;
    }
    mix(a);
    sl_field_copy(space, state->field_count, state->fields, a->before);
    a->change_before = state->change;
    move_to_start(a);
    state->control.unheeded = FIRST_CYCLE - WINDOW;
    a->leaps++;
    return true;
}

/* Mixed with cycles of another length, the state would be drawn back to where it stalled. */
static void make_rarer(sl_accelerator *a) {
    a->cycle += a->cycle < SL_MAX_STEPS / 2 ? a->cycle / 2 : 0;
    sl_anderson_restart(&a->anderson);
    a->idle_cycles = 0;
}

static void undo(sl_accelerator *a) {
    sl_state *state = &a->stepper->state;
    sl_field_copy(a->stepper->problem->space, state->field_count, a->before, state->fields);
    state->control.unheeded = WINDOW;
    a->most_step = a->step / 2;
    a->change_before = 0;
    a->taken = 0;
    a->undone++;
    make_rarer(a);
}

/* Far from the steady state the change may well stay large for some cycles. */
static bool end_cycle(sl_accelerator *a, sl_error *error) {
    const double change = a->stepper->state.change;
    if (a->change_before > 0 && change > WORSE * a->change_before) {
        undo(a);
        return true;
    }
    a->taken = 0;
    if (a->stepper->state.control.wanted != a->own_step) /* the steady state moves with it */
        sl_anderson_restart(&a->anderson);
    a->own_step = a->stepper->state.control.wanted;
    if (change < 0.7 * a->least_change) {
        a->least_change = change;
        a->idle_cycles = 0;
    } else if (++a->idle_cycles >= (reach_of(a) > FAR_REACH ? 3 * PATIENCE : PATIENCE)) {
        make_rarer(a);
    }
    return leap(a, error);
}

bool sl_accelerator_advance(sl_accelerator *a, sl_error *error) {
    sl_stepper *stepper = a->stepper;
    const sl_state *state = &stepper->state;
    if (a->taken == a->cycle && !end_cycle(a, error))
        return false;
    if (a->taken == a->cycle - WINDOW) {
        sl_field_copy(stepper->problem->space, stepper->problem->spec->carried, state->fields,
                      a->rate);
        a->rate_time = state->clock.time;
    }
    a->taken += state->control.age > FIRST_CYCLE / 2 && state->clock.time >= stepper->signals.quiet;
    if (sl_stepper_advance(stepper, error))
        return true;
    if (a->change_before == 0 || error->alone)
        return false;
    undo(a);
    return sl_stepper_advance(stepper, error);
}

void sl_accelerator_tell(const sl_accelerator *a, const sl_error *error) {
    if (a->leaps)
        sl_notice(error,
                  "%d leaps towards the steady state, of %d cheap steps each, and %d undone; t is "
                  "no physical time",
                  a->leaps, FORECAST_STEPS, a->undone);
    else if (a->stepper->signals.quiet >
             a->stepper->state.clock.time - a->stepper->state.clock.last_step)
        sl_notice(error, "time.accelerate had no effect, since the data change until the end");
}
