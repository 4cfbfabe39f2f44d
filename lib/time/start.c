#include "time/start.h"

#include "physics/initial_flow.h"
#include "space/field.h"
#include "time/bounds.h"
#include "time/health.h"

#include <string.h>

static sl_initial_flow initial_flow(const sl_state *state, double time) {
    return (sl_initial_flow){time, state->fields, state->tendency, state->pressure_gradient, false};
}

/* Reads the present state, without a step. */
static void measure_state(sl_stepper *stepper) {
    sl_measure(&stepper->meter,
               &(sl_attempt){.next = &stepper->state,
                             .rates = stepper->report.rates,
                             .transport = stepper->transport},
               NULL, &stepper->reading);
}

static void start_gauges(sl_stepper *stepper) {
    measure_state(stepper);
    sl_gauges_start(&stepper->reading, stepper->state.gauges);
}

/* Finds what follows from the case and from the first state. */
static bool survey(sl_stepper *stepper, sl_error *error) {
    sl_problem *problem = stepper->problem;
    const sl_case *spec = problem->spec;
    const sl_state *state = &stepper->state;
    double typical[SL_MAX_FIELDS] = {0};
    for (int u = 0; u < spec->unknown_count; u++)
        for (int d = 0; d < spec->unknowns[u].components; d++)
            typical[spec->unknowns[u].field + d] = sl_component(state->gauges[u].first, d);
    return sl_signals_survey(stepper->pool, problem, state->clock.start, typical, &stepper->signals,
                             error);
}

bool sl_stepper_resume(sl_stepper *stepper, sl_error *error) {
    sl_state *state = &stepper->state;
    if (!sl_problem_find_amounts(stepper->problem, state->amounts, state->clock.start, error))
        return false;
    if (state->lacks_gauges) {
        if (!sl_measure_rates(stepper->problem, state->fields, state->clock.time,
                              &stepper->report.rates, error))
            return false;
        start_gauges(stepper);
        state->lacks_gauges = false;
        state->control.usual = state->control.proposal = state->control.wanted;
    }
    return survey(stepper, error);
}

static void empty_solids(const sl_problem *problem, double *fields) {
    const sl_case *spec = problem->spec;
    for (int f = 0; spec->solid_count && f < spec->field_count; f++)
        for (int t = 0; f != spec->scalars->field && t < problem->space->triangles; t++)
            if (sl_solid_of(problem->boundary, t))
                memset(fields + sl_at(problem->space, f, t), 0,
                       (size_t)problem->space->stride * sizeof *fields);
}

bool sl_stepper_start(sl_stepper *stepper, double time, bool has_pressure, sl_error *error) {
    sl_problem *problem = stepper->problem;
    sl_state *state = &stepper->state;
    state->clock = (sl_clock){.time = time, .start = time, .levels = 1};
    empty_solids(problem, state->fields);
    state->change = INFINITY;
    state->to_come = 1;
    if (has_pressure)
        state->multipliers = sl_lumps_follow(problem->lumps, state->fields);
    sl_lumps_set(problem->lumps, &state->multipliers);
    if (!sl_problem_find_amounts(problem, state->amounts, time, error) ||
        !sl_measure_rates(problem, state->fields, time, &stepper->report.rates, error) ||
        !sl_problem_update(problem, time, error) ||
        !sl_problem_apply_laws(problem, state->fields, error) ||
        !sl_problem_check_closed(problem, stepper->report.rates.courant, error) ||
        !sl_apply_bounds(stepper, state, false, error))
        return false;
    sl_raise_ceilings(problem, state, NULL, 0);
    if (problem->sources.fields)
        sl_field_copy(problem->space, problem->spec->carried, problem->sources.fields,
                      state->tendency);
    if (!sl_check_health(problem, state, error))
        return sl_fail_at(error, "%s: the initial state", problem->spec->ini.label);
    start_gauges(stepper);
    if (!survey(stepper, error))
        return false;
    stepper->report.estimates =
        sl_weigh(&stepper->reading, problem->spec->time.accuracy, true, state->gauges);
    const sl_initial_flow flow = initial_flow(state, time);
    if (problem->spec->has_flow && !problem->spec->solid_count &&
        !sl_find_initial_pressure(stepper->physics->projection, &flow, has_pressure,
                                  &stepper->report.solves, error))
        return false;
    return sl_average(&stepper->averager, state, state, error);
}

static bool set_data(sl_stepper *stepper, double time, sl_error *error) {
    return sl_problem_update(stepper->problem, time, error) &&
           sl_problem_apply_laws(stepper->problem, stepper->state.fields, error);
}

/* The potential of the acceleration is rougher than the steps' pressure, which so takes only its
 * jump.
 */
bool sl_fit_flow(sl_stepper *stepper, double time, sl_error *error) {
    const sl_space *space = stepper->problem->space;
    const sl_projection *projection = stepper->physics->projection;
    sl_state *state = &stepper->state;
    sl_solve_tally *tally = &stepper->report.solves;
    sl_initial_flow flow = initial_flow(state, time),
                    before = initial_flow(state, 2 * state->clock.time - time);
    double *pressure = state->fields + sl_at(space, stepper->problem->spec->pressure, 0),
           *finer = state->pressure_change;
    const bool goes_on = state->clock.steps > 0;
    if (stepper->problem->spec->solid_count) {
        double misfit = 0;
        const bool ok =
            sl_upwind_fit(stepper->upwind, time, SL_FITS, state->fields, &misfit, error);
        state->control.impulsive = misfit > SL_IMPULSIVE;
        return ok;
    }
    sl_profile_enter(stepper->profile, SL_PRESSURE);
    before.looks_back = true;
    sl_field_copy(space, 1, pressure, finer);
    if (goes_on && !(set_data(stepper, before.time, error) &&
                     sl_find_initial_pressure(projection, &before, false, tally, error)))
        return false;
    sl_field_combine(space, 1, -1, pressure, 1, finer);
    if (!set_data(stepper, time, error) ||
        !sl_fit_initial_velocity(projection, &flow, &state->control.impulsive, tally, error) ||
        (goes_on && !sl_find_initial_pressure(projection, &flow, false, tally, error)))
        return false;
    sl_field_combine(space, 1, 1, finer, 1, pressure);
    sl_field_zero(space, 1, state->pressure_change);
    return !goes_on || sl_find_initial_pressure(projection, &flow, true, tally, error);
}
