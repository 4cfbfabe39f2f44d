#include "run/run.h"

#include "base/text.h"
#include "io/modes.h"
#include "run/checkpoint.h"
#include "space/field.h"
#include "time/start.h"

#include <string.h>

enum { BLOCK = 8192 }; /* triangles */

/* Its last snapshot is read as far as the points need, so a rank holds only its own region. */
typedef struct {
    const sl_result *run;
    sl_locator locator;
    int field;
    bool *loaded; /* [field][block] */
} donor;

static int blocks_of(const sl_result *run) {
    return (run->space->triangles + BLOCK - 1) / BLOCK;
}

static bool load_round(const donor *from, size_t count, const sl_vec *points) {
    const sl_result *run = from->run;
    bool *loaded = from->loaded + from->field * blocks_of(run), complete = true;
    for (int block = 0; block < blocks_of(run); block++)
        complete &= loaded[block];
    for (size_t i = 0; i < count && !complete; i++) {
        sl_location at;
        sl_locate_nearest(&from->locator, points[i], &at);
        const int first = at.triangle / BLOCK * BLOCK, left = run->space->triangles - first;
        if (!loaded[first / BLOCK] &&
            !sl_load_snapshot_rows(run->document, run->snapshot_count - 1, run->space,
                                   run->spec->stored[from->field], first,
                                   left < BLOCK ? left : BLOCK,
                                   run->fields + sl_at(run->space, from->field, 0)))
            return false;
        loaded[first / BLOCK] = true;
    }
    return true;
}

static bool sample(const void *context, size_t count, const sl_vec *points, double *values,
                   sl_error *error) {
    const donor *from = context;
    return load_round(from, count, points) &&
           sl_result_sample(from->run, &from->locator, from->field, count, points, values, error);
}

/* Projects a formula, and notes whether it is ever negative. */
typedef struct {
    const sl_formula *formula;
    double time;
    bool *is_negative;
} watched;

static bool evaluate(const void *context, size_t count, const sl_vec *points, double *values,
                     sl_error *error) {
    const watched *w = context;
    const bool ok = sl_formula_at(w->formula, count, points, w->time, values, error);
    for (size_t i = 0; ok && i < count; i++)
        *w->is_negative |= values[i] < 0;
    return ok;
}

static bool starts_as_amount(const sl_problem *problem, int f, const double *field, double time,
                             bool donated, sl_pool *scratch) {
    const sl_space *space = problem->space;

    double *projected = sl_field_create(scratch, space, 1);
    bool is_negative = false;
    if (donated)
        return sl_is_hardly_negative(space, field);
    return !sl_ranks_any(space->ranks, !projected) &&
           sl_project_function(&problem->sources.projector, evaluate,
                               &(watched){problem->spec->initial[f], time, &is_negative}, projected,
                               &(sl_error){0}) &&
           !sl_ranks_any(space->ranks, is_negative);
}

/* Lists the fields of one case that the other has no counterpart of, but for the pressure. */
static sl_error lone_fields(const sl_case *spec, const sl_case *other) {
    sl_error list = {0};
    for (int f = 0; f < spec->carried; f++)
        if (sl_case_counterpart(spec, f, other) < 0)
            sl_error_append(&list, "%s%s", *list.message ? ", " : "", spec->names[f]);
    return list;
}

static void tell_what_is_left(const sl_case *spec, const sl_case *given, const char *from,
                              const sl_error *error) {
    const sl_error dropped = lone_fields(given, spec), missing = lone_fields(spec, given);
    if (*dropped.message)
        sl_notice(error, "%s: this case has no place for its %s, which is not carried over%s", from,
                  dropped.message,
                  given->has_flow && !spec->has_flow
                      ? "; the wind is that of [velocity], whose key from takes a run"
                      : "");
    if (*missing.message)
        sl_notice(error, "%s: it has no %s, which starts from [initial]", from, missing.message);
}

/* Why a run's averages cannot go on from this time, or NULL. */
static const char *why_anew(const sl_problem *problem, const sl_result *run, double time) {
    const sl_case *spec = problem->spec, *given = run->spec;
    if (!spec->averages || !isfinite(spec->average_start) ||
        spec->average_start != given->average_start)
        return "this case does not give the same average.start";
    if (time != run->times[run->snapshot_count - 1] ||
        (spec->average_start < run->times[0] &&
         !(sl_has_attribute(run->document, SL_CHECKPOINT_PATH, "goes_on_averaging") &&
           sl_read_number(run->document, SL_CHECKPOINT_PATH, "goes_on_averaging") != 0)))
        return "they do not span the time from average.start to this run";
    bool same =
        spec->stored_count == given->stored_count && spec->formula_count == given->formula_count;
    for (int i = 0; same && i < spec->stored_count; i++)
        same = sl_text_same(spec->stored[i], given->stored[i]) &&
               (i >= spec->formula_count ||
                sl_text_same(spec->averaged[i]->value, given->averaged[i]->value));
    if (!same)
        return "it averages other things";
    return run->space->degree == problem->space->degree &&
                   sl_mesh_same(&run->mesh, problem->space->whole->mesh)
               ? NULL
               : "it has another mesh or degree";
}

static bool carry_averages(const sl_problem *problem, const sl_result *run, double time,
                           sl_state *state, sl_error *error) {
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    const char *reason = why_anew(problem, run, time);
    bool ok = true;
    state->goes_on_averaging = !reason;
    if (reason)
        sl_notice(error, "%s: its averages are not carried over, since %s", run->label, reason);
    for (int f = spec->field_count; ok && !reason && f < spec->stored_count; f++) {
        double *whole = run->fields + sl_at(run->space, f, 0);
        ok = sl_load_snapshot_rows(run->document, run->snapshot_count - 1, run->space,
                                   spec->stored[f], space->first, space->triangles, whole);
        sl_field_copy(space, 1, whole + sl_at(run->space, 0, space->first),
                      state->fields + sl_at(space, f, 0));
    }
    return ok;
}

static bool perturb(const donor *from, sl_result *run, const double *perturb) {
    const double *mode = sl_load_mode(run, (int)perturb[0], false);
    if (!mode || !sl_result_load(run, run->snapshot_count - 1))
        return false;
    sl_field_combine(run->space, run->spec->field_count, perturb[1], mode, 1, run->fields);
    memset(from->loaded, true, (size_t)(run->spec->stored_count * blocks_of(run)) * sizeof(bool));
    return true;
}

static bool set_unknowns(sl_pool *scratch, const sl_problem *problem, const sl_run_options *options,
                         sl_state *state, double *time, bool *has_pressure, sl_error *error) {
    const char *from = options->from;
    const sl_case *spec = problem->spec;
    sl_result *run = from ? sl_result_open(scratch, from, SL_HAS_RUN, error) : NULL;
    donor source = {.run = run,
                    .loaded = run ? sl_new(scratch, bool, run->spec->stored_count *blocks_of(run))
                                  : NULL};
    if (from &&
        !sl_ranks_agree(problem->space->ranks,
                        run && sl_locator_create(scratch, &run->mesh, &source.locator, error) &&
                            (!options->perturb || perturb(&source, run, options->perturb)),
                        error))
        return false;
    *time = run && !spec->time.has_start && !options->steady ? run->times[run->snapshot_count - 1]
                                                             : spec->time.start;
    if (run && *time >= spec->time.end)
        return sl_fail(error,
                       "%s: it ends at t = %g, which is not before time.end; set a later end, or "
                       "--set time.start=0 to reset the clock",
                       from, *time);
    int taken = 0;
    for (int f = 0; f < spec->field_count; f++) {
        double *field = state->fields + sl_at(problem->space, f, 0);
        source.field = run ? sl_case_counterpart(spec, f, run->spec) : -1;
        const bool donated = source.field >= 0;
        taken += donated;
        *has_pressure = donated && f == spec->pressure;
        if (!(donated
                  ? sl_project_function(&problem->sources.projector, sample, &source, field, error)
                  : sl_project_formula(&problem->sources.projector, spec->initial[f], *time, field,
                                       error)))
            return false;
        if (problem->has_laws && f >= 2 * spec->has_flow && f < spec->carried)
            state->amounts[f - spec->has_flow] =
                starts_as_amount(problem, f, field, *time, donated, scratch);
    }
    if (run && !taken)
        return sl_fail(error, "%s: it has none of this model's fields", from);
    if (run)
        tell_what_is_left(spec, run->spec, from, error);
    return !run || !run->spec->averages || options->steady ||
           carry_averages(problem, run, *time, state, error);
}

bool sl_initial_state(sl_stepper *stepper, const sl_run_options *options, sl_error *error) {
    sl_pool scratch = {0};
    double time = 0;
    bool has_pressure = false;
    const bool ok = set_unknowns(&scratch, stepper->problem, options, &stepper->state, &time,
                                 &has_pressure, error);
    sl_pool_destroy(&scratch);
    return ok && sl_stepper_start(stepper, time, has_pressure, error);
}
