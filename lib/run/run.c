#include "run/run.h"

#include "analysis/figures.h"
#include "base/team.h"
#include "mesh/curve.h"
#include "monitor/advice.h"
#include "monitor/verdict.h"
#include "newton/memory.h"
#include "run/output.h"
#include "time/bounds.h"
#include "time/settle.h"

typedef struct {
    const sl_run_options *options;
    sl_stepper *stepper;
    sl_state *state; /* the stepper's */
    sl_recorder recorder;
    sl_run_output output;
    double saved_at;   /* wall-clock seconds */
    bool has_snapshot; /* of the present state */
    sl_pace_watch watch;
} run;

static bool save(run *r, int kinds) {
    if (r->has_snapshot)
        kinds &= SL_SAVE_CHECKPOINT;
    if (!kinds)
        return true;
    sl_profile_enter(r->options->profile, SL_OUTPUT);
    const bool ok = sl_run_output_save(&r->output, kinds, r->stepper, &r->recorder.history);
    if (kinds & SL_SAVE_SNAPSHOT)
        r->has_snapshot = true;
    if (kinds & SL_SAVE_CHECKPOINT)
        r->saved_at = sl_wall_seconds();
    return ok;
}

static bool record(run *r, sl_error *error) {
    const sl_state shown = sl_shown_state(r->stepper);
    return sl_record(&r->recorder, &shown, &r->stepper->report, error);
}

static bool stop_interrupted(run *r, sl_error *error) {
    if (!save(r, SL_SAVE_CHECKPOINT | SL_SAVE_GLIMPSE))
        return false;
    sl_error_set(error, "interrupted at step %d, t = %.10g; ", r->state->clock.steps,
                 r->state->clock.time);
    sl_error_append(error, !r->output.is_file
                               ? "only a run with -o FILE keeps a checkpoint"
                               : "the same command with --resume goes on from there");
    return false;
}

static bool stop_failed(run *r, sl_error *error) {
    const sl_error cause = *error;
    const bool kept =
        r->output.is_file && !(r->options->ranks && error->alone) && save(r, SL_SAVE_GLIMPSE);
    *error = cause;
    if (kept)
        sl_error_append(error, "; the last good state is in %s", r->output.journal.folder);
    return false;
}

static bool advance(run *r, sl_error *error) {
    const sl_timing *timing = &r->stepper->problem->spec->time;
    const sl_clock *clock = &r->state->clock;
    const sl_ranks *ranks = r->options->ranks;
    while (!sl_stepper_is_finished(r->stepper)) {
        if (sl_ranks_any(ranks, *r->options->interrupted))
            return stop_interrupted(r, error);
        bool has_leapt = false;
        if ((sl_leap_is_due(r->stepper) &&
             !sl_leap(r->stepper, r->options->interrupted, &has_leapt, error)) ||
            (!has_leapt && !sl_stepper_advance(r->stepper, error)))
            return stop_failed(r, error);
        sl_watch_pace(&r->watch, r->stepper, error);
        r->has_snapshot = false;
        if (!record(r, error))
            return false;
        const bool due =
            sl_ranks_any(ranks, sl_wall_seconds() - r->saved_at >= timing->checkpoint_seconds);
        if (!sl_stepper_is_finished(r->stepper) &&
            !save(r, (r->stepper->report.plan.reaches_snapshot ? SL_SAVE_SNAPSHOT : 0) |
                         (due ? SL_SAVE_CHECKPOINT : 0)))
            return false;
        if (r->options->progress)
            r->options->progress(sl_stepper_is_finished(r->stepper)
                                     ? 1
                                     : (clock->time - clock->start) / (timing->end - clock->start),
                                 clock);
    }

    sl_give_verdict(r->stepper, error);
    return save(r, SL_SAVE_SNAPSHOT | SL_SAVE_CHECKPOINT);
}

/* Whether the checkpoint's state is also the last snapshot that counts. */
static bool ends_in_snapshot(run *r, sl_error *error) {
    double time;
    if (!sl_run_output_last_time(&r->output, &time))
        return false;
    r->has_snapshot = time == r->state->clock.time;
    sl_notice(error, "resuming at step %d, t = %.10g", r->state->clock.steps, r->state->clock.time);
    return true;
}

static bool check_case(const sl_problem *problem, const sl_run_options *options, sl_error *error) {
    const sl_case *spec = problem->spec;
    if (!options->steady)
        return !spec->time.accelerate || sl_leap_check(problem, error);
    if (spec->has_flow && sl_case_viscosity(spec) == 0)
        return sl_fail(
            error,
            "%s: a flow without viscosity has no one steady state; give [model] a 'viscosity'",
            spec->ini.label);
    return !sl_problem_is_timed(problem) || isfinite(spec->time.end) ||
           sl_fail(error, "%s: its data depend on t; give time.end, at which they are taken",
                   spec->ini.label);
}

static bool settle(run *r, sl_error *error) {
    const sl_problem *problem = r->stepper->problem;
    sl_steady_report report;
    sl_error memory = {0};
    sl_advise(problem, error);
    if (!sl_stepper_settle(r->stepper, r->options->from != NULL, r->options->interrupted, &report,
                           error))
        return sl_explain_unsteadiness(problem, &report, error);
    if (!sl_find_memory(problem, r->state->clock.time, &memory, error))
        return false;
    sl_give_steady_verdict(r->stepper, &report, memory.message, error);
    return record(r, error) && sl_run_output_start(&r->output) &&
           save(r, SL_SAVE_SNAPSHOT | SL_SAVE_CHECKPOINT);
}

static bool march(run *r, bool resumed, sl_error *error) {
    if ((!resumed && !record(r, error)) || !sl_run_output_start(&r->output) ||
        !(resumed ? ends_in_snapshot(r, error) : save(r, SL_SAVE_SNAPSHOT | SL_SAVE_CHECKPOINT)))
        return false;
    if (!resumed)
        sl_advise(r->stepper->problem, error);
    return advance(r, error);
}

static bool run_whole(sl_pool *pool, const sl_result *input, const sl_case *spec,
                      const sl_run_options *options, sl_error *error) {
    const sl_mesh *mesh =
        spec->solid_count ? &input->mesh : sl_mesh_without_inner_curves(pool, &input->mesh);
    if (!mesh)
        return sl_out_of_memory(error);
    const sl_space *whole = mesh == &input->mesh
                                ? input->space
                                : sl_space_create(pool, mesh, &input->operators, error),
                   *space = whole ? sl_space_share(pool, whole, options->ranks, error) : NULL;
    run *r = sl_new(pool, run, 1);
    if (!space || !sl_pool_ok(pool, error))
        return false;
    *r = (run){.options = options,
               .output = {.input = input,
                          .space = space,
                          .spec = spec,
                          .path = options->output,
                          .command = options->command,
                          .error = error,
                          .is_steady = options->steady},
               .saved_at = sl_wall_seconds()};
    sl_problem *problem =
        sl_run_output_open(pool, &r->output) ? sl_problem_create(pool, space, spec, error) : NULL;
    r->stepper = problem ? sl_stepper_create(pool, problem, options->profile, error) : NULL;
    if (!r->stepper || !check_case(problem, options, error))
        return false;
    r->state = &r->stepper->state;
    bool resumed = false, complete = false;
    if (!sl_recorder_create(pool, problem, &r->recorder, error) ||
        !sl_ranks_agree(options->ranks,
                        !sl_ranks_leads(options->ranks) ||
                            sl_figures_check(input, spec, r->recorder.history, error),
                        error) ||
        (options->resume &&
         !sl_run_output_resume(&r->output, r->stepper, &r->recorder, &resumed, &complete)))
        return false;
    if (complete) {
        sl_notice(error, "%s is complete already, and stays as it is, with its stored case",
                  options->output);
        return true;
    }
    return (resumed || sl_initial_state(r->stepper, options, error)) &&
           (options->steady ? settle(r, error) : march(r, resumed, error)) &&
           sl_run_output_finish(&r->output, r->state, &r->recorder.history);
}

typedef struct {
    sl_pool *pool;
    const sl_result *input;
    const sl_case *spec;
    const sl_run_options *options;
    sl_error *error;
    bool ok;
} order;

static void carry_out(void *context) {
    order *o = context;
    o->ok = run_whole(o->pool, o->input, o->spec, o->options, o->error);
}

bool sl_run(sl_pool *pool, const sl_result *input, const sl_case *spec,
            const sl_run_options *options, sl_error *error) {
    order o = {pool, input, spec, options, error, false};
    sl_with_team(carry_out, &o);
    return o.ok;
}
