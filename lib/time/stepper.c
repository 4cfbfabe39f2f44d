#include "time/stepper.h"

#include "physics/initial_flow.h"
#include "problem/inflow.h"
#include "space/field.h"
#include "time/health.h"

static bool check_memory(const sl_space *space, const sl_case *spec, sl_error *error) {
    const double fields = 18 * spec->carried + 20 * spec->has_flow,
                 blocks = 0.5 * spec->field_count * space->count;
    return sl_memory_check(sizeof(double) * (fields + blocks) * (double)space->size, "this run",
                           error);
}

sl_stepper *sl_stepper_create(sl_pool *pool, sl_problem *problem, sl_profile *profile,
                              sl_error *error) {
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    sl_stepper *stepper = sl_new(pool, sl_stepper, 1);
    if (!sl_pool_ok(pool, error) || !check_memory(space, spec, error))
        return NULL;
    *stepper = (sl_stepper){
        .problem = problem,
        .physics = sl_physics_create(pool, problem, profile, error),
        .profile = profile,
        .transport = sl_transport_create(pool, space, spec->numerics.transport, error),
        .inflow = sl_inflow_create(pool, problem->boundary),
        .state = sl_state_create(pool, space, spec),
        .next = sl_state_create(pool, space, spec),
        .difference = sl_field_create(pool, space, 1 + spec->has_flow),
    };
    if (!sl_pool_ok(pool, error))
        return NULL;
    if (spec->time.scheme->stages)
        stepper->imex = sl_imex_create(pool, problem, stepper->transport, error);
    else
        stepper->bdf = sl_bdf_create(pool, problem, stepper->transport, error);
    return sl_pool_ok(pool, error) ? stepper : NULL;
}

bool sl_state_is_final(const sl_state *state, const sl_timing *timing) {
    return state->clock.time >= timing->end || state->change < timing->steady;
}

/* The earlier levels move with the state, or the multistep formula would take what the limiter did
 * for a trend. */
static bool apply_bounds(const sl_stepper *stepper, sl_state *state, sl_error *error) {
    const sl_case *spec = stepper->problem->spec;
    const sl_space *space = stepper->problem->space;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
        const size_t at = sl_at(space, s->field, 0);
        if (!s->bounded)
            continue;
        sl_field_copy(space, 1, state->fields + at, stepper->difference);
        if (!sl_limiter_bound(&stepper->physics->limiter, s->bounds, s->conserved,
                              state->fields + at))
            return sl_fail(error,
                           "%s: the mean of %s is outside 'bounds', so its integral cannot be "
                           "kept; widen them",
                           s->conserve_origin, s->name);
        sl_field_combine(space, 1, 1, state->fields + at, -1, stepper->difference);
        for (int j = 1; j < state->clock.levels; j++)
            sl_field_combine(space, 1, 1, stepper->difference, 1,
                             sl_state_level(state, space, spec, j) + at);
    }
    return true;
}

static sl_initial_flow initial_flow(const sl_state *state) {
    return (sl_initial_flow){state->clock.time, state->fields, state->tendency,
                             state->pressure_gradient};
}

bool sl_stepper_start(sl_stepper *stepper, double time, sl_error *error) {
    sl_problem *problem = stepper->problem;
    sl_state *state = &stepper->state;
    state->clock = (sl_clock){.time = time, .start = time, .levels = 1};
    state->change = INFINITY;
    if (!sl_measure_rates(problem, state->fields, time, &stepper->report.rates, error) ||
        !sl_problem_update(problem, time, error) ||
        !sl_problem_check_closed(problem, stepper->report.rates.courant, error) ||
        !apply_bounds(stepper, state, error))
        return false;
    sl_raise_ceilings(problem, state, 0);
    if (problem->sources.fields)
        sl_field_copy(problem->space, problem->spec->carried, problem->sources.fields,
                      state->tendency);
    if (!sl_check_health(problem, state, error))
        return sl_fail_at(error, "%s: the initial state", problem->spec->ini.label);
    const sl_initial_flow flow = initial_flow(state);
    return !problem->spec->has_flow || sl_find_initial_pressure(stepper->physics->projection, &flow,
                                                                &stepper->report.solves, error);
}

static void begin_next(sl_stepper *stepper) {
    const sl_space *space = stepper->problem->space;
    const sl_case *spec = stepper->problem->spec;
    const sl_state *now = &stepper->state;
    sl_state_copy_numbers(now, &stepper->next);
    if (!spec->has_flow)
        return;
    const size_t pressure = sl_at(space, spec->pressure, 0);
    const int stages = spec->time.scheme->stages ? spec->time.scheme->stages : 1;
    sl_field_copy(space, 1, now->fields + pressure, stepper->next.fields + pressure);
    sl_field_copy(space, 2, now->pressure_gradient, stepper->next.pressure_gradient);
    sl_field_copy(space, stages, now->pressure_change, stepper->next.pressure_change);
}

static bool attempt(sl_stepper *stepper, sl_error *error) {
    const sl_clock *clock = &stepper->state.clock;
    sl_step_report *report = &stepper->report;
    sl_boundary *boundary = stepper->problem->boundary;
    const sl_step_plan plan = report->plan =
        sl_clock_plan(clock, &stepper->problem->spec->time, report->rates);
    stepper->transport->lost = -1;
    if (!(plan.arrival > clock->time) || clock->steps >= SL_MAX_STEPS)
        return sl_fail(error, "the step has shrunk to %g, too small to reach the end", plan.step);
    sl_profile_enter(stepper->profile, SL_FORMULAS);
    if (!sl_inflow_prepare(&stepper->inflow, boundary, clock->time, plan.step,
                           stepper->transport->walker.open, error))
        return false;
    if (stepper->problem->spec->has_flow)
        sl_find_singularities(boundary, stepper->transport);
    begin_next(stepper);
    const sl_attempt step = {&stepper->state,  &stepper->next,   plan,
                             report->rates,    stepper->physics, stepper->transport,
                             &stepper->inflow, &report->solves};
    return stepper->bdf ? sl_bdf_step(stepper->bdf, &step, error)
                        : sl_imex_step(stepper->imex, &step, error);
}

static bool blame_gauss(const sl_stepper *stepper, sl_error *error) {
    const bool gauss = stepper->transport->method == SL_GAUSS;
    if (gauss)
        sl_error_append(error, "; Gauss transport can be unstable, above all at small steps, and "
                               "numerics.transport = overlap cures that");
    return gauss;
}

static bool fail_lost(const sl_stepper *stepper, sl_error *error) {
    const sl_vec place =
        sl_triangle_centroid(stepper->problem->space->mesh, stepper->transport->lost);
    const double step = stepper->report.plan.step;
    double advice = sl_min(step / 2, sl_safe_step(stepper->report.rates));
    advice = sl_min(advice, SL_LONGEST_PATH / (10 * stepper->report.rates.courant));
    sl_error_set(
        error,
        "field velocity near (%g, %g): the step %g is too large for the feet of the paths to be "
        "found, since the fluid deforms too much in it; try time.dt = %.2g, or time.cfl",
        place.x, place.y, step, advice);
    blame_gauss(stepper, error);
    return false;
}

static double rate_of_change(const sl_stepper *stepper, int u) {
    const sl_space *space = stepper->problem->space;
    const sl_unknown *unknown = &stepper->problem->spec->unknowns[u];
    const double *next = stepper->next.fields + sl_at(space, unknown->field, 0);
    const double noise =
        1e-4 * stepper->next.ceilings[u] * sqrt(space->total_area); /* so that rest is steady */
    sl_field_copy(space, unknown->components, next, stepper->difference);
    sl_field_combine(space, unknown->components, -1,
                     stepper->state.fields + sl_at(space, unknown->field, 0), 1,
                     stepper->difference);
    const double change = sl_field_norm(space, unknown->components, stepper->difference);
    return change == 0 ? 0
                       : change / (stepper->report.plan.step *
                                   sl_max(noise, sl_field_norm(space, unknown->components, next)));
}

/* Data that depend on time may not have been switched on yet, so then something must change first.
 */
static void measure_change(sl_stepper *stepper) {
    const sl_case *spec = stepper->problem->spec;
    double change = 0;
    for (int u = 0; u < spec->unknown_count; u++)
        change = sl_max(change, rate_of_change(stepper, u));
    if (!sl_problem_is_timed(stepper->problem) || isfinite(stepper->next.change) ||
        change >= spec->time.steady)
        stepper->next.change = change;
}

static bool find_next(sl_stepper *stepper, sl_error *error) {
    sl_problem *problem = stepper->problem;
    const sl_timing *timing = &problem->spec->time;
    sl_clock *clock = &stepper->state.clock;
    const sl_initial_flow flow = initial_flow(&stepper->state);
    sl_profile_enter(stepper->profile, SL_PRESSURE);
    if (clock->steps == 0 && stepper->physics->splitting.incremental &&
        !(sl_problem_update(problem, clock->time, error) &&
          sl_fit_initial_velocity(stepper->physics->projection, &flow, &stepper->report.solves,
                                  error)))
        return false;
    sl_profile_enter(stepper->profile, SL_MONITOR);
    if (!sl_measure_rates(problem, stepper->state.fields, clock->time, &stepper->report.rates,
                          error))
        return false;
    sl_clock_choose(clock, timing, stepper->report.rates);
    for (int retries = timing->cfl > 0 && stepper->bdf ? 8 : 0; !attempt(stepper, error);
         retries--) {
        if (stepper->report.solves.diverged)
            blame_gauss(stepper, error);
        if (stepper->transport->lost < 0)
            return false;
        if (retries == 0)
            return fail_lost(stepper, error);
        clock->wanted_step = stepper->report.plan.step / 2;
    }
    sl_profile_enter(stepper->profile, SL_MONITOR);
    sl_clock_advance(&stepper->next.clock, timing, stepper->report.plan);
    if (!sl_check_health(problem, &stepper->next, error)) {
        if (!blame_gauss(stepper, error))
            sl_error_append(error, "; try a smaller step");
        return false;
    }
    if (!apply_bounds(stepper, &stepper->next, error))
        return false;
    if (timing->steady > 0)
        measure_change(stepper);
    return true;
}

bool sl_stepper_advance(sl_stepper *stepper, sl_error *error) {
    const sl_state before = stepper->state;
    stepper->report = (sl_step_report){0};
    if (!find_next(stepper, error)) {
        stepper->state = before;
        return sl_fail_at(error, "step %d, t = %.10g", before.clock.steps + 1, before.clock.time);
    }
    stepper->state = stepper->next;
    stepper->next = before;
    return true;
}
