#include "time/stepper.h"

#include "physics/initial_flow.h"
#include "problem/inflow.h"
#include "space/field.h"
#include "time/health.h"

static bool check_memory(const sl_problem *problem, sl_error *error) {
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    const double fields = (18 + 50 * problem->has_laws) * spec->carried + 20 * spec->has_flow,
                 blocks = 0.5 * spec->field_count * space->count;
    return sl_memory_check(sizeof(double) * (fields + blocks) * (double)space->size, "this run",
                           error);
}

static double least_diffusivity(const sl_case *spec) {
    double least = INFINITY;
    for (int u = 0; u < spec->unknown_count; u++)
        least = sl_min(least, spec->unknowns[u].diffusivity);
    return least;
}

sl_stepper *sl_stepper_create(sl_pool *pool, sl_problem *problem, sl_profile *profile,
                              sl_error *error) {
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    sl_stepper *stepper = sl_new(pool, sl_stepper, 1);
    if (!sl_pool_ok(pool, error) || !check_memory(problem, error))
        return NULL;
    *stepper = (sl_stepper){
        .pool = pool,
        .problem = problem,
        .physics = sl_physics_create(pool, problem, profile, error),
        .profile = profile,
        .transport = sl_transport_create(pool, space, spec->numerics.transport, error),
        .inflow = sl_inflow_create(pool, problem->boundary->whole),
        .state = sl_state_create(pool, space, spec),
        .next = sl_state_create(pool, space, spec),
        .estimator = sl_estimator_create(pool, problem, &stepper->signals),
        .averager = sl_averager_create(pool, problem),
        .limited = sl_field_create(pool, space, spec->scalar_count > 0),
    };
    if (!sl_pool_ok(pool, error))
        return NULL;
    stepper->transport->diffusivity = least_diffusivity(spec);
    stepper->transport->tolerance = spec->numerics.solver.tolerance;
    if (spec->time.scheme->stages)
        stepper->imex = sl_imex_create(pool, problem, stepper->transport, error);
    else
        stepper->bdf = sl_bdf_create(pool, problem, stepper->transport, error);
    return sl_pool_ok(pool, error) ? stepper : NULL;
}

bool sl_stepper_is_steady(const sl_stepper *stepper) {
    const sl_clock *clock = &stepper->state.clock;
    return stepper->state.change < stepper->problem->spec->time.steady &&
           clock->time - clock->last_step >= stepper->signals.quiet &&
           stepper->state.control.age >
               (sl_step_is_fixed(&stepper->problem->spec->time) ? 0 : SL_AUTO_ORDER);
}

bool sl_stepper_is_finished(const sl_stepper *stepper) {
    return stepper->state.clock.time >= stepper->problem->spec->time.end ||
           sl_stepper_is_steady(stepper);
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
        sl_field_copy(space, 1, state->fields + at, stepper->limited);
        if (!sl_limiter_bound(&stepper->physics->limiter, s->bounds, s->conserved,
                              state->fields + at))
            return sl_fail(error,
                           "%s: the mean of %s is outside 'bounds', so its integral cannot be "
                           "kept; widen them",
                           s->conserve_origin, s->name);
        sl_field_combine(space, 1, 1, state->fields + at, -1, stepper->limited);
        for (int j = 1; j < state->clock.levels; j++)
            sl_field_combine(space, 1, 1, stepper->limited, 1,
                             sl_state_level(state, space, spec, j) + at);
    }
    return true;
}

static sl_initial_flow initial_flow(const sl_state *state, double time) {
    return (sl_initial_flow){time, state->fields, state->tendency, state->pressure_gradient};
}

bool sl_stepper_resume(sl_stepper *stepper, sl_error *error) {
    return sl_signals_survey(stepper->pool, stepper->problem, stepper->state.clock.start,
                             &stepper->signals, error);
}

bool sl_stepper_start(sl_stepper *stepper, double time, bool has_pressure, sl_error *error) {
    sl_problem *problem = stepper->problem;
    sl_state *state = &stepper->state;
    state->clock = (sl_clock){.time = time, .start = time, .levels = 1};
    state->change = INFINITY;
    if (!sl_measure_rates(problem, state->fields, time, &stepper->report.rates, error) ||
        !sl_problem_update(problem, time, error) ||
        !sl_problem_apply_laws(problem, state->fields, false, error) ||
        !sl_problem_check_closed(problem, stepper->report.rates.courant, error) ||
        !apply_bounds(stepper, state, error) || !sl_stepper_resume(stepper, error))
        return false;
    sl_raise_ceilings(problem, state, 0);
    if (problem->sources.fields)
        sl_field_copy(problem->space, problem->spec->carried, problem->sources.fields,
                      state->tendency);
    if (!sl_check_health(problem, state, error))
        return sl_fail_at(error, "%s: the initial state", problem->spec->ini.label);
    sl_update_spreads(problem, state->fields, state->fields, state->spreads);
    stepper->report.estimates = sl_estimate(
        &stepper->estimator, &(sl_attempt){.next = state, .transport = stepper->transport}, NULL);
    const sl_initial_flow flow = initial_flow(state, time);
    if (problem->spec->has_flow &&
        !sl_find_initial_pressure(stepper->physics->projection, &flow, has_pressure,
                                  &stepper->report.solves, error))
        return false;
    sl_average(&stepper->averager, state, state);
    return true;
}

/* At the start, and after a jump of the data, the flow is fitted to the data that come next. */
static bool fit_flow(sl_stepper *stepper, sl_error *error) {
    const sl_timing *timing = &stepper->problem->spec->time;
    sl_state *state = &stepper->state;
    const double now = state->clock.time,
                 time = sl_step_is_fixed(timing)
                            ? now
                            : sl_just_after(now, state->clock.steps ? state->control.wanted
                                                                    : 1e-6 * (timing->end - now));
    const sl_initial_flow flow = initial_flow(state, time);
    const sl_projection *projection = stepper->physics->projection;
    sl_solve_tally *tally = &stepper->report.solves;
    sl_profile_enter(stepper->profile, SL_PRESSURE);
    if (!sl_problem_update(stepper->problem, time, error) ||
        !sl_problem_apply_laws(stepper->problem, state->fields, false, error) ||
        !sl_fit_initial_velocity(projection, &flow, &state->control.impulsive, tally, error))
        return false;
    sl_field_zero(stepper->problem->space, 1, state->pressure_change);
    return state->clock.steps == 0 ||
           sl_find_initial_pressure(projection, &flow, false, tally, error);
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

typedef enum {
    TAKEN,
    LOST,
    UNSOLVED,
    DIVERGED,
    REFUSED
} outcome; /* the last is no fault of the step's */

static outcome attempt_once(sl_stepper *stepper, const sl_situation *now, sl_error *error) {
    const sl_clock *clock = &stepper->state.clock;
    sl_problem *problem = stepper->problem;
    sl_step_report *report = &stepper->report;
    sl_profile_enter(stepper->profile, SL_FORMULAS);
    const sl_step_plan plan = report->plan = sl_control_plan(&stepper->state.control, now);
    report->order = sl_control_order(&stepper->state.control, now);
    report->solves.stokes_iterations = 0;
    report->solves.diverged = false;
    stepper->transport->lost = -1;
    if (!(plan.arrival > clock->time) || clock->steps >= SL_MAX_STEPS)
        return sl_fail(error, "the step has shrunk to %g, too small to reach the end", plan.step)
                   ? TAKEN
                   : REFUSED;
    if (!sl_inflow_prepare(&stepper->inflow, problem->boundary->whole, clock->time,
                           plan.reaches_jump ? (1 - 1e-9) * (plan.data_time - clock->time)
                                             : plan.step,
                           &stepper->transport->walker, error))
        return REFUSED;
    if (problem->spec->has_flow)
        sl_find_singularities(problem->boundary->whole, stepper->transport);

    stepper->transport->step = plan.step;
    begin_next(stepper);
    const sl_attempt step = {&stepper->state,    &stepper->next,   plan,
                             report->order,      report->rates,    stepper->physics,
                             stepper->transport, &stepper->inflow, &report->solves};
    if (!(stepper->bdf ? sl_bdf_step(stepper->bdf, &step, error)
                       : sl_imex_step(stepper->imex, &step, error)))
        return stepper->transport->lost >= 0 ? LOST : report->solves.diverged ? UNSOLVED : REFUSED;

    sl_profile_enter(stepper->profile, SL_MONITOR);
    if (!sl_check_health(problem, &stepper->next, error))
        return DIVERGED;
    const sl_step_trail trail =
        stepper->bdf ? sl_bdf_trail(stepper->bdf, &step) : sl_imex_trail(stepper->imex);
    sl_update_spreads(problem, stepper->state.fields, stepper->next.fields, stepper->next.spreads);
    report->estimates = sl_estimate(&stepper->estimator, &step, &trail);
    return TAKEN;
}

/* An attempt whose paths outran the ghosts does not count. */
static outcome attempt(sl_stepper *stepper, const sl_situation *now, sl_error *error) {
    sl_transport *transport = stepper->transport;
    const sl_control control = stepper->state.control;
    const sl_solve_tally solves = stepper->report.solves;
    while (true) {
        transport->setback = SL_NO_SETBACK;
        const outcome result = attempt_once(stepper, now, error);
        if (transport->setback == SL_NO_SETBACK)
            return result;
        if (transport->setback == SL_HALO_TOO_LARGE
                ? !sl_out_of_memory(error)
                : !sl_halo_widen(&transport->halo, &transport->walker, error))
            return REFUSED;
        stepper->state.control = control;
        stepper->report.solves = solves;
    }
}

static bool explain(const sl_stepper *stepper, outcome result, sl_error *error) {
    const sl_step_report *report = &stepper->report;
    const bool fixed = sl_step_is_fixed(&stepper->problem->spec->time);
    if (result == LOST) {
        const sl_vec place =
            sl_triangle_centroid(stepper->problem->space->whole->mesh, stepper->transport->lost);
        sl_error_set(error,
                     "field velocity near (%g, %g): the step %g is too large for the feet of the "
                     "paths to be "
                     "found, since the fluid deforms too much in it",
                     place.x, place.y, report->plan.step);
    }
    if (result == LOST && fixed)
        sl_error_append(error, "; try time.dt = %.2g, or give no step and have it chosen",
                        sl_min(sl_min(report->plan.step / 2, sl_safe_step(report->rates)),
                               SL_LONGEST_PATH / (10 * report->rates.courant)));
    if (result != REFUSED && stepper->transport->method == SL_GAUSS)
        sl_error_append(error, "; Gauss transport can be unstable, above all at small steps, and "
                               "numerics.transport = overlap cures that");
    else if (result == DIVERGED)
        sl_error_append(error, fixed ? "; try a smaller step"
                                     : "; shorter steps did not help, so try a finer mesh there");
    return false;
}

/* An impulsive start is rough on any mesh, so where diffusion heals that, its first steps are not
 * held up as the worst. */
static void record_error(sl_error_record *record, sl_error_estimate estimate, const sl_case *spec,
                         const sl_clock *clock) {
    const bool heals = estimate.unknown >= 0 && spec->unknowns[estimate.unknown].diffusivity > 0;
    const double weight =
        estimate.size *
        (heals ? sl_min(1,
                        pow(20 * (clock->time - clock->start) / (spec->time.end - clock->start), 2))
               : 1);
    record->integral += clock->last_step * sl_min(1, estimate.size);
    if (weight > record->weight)
        *record = (sl_error_record){record->integral, weight, clock->time, estimate.unknown,
                                    estimate.triangle};
}

static bool accept(sl_stepper *stepper, const sl_situation *now, sl_error *error) {
    const sl_timing *timing = &stepper->problem->spec->time;
    sl_step_report *report = &stepper->report;
    sl_state *next = &stepper->next;
    if (stepper->bdf && sl_control_is_building_up(&next->control, now))
        report->estimates.time.size = 0;
    const bool forget = sl_control_learn(&next->control, now, report->plan, &report->estimates);
    const sl_signal_fit data =
        sl_step_is_fixed(timing)
            ? sl_signals_fit(&stepper->signals,
                             next->clock.steps ? next->clock.time
                                               : sl_just_after(next->clock.time, report->plan.step),
                             report->plan.arrival)
            : (sl_signal_fit){0};
    if (data.error > report->estimates.time.size)
        report->estimates.time = (sl_error_estimate){data.error, -1, 0};
    if (data.hidden && next->blind_steps++ == 0)
        next->blind_time = next->clock.time;
    sl_clock_advance(&next->clock, timing, report->plan);
    if (forget)
        next->clock.levels = 1;
    next->change = report->estimates.change;
    next->turned = report->estimates.turned;
    record_error(&next->time_error, sl_lasting_error(&report->estimates), stepper->problem->spec,
                 &next->clock);
    record_error(&next->space_error, report->estimates.space, stepper->problem->spec, &next->clock);
    return apply_bounds(stepper, next, error);
}

static bool find_next(sl_stepper *stepper, sl_error *error) {
    sl_state *state = &stepper->state;
    sl_control *control = &state->control;
    sl_step_report *report = &stepper->report;
    if (control->age == 0 && stepper->physics->splitting.incremental && !fit_flow(stepper, error))
        return false;
    sl_profile_enter(stepper->profile, SL_MONITOR);
    const double time = control->age == 0 && state->clock.steps
                            ? sl_just_after(state->clock.time, control->wanted)
                            : state->clock.time;
    if (!sl_measure_rates(stepper->problem, state->fields, time, &report->rates, error))
        return false;
    if (stepper->problem->source_laws && (control->age == 0 || report->rates.buoyancy > 0)) {
        if (!sl_problem_update(stepper->problem, time, error))
            return false;
        const sl_source_rates rates =
            sl_source_laws_rates(stepper->problem->source_laws, state->fields);
        report->rates.sources = sl_max(rates.of_velocity, rates.of_scalars);
        report->rates.drag = rates.drag;
    }
    const sl_situation now = {stepper->problem, &stepper->signals, state, report->rates};
    sl_control_choose(control, &now);
    for (int attempts = 1;; attempts++) {
        const outcome result = attempt(stepper, &now, error);
        sl_situation after = {stepper->problem, &stepper->signals, &stepper->next, report->rates};
        if (result == TAKEN && control->age == 0 &&
            !sl_step_is_fixed(&stepper->problem->spec->time)) {
            if (!sl_measure_rates(stepper->problem, stepper->next.fields, report->plan.data_time,
                                  &after.rates, error))
                return false;
            after.rates.drag = report->rates.drag;
            if (sl_control_rejects_first(control, &after, report->plan.step, attempts))
                continue;
        }
        if (result == TAKEN &&
            !sl_control_rejects(control, &now, report->plan.step, &report->estimates, attempts))
            return accept(stepper, &now, error);
        if (result != TAKEN &&
            (result == REFUSED ||
             !sl_control_retries_failure(control, &now, report->plan.step, attempts)))
            return explain(stepper, result, error);
    }
}

bool sl_stepper_advance(sl_stepper *stepper, sl_error *error) {
    const sl_state before = stepper->state;
    stepper->report = (sl_step_report){0};
    if (!find_next(stepper, error)) {
        stepper->state = before;
        return sl_fail_at(error, "step %d, t = %.10g", before.clock.steps + 1, before.clock.time);
    }
    sl_average(&stepper->averager, &stepper->state, &stepper->next);
    stepper->state = stepper->next;
    stepper->next = before;
    return true;
}
