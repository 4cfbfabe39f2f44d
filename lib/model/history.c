#include "model/history.h"

#include "model/boundary_integrals.h"
#include "space/field.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Takes the names of the columns, or the values of a row: one function lists both. */
typedef struct {
    FILE *names;
    double *values;
    int count;
} row;

static void put(row *r, const char *prefix, const char *name, double value) {
    if (r->names)
        fprintf(r->names, "%s%s%s%s", r->count ? "\t" : "", prefix, *prefix ? "_" : "", name);
    else
        r->values[r->count] = value;
    r->count++;
}

static void put_probe(const sl_recorder *recorder, int p, const double *fields, row *r) {
    const sl_model *model = recorder->model;
    const sl_case *problem = model->problem;
    const sl_probe_section *section = &problem->probes[p];
    double integrals[SL_INTEGRALS] = {0};
    if (section->boundary && fields)
        sl_boundary_integrals(model->boundary, model->stiffness, &recorder->probes[p].part, fields,
                              integrals);
    for (int i = 0; section->boundary && i < SL_INTEGRALS; i++)
        if (sl_integral_exists(problem, i))
            put(r, section->name, sl_integral_names[i], integrals[i]);
    for (int quantity = 0; !section->boundary && quantity < SL_QUANTITIES; quantity++)
        if (sl_case_has(problem, quantity))
            put(r, section->name, sl_quantity_name(problem, quantity),
                fields ? sl_field_value(
                             model->space,
                             fields + sl_at(model->space, sl_case_field_of(problem, quantity), 0),
                             recorder->probes[p].at)
                       : 0);
}

/* With a state that has no fields, only the names are right. */
static void put_row(const sl_recorder *recorder, const sl_state *state, row *r) {
    const sl_model *model = recorder->model;
    const sl_step_report *report = &model->report;
    const double *fields = state->fields;
    put(r, "", "step", state->clock.steps);
    put(r, "", "t", state->clock.time);
    put(r, "", "dt", state->clock.last_step);
    put(r, "", "courant", report->rates.courant * state->clock.last_step);
    put(r, "", "iterations",
        model->problem->has_flow ? report->pressure_iterations : report->diffusion_iterations);
    if (model->problem->has_flow) {
        put(r, "", "diffusion_iterations", report->diffusion_iterations);
        put(r, "", "kinetic_energy",
            fields ? sl_field_dot(model->space, 2, model->space->area, fields, fields) / 2 : 0);
        put(r, "", "divergence", report->divergence);
    }
    if (model->problem->has_scalar) {
        double extremes[2] = {0, 0};
        if (fields)
            sl_limiter_extremes(&model->limiter, fields + model->scalar, extremes);
        put(r, "scalar", "integral",
            fields ? sl_field_integral(model->space, fields + model->scalar) : 0);
        put(r, "scalar", "min", extremes[0]);
        put(r, "scalar", "max", extremes[1]);
        put(r, "scalar", "l2", fields ? sl_field_norm(model->space, 1, fields + model->scalar) : 0);
    }
    for (int p = 0; p < model->problem->probe_count; p++)
        put_probe(recorder, p, fields, r);
}

static bool find_probe(const sl_space *space, const sl_locator *locator,
                       const sl_probe_section *section, sl_probe *probe, sl_error *error) {
    if (strchr(section->name, '\t'))
        return sl_fail(error, "a probe's name cannot hold a tab");
    if (section->boundary)
        return sl_boundary_part(space, section->boundary, &probe->part, error);
    return sl_locate(locator, section->point, &probe->at) ||
           sl_fail(error, "the point (%g, %g) is outside the mesh", section->point.x,
                   section->point.y);
}

static void release(void *recorder) {
    free(((sl_recorder *)recorder)->history.values);
}

bool sl_recorder_create(sl_pool *pool, const sl_model *model, sl_recorder *recorder,
                        sl_error *error) {
    const sl_case *problem = model->problem;
    sl_locator locator;
    *recorder = (sl_recorder){
        .pool = pool, .model = model, .probes = sl_new(pool, sl_probe, problem->probe_count)};
    sl_pool_defer(pool, release, recorder);
    if (!sl_pool_ok(pool, error) ||
        (problem->probe_count && !sl_locator_create(pool, model->space->mesh, &locator, error)))
        return false;
    for (int p = 0; p < problem->probe_count; p++)
        if (!find_probe(model->space, &locator, &problem->probes[p], &recorder->probes[p], error))
            return sl_fail_at(error, "%s", problem->probes[p].origin);
    char *names = NULL;
    size_t size;
    row header = {.names = open_memstream(&names, &size)};
    if (!header.names)
        return sl_out_of_memory(error);
    put_row(recorder, &(sl_state){0}, &header);
    fclose(header.names);
    recorder->history = (sl_history){.columns = header.count, .names = names};
    return (names && sl_pool_defer(pool, free, names)) || sl_out_of_memory(error);
}

static bool reserve(sl_recorder *recorder, size_t rows, sl_error *error) {
    if (rows <= recorder->capacity)
        return true;
    double *values = realloc(recorder->history.values,
                             2 * rows * (size_t)recorder->history.columns * sizeof *values);
    if (!values)
        return sl_out_of_memory(error);
    recorder->history.values = values;
    recorder->capacity = 2 * rows;
    return true;
}

bool sl_recorder_restore(sl_recorder *recorder, const sl_history *stored, size_t rows,
                         sl_error *error) {
    if (stored->rows < rows || strcmp(stored->names, recorder->history.names) != 0)
        return sl_fail(
            error,
            "cannot resume: the stored history does not fit this run; were the probes changed?");
    if (!reserve(recorder, rows, error))
        return false;
    memcpy(recorder->history.values, stored->values,
           rows * (size_t)stored->columns * sizeof(double));
    recorder->history.rows = rows;
    return true;
}

bool sl_record(sl_recorder *recorder, const sl_state *state, sl_error *error) {
    sl_history *history = &recorder->history;
    if (!reserve(recorder, history->rows + 1, error) ||
        !sl_boundary_update(recorder->model->boundary, state->clock.time, error))
        return false;
    put_row(recorder, state,
            &(row){.values = history->values + history->rows++ * (size_t)history->columns});
    return true;
}
