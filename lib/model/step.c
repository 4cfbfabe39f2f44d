/* The start of a run, and one step of any scheme. */
#include "model/stage.h"

#include "space/field.h"

/* The earlier levels move with the state, or the multistep formula would take what the limiter did
 * for a trend. */
bool sl_apply_bounds(sl_model *model, sl_state *state, sl_error *error) {
    const sl_case *problem = model->problem;
    const sl_space *space = model->space;
    double *scalar = state->fields + model->scalar, *change = model->moments;
    if (!problem->numerics.bounded)
        return true;
    sl_field_copy(space, 1, scalar, change);
    if (!sl_limiter_bound(&model->limiter, problem->numerics.bounds, problem->numerics.conserve,
                          scalar))
        return sl_fail(
            error,
            "%s: the mean of %s is outside 'bounds', so its integral cannot be kept; widen them",
            problem->numerics.conserve_origin, sl_quantity_name(problem, SL_SCALAR));
    sl_field_combine(space, 1, 1, scalar, -1, change);
    for (int j = 1; j < state->clock.levels; j++)
        sl_field_combine(space, 1, 1, change, 1,
                         state->past + sl_at(space, (j - 1) * problem->unknowns, 0) +
                             model->scalar);
    return true;
}

bool sl_model_start(sl_model *model, sl_state *state, double time, sl_error *error) {
    state->clock = (sl_clock){.time = time, .start = time, .levels = 1, .change = INFINITY};
    if (!sl_measure_rates(model, state, &model->report.rates, error) ||
        !sl_prescribed_update(&model->sources, time, error) || !sl_check_closed(model, error) ||
        !sl_apply_bounds(model, state, error))
        return false;
    sl_widen_scale(model, state, 0);
    if (model->sources.fields)
        sl_field_copy(model->space, model->problem->unknowns, model->sources.fields,
                      state->tendency);
    if (!sl_check_health(model, state, error))
        return sl_fail_at(error, "%s: the initial state", model->problem->ini.label);
    if (!model->problem->has_flow)
        return true;
    if (!sl_inflow_check_balance(model->boundary, model->pieces, error) ||
        !sl_find_pressure(model, state, error))
        return false;
    sl_main_to_dual(model->grid, state->fields, model->dual_velocity);
    model->report.divergence = sl_dual_divergence_norm(model);
    return true;
}

/* Initial data that do not fit the boundary would otherwise give the first pressure an impulse,
 * which the incremental form and the earlier levels would remember. */
static bool fit_initial_velocity(sl_model *model, sl_state *state, sl_error *error) {
    double *potential = model->right;
    sl_profile_enter(model->profile, SL_PRESSURE);
    sl_field_zero(model->space, 1, potential);
    return sl_boundary_update(model->boundary, state->clock.time, error) &&
           sl_prescribed_update(&model->sources, state->clock.time, error) &&
           sl_project_velocity(model, state->fields, potential, error) &&
           sl_find_pressure(model, state, error);
}

static bool attempt(sl_model *model, sl_state *state, sl_error *error) {
    const sl_timing *timing = &model->problem->time;
    const sl_step_plan plan = model->report.plan =
        sl_clock_plan(&state->clock, timing, model->report.rates);
    model->transport->lost = -1;
    model->inflow.tendency = state->tendency;
    if (!(plan.arrival > state->clock.time) || state->clock.steps >= SL_MAX_STEPS)
        return sl_fail(error, "the step has shrunk to %g, too small to reach the end", plan.step);
    sl_profile_enter(model->profile, SL_FORMULAS);
    if (!sl_inflow_prepare(&model->inflow, model->boundary, state->clock.time, plan.step,
                           model->transport->walker.open, error))
        return false;
    if (model->problem->has_flow)
        sl_find_singularities(model->boundary, model->transport);
    return timing->scheme->stages ? sl_imex_step(model, state, error)
                                  : sl_bdf_step(model, state, error);
}

static bool fail_lost(sl_model *model, sl_error *error) {
    model->report.blames_field = true;
    const sl_vec place = sl_triangle_centroid(model->space->mesh, model->transport->lost);
    const double step = model->report.plan.step;
    double advice = sl_min(step / 2, sl_safe_step(model->report.rates));
    advice = sl_min(advice, SL_LONGEST_PATH / (10 * model->report.rates.courant));
    return sl_fail(
        error,
        "field velocity near (%g, %g): the step %g is too large for the feet of the paths to be "
        "found, since the fluid deforms too much in it; try time.dt = %.2g, or time.cfl",
        place.x, place.y, step, advice);
}

static double rate_of_change(const sl_model *model, sl_state *state, int quantity) {
    const sl_space *space = model->space;
    const sl_unknown unknown = sl_unknown_of(model, state, quantity);
    const double noise =
        1e-4 * *unknown.scale * sqrt(space->total_area); /* so that rest is steady */
    if (!sl_case_has(model->problem, quantity))
        return 0;
    sl_field_copy(space, unknown.fields, state->fields + unknown.at, model->moments);
    sl_field_combine(space, unknown.fields, -1, model->previous + unknown.at, 1, model->moments);
    const double change = sl_field_norm(space, unknown.fields, model->moments);
    return change == 0 ? 0
                       : change / (state->clock.last_step *
                                   sl_max(noise, sl_field_norm(space, unknown.fields,
                                                               state->fields + unknown.at)));
}

/* Data that depend on time may not have been switched on yet, so then something must change first.
 */
static void measure_change(const sl_model *model, sl_state *state) {
    const double change =
        sl_max(rate_of_change(model, state, SL_U), rate_of_change(model, state, SL_SCALAR));
    bool timed = model->boundary->depends_on_time || (model->wind && !model->wind->steady);
    for (int quantity = 0; quantity < SL_P; quantity++)
        timed |= sl_formula_uses(model->problem->source[quantity], SL_T);
    if (!timed || isfinite(state->clock.change) || change >= model->problem->time.steady)
        state->clock.change = change;
}

static bool advance(sl_model *model, sl_state *state, sl_error *error) {
    const sl_case *problem = model->problem;
    const bool may_retry =
        problem->time.cfl > 0 &&
        !problem->time.scheme->stages; /* nothing has changed when feet are lost */
    if (state->clock.steps == 0 && model->incremental && !fit_initial_velocity(model, state, error))
        return false;
    sl_profile_enter(model->profile, SL_MONITOR);
    if (!sl_measure_rates(model, state, &model->report.rates, error))
        return false;
    sl_clock_choose(&state->clock, &problem->time, model->report.rates);
    for (int retries = may_retry ? 8 : 0; !attempt(model, state, error); retries--) {
        if (model->transport->lost < 0)
            return false;
        if (retries == 0)
            return fail_lost(model, error);
        state->clock.wanted_step = model->report.plan.step / 2;
    }
    sl_profile_enter(model->profile, SL_MONITOR);
    sl_clock_advance(&state->clock, &problem->time, model->report.plan);
    if (!sl_check_health(model, state, error) || !sl_apply_bounds(model, state, error))
        return false;
    if (problem->time.steady > 0)
        measure_change(model, state);
    return true;
}

bool sl_model_step(sl_model *model, sl_state *state, sl_error *error) {
    const sl_clock before = state->clock;
    const int fields = sl_case_field_count(model->problem);
    model->report = (sl_step_report){0};
    sl_field_copy(model->space, fields, state->fields, model->previous);
    if (advance(model, state, error))
        return true;

    sl_field_copy(model->space, fields, model->previous, state->fields);
    state->clock = before;
    if (model->report.blames_field && model->problem->numerics.transport == SL_GAUSS)
        sl_error_append(error, "; Gauss transport can be unstable, above all at small steps, and "
                               "numerics.transport = overlap cures that");
    else if (model->report.diverged)
        sl_error_append(error, "; try a smaller step");
    return sl_fail_at(error, "step %.0f, t = %.10g", before.steps + 1, before.time);
}
