#include "monitor/verdict.h"

#define COARSE_IN_SPACE 5e-3 /* the mean of space_error that draws a warning */

static void tell_bounds(const sl_state *state, const sl_error *error) {
    static const char *const names[SL_BOUNDS] = {"the start",
                                                 "time.accuracy",
                                                 "the accuracy that this mesh allows",
                                                 "the change of the data",
                                                 "time.cfl",
                                                 "time.dt_max",
                                                 "output.every",
                                                 "a fiftieth of the run",
                                                 "buoyancy",
                                                 "the fluid's deformation",
                                                 "stability",
                                                 "attempts that failed"};
    const sl_control *control = &state->control;
    sl_error text = {0};
    bool told[SL_BOUNDS] = {false};
    int steps = 0;
    for (int b = 0; b < SL_BOUNDS; b++)
        steps += control->bounded_steps[b];
    for (int rank = 0; rank < 3; rank++) {
        int most = -1;
        for (int b = 0; b < SL_BOUNDS; b++)
            if (!told[b] && (most < 0 || control->bounded_steps[b] > control->bounded_steps[most]))
                most = b;
        told[most] = true;
        if (control->bounded_steps[most] >= 0.05 * steps)
            sl_error_append(&text, "%s%s (%.0f%%)", rank ? ", " : "", names[most],
                            100.0 * control->bounded_steps[most] / steps);
    }
    sl_notice(error, "%d steps, of %.3g in the mean, and %d taken again; bounded by %s",
              state->clock.steps, (state->clock.time - state->clock.start) / state->clock.steps,
              control->retaken, text.message);
}

static void tell_steadiness(const sl_stepper *stepper, const sl_error *error) {
    const sl_state *state = &stepper->state;
    if (sl_stepper_is_steady(stepper))
        sl_notice(error, "steady at t = %.10g, after %d steps", state->clock.time,
                  state->clock.steps);
    else if (state->change < stepper->problem->spec->time.steady)
        sl_notice(error, "warning: not steady at the end, since the data still change");
    else
        sl_notice(error, "warning: not steady at the end; the rate of change is %.2g",
                  state->change);
}

/* The mean over the run, and its worst step; of a steady run, only the end counts. Without
 * diffusion an error stays, even if it has wiped out what showed it. */
typedef struct {
    double mean;
    sl_error_record worst;
} judgement;

static judgement judge(const sl_stepper *stepper, const sl_error_record *record,
                       sl_error_estimate last) {
    const sl_clock *clock = &stepper->state.clock;
    if (sl_stepper_is_steady(stepper))
        return (judgement){
            last.size, {.time = clock->time, .unknown = last.unknown, .triangle = last.triangle}};
    const bool lasts =
        record->unknown >= 0 && stepper->problem->spec->unknowns[record->unknown].diffusivity == 0;
    return (judgement){
        sl_max(record->integral / (clock->time - clock->start), lasts ? record->weight / 4 : 0),
        *record};
}

static sl_error describe(const sl_problem *problem, const char *kind, judgement j) {
    const sl_vec place = sl_triangle_centroid(problem->space->whole->mesh, j.worst.triangle);
    sl_error text = {0};
    sl_error_set(
        &text,
        "warning: too coarse in %s: the relative error is about %.2g, and greatest at t = %.4g, ",
        kind, j.mean, j.worst.time);
    if (j.worst.unknown < 0)
        sl_error_append(&text, "where the data change within a step");
    else
        sl_error_append(&text, "in %s near (%.4g, %.4g)",
                        problem->spec->unknowns[j.worst.unknown].name, place.x, place.y);
    return text;
}

/* Either error can swell the other's estimate, so only the graver one is named. */
static void warn_of_errors(const sl_stepper *stepper, const sl_error *error) {
    const sl_problem *problem = stepper->problem;
    const sl_timing *timing = &problem->spec->time;
    const judgement time = judge(stepper, &stepper->state.time_error,
                                 sl_lasting_error(&stepper->report.estimates)),
                    space = judge(stepper, &stepper->state.space_error,
                                  stepper->report.estimates.space);
    const double in_time =
                     time.mean / ((timing->has_accuracy || !sl_step_is_fixed(timing) ? 2 : 5) *
                                  timing->accuracy),
                 in_space = space.mean / COARSE_IN_SPACE;
    if (stepper->state.blind_steps) {
        sl_notice(error,
                  "warning: too coarse in time: the data change and change back within %d of the "
                  "steps, first after t = %.4g; shorten the step, or give none and have it chosen",
                  stepper->state.blind_steps, stepper->state.blind_time);
        return;
    }
    if (in_time <= 1 && in_space <= 1)
        return;
    sl_error text =
        in_time > in_space ? describe(problem, "time", time) : describe(problem, "space", space);
    if (in_time > in_space && sl_step_is_fixed(timing))
        sl_error_append(&text, "; try time.dt = %.2g, or give no step and have it chosen",
                        sl_nominal_step(timing, stepper->state.clock.start) *
                            pow(timing->accuracy / time.mean, 1.0 / stepper->report.order));
    else
        sl_error_append(
            &text, "; refine the mesh there%s",
            problem->space->degree < SL_MAX_DEGREE ? ", or raise the degree with sl-ops -p" : "");
    sl_notice(error, "%s", text.message);
}

void sl_give_verdict(const sl_stepper *stepper, const sl_error *error) {
    const sl_timing *timing = &stepper->problem->spec->time;
    const sl_control *control = &stepper->state.control;
    if (stepper->report.order == 0)
        return; /* it took no step */
    if (!sl_step_is_fixed(timing))
        tell_bounds(&stepper->state, error);
    else if (control->impulsive && control->bounded_steps[SL_BY_FAILURE])
        sl_notice(error, "the start is impulsive, so %d steps after it were shorter than asked",
                  control->bounded_steps[SL_BY_FAILURE]);
    if (timing->steady > 0)
        tell_steadiness(stepper, error);
    warn_of_errors(stepper, error);
}
