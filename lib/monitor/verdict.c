#include "monitor/verdict.h"

#include "control/constants.h"

static void append_place(sl_error *text, const sl_problem *problem, int unknown, int triangle) {
    const char *name = problem->spec->unknowns[unknown].name;
    if (triangle < 0) {
        sl_error_append(text, "in the mean of %s", name);
        return;
    }
    const sl_vec place = sl_triangle_centroid(problem->space->whole->mesh, triangle);
    sl_error_append(text, "in %s near (%.4g, %.4g)", name, place.x, place.y);
}

/* The three that bounded most steps, if more than a twentieth. */
static void tell_bounds(const sl_stepper *stepper, const sl_error *error) {
    static const char *const names[SL_BOUNDS] = {
        [SL_BY_START] = "the start",
        [SL_BY_ACCURACY] = "time.accuracy",
        [SL_BY_MESH] = "the accuracy that this mesh allows",
        [SL_BY_DATA] = "the change of the data",
        [SL_BY_CFL] = "time.cfl",
        [SL_BY_BUOYANCY] = "buoyancy",
        [SL_BY_DEFORMATION] = "the fluid's deformation",
        [SL_BY_STABILITY] = "stability",
        [SL_BY_DT_MAX] = "time.dt_max",
        [SL_BY_SNAPSHOTS] = "output.every",
        [SL_BY_DURATION] = "a fiftieth of the run",
        [SL_BY_FAILURE] = "attempts that failed",
    };
    const sl_clock *clock = &stepper->state.clock;
    sl_control control = stepper->state.control;
    sl_error text = {0};
    int steps = 0;
    for (int b = 0; b < SL_BOUNDS; b++)
        steps += control.bounded[b];
    for (int rank = 0; rank < 3; rank++) {
        int most = 0;
        for (int b = 1; b < SL_BOUNDS; b++)
            most = control.bounded[b] > control.bounded[most] ? b : most;
        if (20.0 * control.bounded[most] < steps)
            break;
        sl_error_append(&text, "%s%s (%.0f%%", rank ? ", " : "", names[most],
                        100.0 * control.bounded[most] / steps);
        if (most == SL_BY_ACCURACY || most == SL_BY_MESH) {
            sl_error_append(&text, ", ");
            append_place(&text, stepper->problem, control.culprit, control.place);
        }
        sl_error_append(&text, ")");
        control.bounded[most] = 0;
    }
    sl_notice(error, "%d steps, of %.3g in the mean, and %d taken again; bounded by %s",
              clock->steps, (clock->time - clock->start) / clock->steps, control.retaken,
              text.message);
}

static void tell_steadiness(const sl_stepper *stepper, const sl_error *error) {
    const sl_state *state = &stepper->state;
    const sl_timing *timing = &stepper->problem->spec->time;
    if (stepper->report.order == 0 || sl_stepper_is_steady(stepper))
        sl_notice(error, "steady at t = %.10g, after %d steps", state->clock.time,
                  state->clock.steps);
    else if (state->change >= timing->steady)
        sl_notice(error, "warning: not steady at the end; the rate of change is %.2g",
                  state->change);
    else if (state->clock.time - state->clock.last_step < stepper->signals.quiet)
        sl_notice(error, "warning: not steady at the end, since the data still change");
    else
        sl_notice(error,
                  "warning: not steady at the end; the change still to come is about %.2g, which "
                  "is above time.accuracy",
                  state->to_come);
}

static sl_error describe(const sl_problem *problem, const char *kind, double size,
                         const sl_error_record *record) {
    sl_error text = {0};
    sl_error_set(
        &text,
        "warning: too coarse in %s: the relative error is about %.2g, and greatest at t = %.4g, ",
        kind, size, record->time);
    if (record->unknown < 0)
        sl_error_append(&text, "where the data change within a step");
    else
        append_place(&text, problem, record->unknown, record->triangle);
    return text;
}

/* Either error can swell the other's estimate, so only the graver one is warned of. */
static void tell_errors(const sl_stepper *stepper, const sl_error *error) {
    const sl_problem *problem = stepper->problem;
    const sl_timing *timing = &problem->spec->time;
    const sl_state *state = &stepper->state;
    const double duration =
                     sl_stepper_is_steady(stepper) ? 0 : state->clock.time - state->clock.start,
                 time = sl_ledger_total(&state->ledger.time, duration) +
                        (duration > 0 ? 0 : state->to_come),
                 space = sl_ledger_total(&state->ledger.space, duration),
                 in_time =
                     time / (SL_WARNING * sl_max(timing->accuracy,
                                                 sl_step_is_fixed(timing)
                                                     ? 0
                                                     : sl_min(space, SL_TOO_COARSE / SL_WARNING))),
                 in_space = space / SL_TOO_COARSE;
    if (state->blind_steps) {
        sl_notice(error,
                  "warning: too coarse in time: the data change and change back within %d of the "
                  "steps, first after t = %.4g; shorten the step, or give none and have it chosen",
                  state->blind_steps, state->blind_time);
        return;
    }
    sl_notice(error, "the relative error is about %.2g in time and %.2g in space", time, space);
    if (in_time <= 1 && in_space <= 1)
        return;
    sl_error text = in_time > in_space ? describe(problem, "time", time, &state->ledger.time)
                                       : describe(problem, "space", space, &state->ledger.space);
    if (in_time <= in_space)
        sl_error_append(
            &text, "; refine the mesh there%s",
            problem->space->degree < SL_MAX_DEGREE ? ", or raise the degree with sl-ops -p" : "");
    else if (sl_step_is_fixed(timing))
        sl_error_append(&text, "; try time.dt = %.2g, or give no step and have it chosen",
                        sl_nominal_step(timing, state->clock.start) *
                            pow(timing->accuracy / time, 1.0 / stepper->report.order));
    else
        sl_error_append(&text,
                        "; the problem magnifies the errors of its steps, so for %.2g set "
                        "time.accuracy = %.1g",
                        timing->accuracy, timing->accuracy * timing->accuracy / time);
    sl_notice(error, "%s", text.message);
}

static void tell_alterations(const sl_stepper *stepper, const sl_error *error) {
    for (int u = 0; u < stepper->problem->spec->unknown_count; u++)
        if (stepper->state.ledger.most_altered[u] > SL_ROUNDING)
            sl_notice(error,
                      "bounds has altered %s by up to %.2g of its scale, which counts as an error "
                      "in space",
                      stepper->problem->spec->unknowns[u].name,
                      stepper->state.ledger.most_altered[u]);
}

static void tell_steady_error(const sl_stepper *stepper, const sl_error *error) {
    tell_alterations(stepper, error);
    const sl_error_record *space = &stepper->state.ledger.space;
    sl_error place = {0};
    sl_notice(error, "the relative error is about %.2g in space", space->last);
    if (space->last <= SL_TOO_COARSE)
        return;
    append_place(&place, stepper->problem, space->unknown, space->triangle);
    sl_notice(error,
              "warning: too coarse in space: the error is greatest %s; refine the mesh there, as "
              "by sl-adapt",
              place.message);
}

void sl_give_steady_verdict(const sl_stepper *stepper, const sl_steady_report *report,
                            const char *memory, const sl_error *error) {
    sl_error changes = {0};
    for (int i = SL_TOLD_CHANGES - 1; i >= 0; i--)
        if (report->last.changes[i] > 0)
            sl_error_append(&changes, "%.2g, ", report->last.changes[i]);
    sl_notice(error,
              "steady after %d factorisations at lower degrees and %d at degree %d; the last "
              "relative changes were %s%.2g",
              report->cheap, report->last.factorisations, stepper->problem->space->degree,
              changes.message, report->last.left);
    if (sl_problem_is_timed(stepper->problem))
        sl_notice(error, "the data are those of t = %g", stepper->state.clock.time);
    if (report->last.drifts)
        sl_notice(error,
                  "it can still drift very slowly, as a pattern does along a periodic direction");
    if (*memory)
        sl_notice(error, "%s", memory);
    if (stepper->problem->spec->has_flow || stepper->problem->has_laws)
        sl_notice(error,
                  "this state may be unstable, and there may be others; sl-modes tells the first");
    tell_steady_error(stepper, error);
}

bool sl_explain_unsteadiness(const sl_problem *problem, const sl_steady_report *report,
                             sl_error *error) {
    if (!report->is_lost)
        return false;
    sl_error_append(error,
                    "; if there is one, start from a nearer state with --from, or refine the mesh");
    return sl_fail_at(error, "%s: found no steady state", problem->spec->ini.label);
}

void sl_give_verdict(const sl_stepper *stepper, const sl_error *error) {
    const sl_timing *timing = &stepper->problem->spec->time;
    const sl_control *control = &stepper->state.control;
    if (stepper->report.order == 0 && stepper->state.change == 0) { /* it has leapt */
        tell_steadiness(stepper, error);
        tell_steady_error(stepper, error);
    }
    if (stepper->report.order == 0)
        return;
    if (timing->accelerate &&
        stepper->signals.quiet > stepper->state.clock.time - stepper->state.clock.last_step)
        sl_notice(error, "time.accelerate had no effect, since the data change until the end");
    if (!sl_step_is_fixed(timing))
        tell_bounds(stepper, error);
    else if (control->impulsive && control->bounded[SL_BY_FAILURE])
        sl_notice(error, "the start is impulsive, so %d steps after it were shorter than asked",
                  control->bounded[SL_BY_FAILURE]);
    if (timing->steady > 0)
        tell_steadiness(stepper, error);
    tell_alterations(stepper, error);
    tell_errors(stepper, error);
}
