#include "run/run.h"

typedef struct {
    const sl_result *run;
    sl_locator locator;
    int quantity;
} donor;

static bool sample(const void *context, size_t count, const sl_vec *points, double *values,
                   sl_error *error) {
    const donor *from = context;
    return sl_result_sample(from->run, &from->locator, from->quantity, count, points, values,
                            error);
}

static bool set_unknowns(sl_pool *scratch, sl_model *model, const char *from, sl_state *state,
                         double *time, sl_error *error) {
    const sl_case *problem = model->problem;
    sl_result *run = from ? sl_result_open(scratch, from, SL_HAS_RUN, error) : NULL;
    donor source = {.run = run};
    if (from && (!run || !sl_result_load(run, run->snapshot_count - 1) ||
                 !sl_locator_create(scratch, &run->mesh, &source.locator, error)))
        return false;
    *time = run && !problem->time.has_start ? run->times[run->loaded] : problem->time.start;
    if (run && *time >= problem->time.end)
        return sl_fail(error,
                       "%s: it ends at t = %g, which is not before time.end; set a later end, or "
                       "--set time.start=0 to reset the clock",
                       from, *time);
    int taken = 0;
    for (int f = 0; f < problem->unknowns; f++) {
        double *field = state->fields + sl_at(model->space, f, 0);
        source.quantity = problem->first_unknown + f;
        const bool donated = run && sl_case_has(run->problem, source.quantity);
        taken += donated;
        if (!(donated
                  ? sl_project_function(&model->sources.projector, sample, &source, field, error)
                  : sl_project_formula(&model->sources.projector, problem->initial[source.quantity],
                                       *time, field, error)))
            return false;
    }
    return !run || taken || sl_fail(error, "%s: it has none of this model's fields", from);
}

bool sl_initial_state(sl_model *model, const char *from, sl_state *state, sl_error *error) {
    sl_pool scratch = {0};
    double time = 0;
    const bool ok = set_unknowns(&scratch, model, from, state, &time, error);
    sl_pool_destroy(&scratch);
    return ok && sl_model_start(model, state, time, error);
}
