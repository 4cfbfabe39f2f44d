#include "run/run.h"

typedef struct {
    const sl_result *run;
    sl_locator locator;
    int field;
} donor;

static bool sample(const void *context, size_t count, const sl_vec *points, double *values,
                   sl_error *error) {
    const donor *from = context;
    return sl_result_sample(from->run, &from->locator, from->field, count, points, values, error);
}

static bool set_unknowns(sl_pool *scratch, const sl_problem *problem, const char *from,
                         sl_state *state, double *time, bool *has_pressure, sl_error *error) {
    const sl_case *spec = problem->spec;
    sl_result *run = from ? sl_result_open(scratch, from, SL_HAS_RUN, error) : NULL;
    donor source = {.run = run};
    if (from && (!run || !sl_result_load(run, run->snapshot_count - 1) ||
                 !sl_locator_create(scratch, &run->mesh, &source.locator, error)))
        return false;
    *time = run && !spec->time.has_start ? run->times[run->loaded] : spec->time.start;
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
