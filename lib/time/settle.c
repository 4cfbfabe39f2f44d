#include "time/settle.h"

#include "control/constants.h"
#include "newton/memory.h"
#include "newton/stability.h"
#include "problem/inflow.h"
#include "problem/rates.h"
#include "space/field.h"
#include "time/bounds.h"
#include "time/health.h"

enum { SECOND_LEAP = 256, RARER = 4 }; /* steps, and the factor from each leap to the next */

static bool find(sl_stepper *stepper, const sl_steady_request *request, sl_steady_report *report,
                 sl_error *error) {
    sl_problem *problem = stepper->problem;
    sl_profile_enter(stepper->profile, SL_NEWTON);
    sl_state_copy_numbers(&stepper->state, &stepper->next);
    sl_field_zero(problem->space, stepper->next.field_count, stepper->next.fields);
    sl_field_copy(problem->space, problem->spec->field_count, stepper->state.fields,
                  stepper->next.fields);
    return sl_find_steady(problem, request, stepper->next.fields, report, error);
}

/* The next state has no past, and its only error is that of the mesh. */
static bool adopt(sl_stepper *stepper, sl_error *error) {
    sl_problem *problem = stepper->problem;
    const sl_case *spec = problem->spec;
    const sl_state before = stepper->state;
    sl_state *state = &stepper->state;
    sl_step_report *report = &stepper->report;
    sl_profile_enter(stepper->profile, SL_MONITOR);
    stepper->state = stepper->next;
    stepper->next = before;
    *report = (sl_step_report){0};
    state->multipliers = problem->lumps->now;
    if (!sl_measure_rates(problem, state->fields, state->clock.time, &report->rates, error) ||
        !sl_problem_apply_laws(problem, state->fields, error))
        return false;
    if (spec->has_flow) {
        sl_find_singularities(problem->boundary->whole, stepper->transport);
        sl_take_gradient(stepper->physics->projection, 1,
                         state->fields + sl_at(problem->space, spec->pressure, 0),
                         state->pressure_gradient);
    }
    sl_measure(
        &stepper->meter,
        &(sl_attempt){.next = state, .rates = report->rates, .transport = stepper->transport}, NULL,
        &stepper->reading);
    report->estimates = sl_weigh(&stepper->reading, spec->time.accuracy, true, state->gauges);
    const sl_estimate space = report->estimates.space;
    state->ledger =
        (sl_ledger){.space = {space.size, 0, 0, state->clock.time, space.unknown, space.triangle}};
    state->change = state->to_come = 0;
    state->clock.levels = 1;
    sl_raise_ceilings(problem, state, NULL, 0);
    if (!sl_apply_bounds(stepper, state, true, error))
        return false;
    for (int u = 0; u < spec->unknown_count; u++)
        if (state->ledger.altered[u] > state->ledger.space.last)
            state->ledger.space = (sl_error_record){
                state->ledger.altered[u], 0, 0,
                state->clock.time,        u, stepper->reading.unknowns[u].space_triangle};
    state->goes_on_averaging = false;
    return sl_average(&stepper->averager, state, state, error);
}

static double time_of_data(const sl_stepper *stepper) {
    return sl_problem_is_timed(stepper->problem) ? stepper->problem->spec->time.end
                                                 : stepper->state.clock.time;
}

bool sl_stepper_settle(sl_stepper *stepper, bool is_near, const volatile sig_atomic_t *interrupted,
                       sl_steady_report *report, sl_error *error) {
    const sl_steady_request request = {time_of_data(stepper), is_near, interrupted};
    if (!find(stepper, &request, report, error))
        return false;
    stepper->next.clock.time = stepper->next.clock.start = request.time;
    return adopt(stepper, error);
}

bool sl_leap_check(const sl_problem *problem, sl_error *error) {
    sl_error reason = {0};
    return sl_find_memory(problem, problem->spec->time.end, &reason, error) &&
           (!*reason.message || sl_fail(error, "%s: 'accelerate' cannot be used: %s",
                                        problem->spec->time.accelerate_origin, reason.message));
}

bool sl_leap_is_due(const sl_stepper *stepper) {
    const sl_clock *clock = &stepper->state.clock;
    int steps = clock->steps;
    while (steps > SECOND_LEAP && steps % RARER == 0)
        steps /= RARER;
    return stepper->problem->spec->time.accelerate && clock->time >= stepper->signals.quiet &&
           (steps == 1 || steps == SECOND_LEAP ||
            (steps > 1 && clock->time - clock->last_step < stepper->signals.quiet));
}

bool sl_leap(sl_stepper *stepper, const volatile sig_atomic_t *interrupted, bool *has_leapt,
             sl_error *error) {
    const sl_timing *timing = &stepper->problem->spec->time;
    const sl_clock *clock = &stepper->state.clock;
    const sl_steady_request request = {time_of_data(stepper), clock->steps >= SECOND_LEAP,
                                       interrupted};
    sl_steady_report report;
    sl_vec mode = {0, 0};
    sl_error cause = {0};
    *has_leapt =
        find(stepper, &request, &report, &cause) &&
        sl_find_instability(stepper->problem, stepper->next.fields, request.time, &mode, &cause) &&
        mode.x == 0;
    if (mode.x > 0)
        sl_error_set(&cause, "it is unstable, with the growth %.3g and the frequency %.3g", mode.x,
                     mode.y);
    if (cause.alone && stepper->problem->space->ranks)
        return sl_out_of_memory(error);
    if (!*has_leapt) {
        sl_notice(error, "at t = %.4g the run does not leap to a steady state: %s", clock->time,
                  cause.message);
        return true;
    }
    const double arrival =
        timing->steady > 0 ? sl_min(timing->end, clock->time + clock->last_step) : timing->end;
    sl_clock_advance(&stepper->next.clock, timing,
                     (sl_step_plan){.step = arrival - clock->time, .arrival = arrival});
    stepper->next.control.age += SL_MAX_LEVELS;
    sl_notice(error,
              "the run leaps to the steady state, by Newton's method; t is no physical time");
    return adopt(stepper, error);
}
