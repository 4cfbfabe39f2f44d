#include "run/run.h"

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

static bool set_unknowns(sl_pool *scratch, const sl_problem *problem, const char *from,
                         sl_state *state, double *time, bool *has_pressure, sl_error *error) {
    const sl_case *spec = problem->spec;
    sl_result *run = from ? sl_result_open(scratch, from, SL_HAS_RUN, error) : NULL;
    donor source = {.run = run,
                    .loaded = run ? sl_new(scratch, bool, run->spec->stored_count *blocks_of(run))
                                  : NULL};
    if (from && !sl_ranks_agree(
                    problem->space->ranks,
                    run && sl_locator_create(scratch, &run->mesh, &source.locator, error), error))
        return false;
    *time = run && !spec->time.has_start ? run->times[run->snapshot_count - 1] : spec->time.start;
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
    }
    return !run || taken || sl_fail(error, "%s: it has none of this model's fields", from);
}

bool sl_initial_state(sl_stepper *stepper, const char *from, sl_error *error) {
    sl_pool scratch = {0};
    double time = 0;
    bool has_pressure = false;
    const bool ok = set_unknowns(&scratch, stepper->problem, from, &stepper->state, &time,
                                 &has_pressure, error);
    sl_pool_destroy(&scratch);
    return ok && sl_stepper_start(stepper, time, has_pressure, error);
}
