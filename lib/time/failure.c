#include "time/failure.h"

#include "control/constants.h"
#include "space/field.h"

/* A field blows up if it grows by the factor e within this share of the time that the run has
 * taken, and its steps can follow it no further. */
#define SUDDEN 1e-6

static void explain_lost_path(const sl_stepper *stepper, sl_error *error) {
    const sl_step_report *report = &stepper->report;
    const sl_vec place =
        sl_triangle_centroid(stepper->problem->space->whole->mesh, stepper->transport->lost);
    sl_error_set(error,
                 "field velocity near (%g, %g): the step %g is too large for the feet of the paths "
                 "to be found, since the fluid deforms too much in it",
                 place.x, place.y, report->plan.step);
    if (sl_step_is_fixed(&stepper->problem->spec->time))
        sl_error_append(
            error, "; try time.dt = %.2g, or give no step and have it chosen",
            sl_min(sl_min(report->plan.step / 2,
                          SL_CROSSING / sl_max(report->rates.deformation, report->rates.buoyancy)),
                   SL_LONGEST_PATH / (10 * report->rates.courant)));
    else
        sl_error_append(error, "; shorter steps did not help, so try a finer mesh there");
}

static void explain_stall(const sl_stepper *stepper, sl_error *error) {
    const sl_estimate worst = stepper->report.estimates.orders[stepper->report.order];
    const sl_unknown *unknown = &stepper->problem->spec->unknowns[worst.unknown];
    const sl_vec place =
        sl_triangle_centroid(stepper->problem->space->whole->mesh,
                             stepper->reading.unknowns[worst.unknown].time_triangle);
    sl_error_set(
        error,
        "field %s near (%g, %g): the step has shrunk to %g, too small to reach the end; "
        "look for a pole or a switch there in its formulas, or bring time.start nearer to 0",
        unknown->name, place.x, place.y, stepper->report.plan.step);
}

/* By the last state that stands, and its tendency. */
static bool explain_blow_up(const sl_stepper *stepper, sl_error *error) {
    const sl_space *space = stepper->problem->space;
    const sl_case *spec = stepper->problem->spec;
    const sl_state *state = &stepper->state;
    for (int u = 0; u < spec->unknown_count; u++) {
        const sl_unknown *unknown = &spec->unknowns[u];
        const size_t at = sl_at(space, unknown->field, 0);
        const sl_peak peak = sl_field_peak(space, unknown->components, state->fields + at),
                      rate = sl_field_peak(space, unknown->components, state->tendency + at);
        if (!state->gauges[u].amplifies || peak.size < state->gauges[u].span ||
            !(SUDDEN * rate.size * (state->clock.time - state->clock.start) >
              state->gauges[u].scale[SL_MEAN]))
            continue;
        sl_error_set(error,
                     "field %s near (%g, %g) blows up at t = %.6g: it has reached %.3g, and its "
                     "source drives it ever faster; end the run before that, or give the law what "
                     "limits it, such as the using up of a fuel",
                     unknown->name, rate.place.x, rate.place.y, state->clock.time, peak.size);
        return true;
    }
    return false;
}

bool sl_explain_failure(const sl_stepper *stepper, sl_outcome outcome, sl_error *error) {
    const bool fixed = sl_step_is_fixed(&stepper->problem->spec->time);
    if (outcome == SL_REFUSED || (!fixed && explain_blow_up(stepper, error)))
        return false;
    if (outcome == SL_LOST)
        explain_lost_path(stepper, error);
    else if (outcome == SL_STALLED)
        explain_stall(stepper, error);
    if (stepper->transport->method == SL_GAUSS)
        sl_error_append(error, "; Gauss transport can be unstable, above all at small steps, and "
                               "numerics.transport = overlap cures that");
    else if (outcome == SL_DIVERGED)
        sl_error_append(error, fixed ? "; try a smaller step"
                                     : "; shorter steps did not help, so try a finer mesh there");
    else if (outcome == SL_UNSOLVED && stepper->report.solves.by_laws)
        sl_error_append(
            error, fixed
                       ? "; try a smaller step, or give none: that also tells if the field blows up"
                       : "; shorter steps did not help, so look for a jump or a pole in its law, "
                         "and smooth it");
    return false;
}
