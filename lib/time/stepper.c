#include "time/stepper.h"

#include "control/constants.h"
#include "problem/inflow.h"
#include "space/field.h"
#include "time/bounds.h"
#include "time/failure.h"
#include "time/health.h"
#include "time/precision.h"
#include "time/start.h"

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
        .transport = sl_transport_create(
            pool, space, spec->numerics.transport == SL_GAUSS ? SL_GAUSS : SL_OVERLAP, error),
        .inflow = sl_inflow_create(pool, problem->boundary->whole),
        .state = sl_state_create(pool, space, spec),
        .next = sl_state_create(pool, space, spec),
        .meter = sl_meter_create(pool, problem, &stepper->signals),

        .limited = sl_field_create(pool, space, sl_bounds_room(spec)),
    };
    if (!sl_pool_ok(pool, error) || !sl_averager_create(pool, problem, &stepper->averager, error))
        return NULL;
    stepper->transport->diffusivity = least_diffusivity(spec);
    stepper->transport->tolerance = spec->numerics.path_tolerance;
    if (spec->time.scheme->stages)
        stepper->imex = sl_imex_create(pool, problem, stepper->transport, error);
    else
        stepper->bdf = sl_bdf_create(pool, problem, stepper->transport, error);
    return sl_pool_ok(pool, error) ? stepper : NULL;
}

bool sl_stepper_is_steady(const sl_stepper *stepper) {
    const sl_timing *timing = &stepper->problem->spec->time;
    const sl_state *state = &stepper->state;
    return state->change < timing->steady && state->to_come < timing->accuracy &&
           state->clock.time - state->clock.last_step >= stepper->signals.quiet &&
           (sl_step_is_fixed(timing) || !sl_control_is_starting(&state->control, timing));
}

bool sl_stepper_is_finished(const sl_stepper *stepper) {
    return stepper->state.clock.time >= stepper->problem->spec->time.end ||
           sl_stepper_is_steady(stepper);
}

static void begin_next(sl_stepper *stepper) {
    const sl_space *space = stepper->problem->space;
    const sl_case *spec = stepper->problem->spec;
    const sl_state *now = &stepper->state;
    sl_state_copy_numbers(now, &stepper->next);
    sl_lumps_set(stepper->problem->lumps, &now->multipliers);
    if (stepper->upwind)
        sl_field_copy(space, spec->field_count, now->anchor.fields, stepper->next.anchor.fields);
    if (!spec->has_flow)
        return;
    const size_t pressure = sl_at(space, spec->pressure, 0);
    const int stages = spec->time.scheme->stages ? spec->time.scheme->stages : 1;
    sl_field_copy(space, 1, now->fields + pressure, stepper->next.fields + pressure);
    sl_field_copy(space, 2, now->pressure_gradient, stepper->next.pressure_gradient);
    sl_field_copy(space, stages, now->pressure_change, stepper->next.pressure_change);
}

/* The fifth-order formula is unstable while the steps still grow. */
static int order_of(const sl_state *state, const sl_situation *now) {
    const int order = sl_control_order(&state->control, now);
    return order > SL_AUTO_ORDER && state->clock.ages[4] < 3 * state->clock.last_step
               ? SL_AUTO_ORDER
               : order;
}

static sl_outcome attempt_once(sl_stepper *stepper, const sl_situation *now, sl_error *error) {
    const sl_clock *clock = &stepper->state.clock;
    const sl_control *control = &stepper->state.control;
    sl_problem *problem = stepper->problem;
    sl_step_report *report = &stepper->report;
    sl_profile_enter(stepper->profile, SL_FORMULAS);
    report->plan = sl_clock_plan(clock, now->timing, now->rates, control->wanted, stepper->jump);
    report->plan.pressure_share =
        sl_control_pressure_share(control, report->plan.step, sl_clock_longest_step(clock));
    report->order = order_of(&stepper->state, now);
    const sl_step_plan plan = report->plan;
    report->solves.stokes_iterations = 0;
    report->solves.diverged = report->solves.by_laws = false;
    stepper->transport->lost = -1;
    if (!(plan.arrival > clock->time) || clock->steps >= SL_MAX_STEPS) {
        sl_error_set(error,
                     "the step %g is too small to reach the end; take a longer one, or bring "
                     "time.start nearer to 0",
                     plan.step);
        return SL_REFUSED;
    }
    if (!sl_inflow_prepare(&stepper->inflow, problem->boundary->whole, clock->time,
                           plan.reaches_jump ? (1 - 1e-9) * (plan.data_time - clock->time)
                                             : plan.step,
                           &stepper->transport->walker, error))
        return SL_REFUSED;
    if (problem->spec->has_flow)
        sl_find_singularities(problem->boundary->whole, stepper->transport);

    stepper->transport->step = plan.step;
    stepper->transport->unit_count = sl_single_units(problem, &stepper->state, report->rates,
                                                     plan.step, stepper->transport->units);
    begin_next(stepper);
    const sl_attempt step = {&stepper->state,    &stepper->next,   plan,
                             report->order,      report->rates,    stepper->physics,
                             stepper->transport, &stepper->inflow, &report->solves,
                             stepper->upwind};
    if (!(stepper->bdf ? sl_bdf_step(stepper->bdf, &step, error)
                       : sl_imex_step(stepper->imex, &step, error)))
        return stepper->transport->lost >= 0 ? SL_LOST
               : report->solves.diverged     ? SL_UNSOLVED
                                             : SL_REFUSED;

    sl_profile_enter(stepper->profile, SL_MONITOR);
    if (!sl_check_health(problem, &stepper->next, error))
        return SL_DIVERGED;
    const sl_step_trail trail =
        stepper->bdf ? sl_bdf_trail(stepper->bdf, &step) : sl_imex_trail(stepper->imex);
    sl_measure(&stepper->meter, &step, &trail, &stepper->reading);
    if (control->age == 0) {
        sl_gauges_note_reach(&stepper->reading, stepper->state.gauges);
        sl_gauges_note_reach(&stepper->reading, stepper->next.gauges);
    }
    report->estimates =
        sl_weigh(&stepper->reading, now->timing->accuracy,
                 sl_control_is_starting(control, now->timing), stepper->next.gauges);
    return SL_TAKEN;
}

/* An attempt whose paths outran the ghosts does not count. */
static sl_outcome attempt(sl_stepper *stepper, const sl_situation *now, sl_error *error) {
    sl_transport *transport = stepper->transport;
    const sl_solve_tally solves = stepper->report.solves;
    while (true) {
        transport->setback = SL_NO_SETBACK;
        const sl_outcome result = attempt_once(stepper, now, error);
        if (transport->setback == SL_NO_SETBACK)
            return result;
        if (transport->setback == SL_HALO_TOO_LARGE
                ? !sl_out_of_memory(error)
                : !sl_halo_widen(&transport->halo, &transport->walker, error))
            return SL_REFUSED;
        stepper->report.solves = solves;
    }
}

/* What a fixed step misses of the data. */
static double data_error(sl_stepper *stepper) {
    sl_state *next = &stepper->next;
    const sl_signal_fit fit =
        sl_signals_fit(&stepper->signals, next->clock.time, stepper->report.plan.arrival, false);
    if (fit.hidden && next->blind_steps++ == 0)
        next->blind_time = next->clock.time;
    return fit.error;
}

static bool accept(sl_stepper *stepper, const sl_situation *now, sl_error *error) {
    const sl_timing *timing = now->timing;
    const bool fixed = sl_step_is_fixed(timing);
    sl_step_report *report = &stepper->report;
    sl_state *next = &stepper->next;
    const sl_estimate data = {fixed ? data_error(stepper) : 0, -1, -1};
    report->time_error = sl_max(data.size, report->estimates.orders[report->order].size);
    sl_control_learn(&next->control, now, &stepper->reading, &report->estimates);
    sl_clock_advance(&next->clock, timing, report->plan);
    sl_ledger_enter(&next->ledger, &stepper->reading, next->gauges, &report->estimates,
                    next->clock.time, data);
    next->multipliers = stepper->problem->lumps->now;
    next->change = report->estimates.change;
    next->to_come = sl_change_to_come(next->settling, &stepper->reading, next->gauges,
                                      next->clock.time, timing->end - now->start);
    /* The first step lets data that do not fit each other settle, which is no trend to extrapolate.
     */
    if (!fixed && (report->plan.reaches_jump || next->control.age == 1)) {
        next->clock.levels = 1;
        next->control.age = !report->plan.reaches_jump;
        sl_ledger_restart(&next->ledger);
    }
    return sl_apply_bounds(stepper, next, next->clock.steps > 0, error);
}

/* Gathers what the choice is made from. */
static bool look_ahead(sl_stepper *stepper, sl_situation *now, sl_error *error) {
    const sl_timing *timing = &stepper->problem->spec->time;
    const sl_state *state = &stepper->state;
    const sl_clock *clock = &state->clock;
    const bool fixed = sl_step_is_fixed(timing), starts = state->control.age == 0;
    const double time =
        starts && !fixed ? sl_signals_after(&stepper->signals, clock->time) : clock->time;
    if (starts && stepper->problem->spec->has_flow &&
        (stepper->physics->splitting.incremental || !fixed) && !sl_fit_flow(stepper, time, error))
        return false;
    sl_profile_enter(stepper->profile, SL_MONITOR);
    if (!sl_measure_rates(stepper->problem, state->fields, time, &stepper->report.rates, error))
        return false;
    *now = (sl_situation){timing,
                          stepper->problem->wind != NULL,
                          clock->start,
                          clock->time,
                          clock->last_step,
                          clock->levels,
                          stepper->report.rates,
                          INFINITY,
                          stepper->upwind != NULL};
    sl_profile_enter(stepper->profile, SL_FORMULAS);
    const sl_outlook outlook = fixed
                                   ? (sl_outlook){INFINITY, NAN}
                                   : sl_signals_look_ahead(&stepper->signals, clock->time,
                                                           sl_control_horizon(&state->control, now),
                                                           timing->accuracy, starts);
    now->data_step = outlook.step;
    stepper->jump = outlook.jump;
    return true;
}

static bool find_next(sl_stepper *stepper, sl_error *error) {
    sl_control *control = &stepper->state.control;
    const sl_step_report *report = &stepper->report;
    sl_situation now;
    if (!look_ahead(stepper, &now, error))
        return false;
    sl_control_choose(control, &now);
    for (int count = 1;; count++) {
        const sl_outcome result = attempt(stepper, &now, error);
        if (result == SL_TAKEN &&
            !sl_control_rejects(control, &now, report->plan.step, &report->estimates, count))
            return control->stalls < SL_MOST_ATTEMPTS
                       ? accept(stepper, &now, error)
                       : sl_explain_failure(stepper, SL_STALLED, error);
        if (result != SL_TAKEN &&
            (result == SL_REFUSED || !sl_control_retries(control, &now, report->plan.step, count)))
            return sl_explain_failure(stepper, result, error);
    }
}

bool sl_stepper_advance(sl_stepper *stepper, sl_error *error) {
    const sl_state before = stepper->state;
    stepper->report = (sl_step_report){0};
    sl_lumps_set(stepper->problem->lumps, &before.multipliers);
    if (stepper->problem->spec->numerics.transport == SL_UPWIND && !stepper->upwind &&
        !(stepper->upwind =
              sl_upwind_create(stepper->pool, stepper->problem, &stepper->physics->limiter, error)))
        return false;
    if (!find_next(stepper, error) ||
        !sl_average(&stepper->averager, &stepper->state, &stepper->next, error)) {
        stepper->state = before;
        return sl_fail_at(error, "step %d, t = %.10g", before.clock.steps + 1, before.clock.time);
    }

    stepper->state = stepper->next;
    stepper->next = before;
    return true;
}
