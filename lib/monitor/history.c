#include "monitor/history.h"

#include "monitor/cut_integrals.h"
#include "problem/boundary_laws.h"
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

/* At a place in the whole mesh. */
static double value_at(const sl_space *space, const double *field, sl_location at) {
    return sl_ranks_sum(
        space->ranks,
        sl_space_owns(space, at.triangle)
            ? sl_field_value(space, field, (sl_location){at.triangle - space->first, at.reference})
            : 0);
}

static void put_probe(sl_recorder *recorder, int p, const double *fields, row *r) {
    const sl_problem *problem = recorder->problem;
    const sl_case *spec = problem->spec;
    const sl_probe_section *section = &spec->probes[p];
    sl_cut_values found = {0};
    if (section->integral) {
        put(r, "", section->name, recorder->probes[p].integral);
        return;
    }
    const sl_region *cut = recorder->probes[p].region;
    const bool has_fluxes = sl_probe_has_fluxes(section);
    if (cut && fields)
        found = sl_cut_integrals(problem->boundary, problem->wind, cut, fields, recorder->ghosted);
    else if (has_fluxes && fields)
        sl_boundary_integrals(problem->boundary, problem->stiffness, &recorder->probes[p].part,
                              fields, found.integrals);
    recorder->probes[p].integral = spec->has_flow ? found.integrals[SL_TORQUE] : 0;
    for (int i = 0; has_fluxes && i < sl_integral_count(spec); i++)
        put(r, section->name, sl_integral_name(spec, i).text, found.integrals[i]);
    for (int s = 0; cut && s < spec->scalar_count; s++)
        put(r, section->name, sl_bulk_name(&spec->scalars[s]).text, found.bulk[s]);
    for (int f = 0; !has_fluxes && f < spec->field_count; f++)
        put(r, section->name, spec->names[f],
            fields ? value_at(problem->space, fields + sl_at(problem->space, f, 0),
                              recorder->probes[p].at)
                   : 0);
}

static void put_scalar(const sl_recorder *recorder, const sl_unknown *scalar, const double *fields,
                       row *r) {
    const sl_space *space = recorder->problem->space;
    const double *field = fields ? fields + sl_at(space, scalar->field, 0) : NULL;
    const sl_range range = field ? sl_field_extremes(&recorder->quadrature, field) : SL_EMPTY_RANGE;
    put(r, sl_scalar_label(scalar), "integral", field ? sl_field_integral(space, field) : 0);
    put(r, sl_scalar_label(scalar), "min", range.low);
    put(r, sl_scalar_label(scalar), "max", range.high);
    put(r, sl_scalar_label(scalar), "l2", field ? sl_field_norm(space, 1, field) : 0);
}

/* With a state that has no fields, only the names are right. */
static void put_row(sl_recorder *recorder, const sl_state *state, const sl_step_report *report,
                    row *r) {
    const sl_space *space = recorder->problem->space;
    const sl_case *spec = recorder->problem->spec;
    const sl_solve_tally *solves = &report->solves;
    const double *fields = state->fields;
    put(r, "", "step", state->clock.steps);
    put(r, "", "t", state->clock.time);
    put(r, "", "dt", state->clock.last_step);
    put(r, "", "courant", report->rates.courant * state->clock.last_step);
    put(r, "", "iterations",
        spec->has_flow ? solves->pressure_iterations : solves->diffusion_iterations);
    if (spec->has_flow) {
        put(r, "", "diffusion_iterations", solves->diffusion_iterations);
        put(r, "", "kinetic_energy", fields ? sl_field_square(space, 2, fields) / 2 : 0);
        put(r, "", "divergence", solves->divergence);
    }
    for (int s = 0; s < spec->scalar_count; s++)
        put_scalar(recorder, &spec->scalars[s], fields, r);
    for (int p = 0; p < spec->probe_count; p++)
        put_probe(recorder, p, fields, r);
    put(r, "", "time_error", report->time_error);
    put(r, "", "space_error", report->estimates.space.size);
    put(r, "", "change", report->estimates.change);
    put(r, "", "order", report->order);
    if (spec->has_flow)
        put(r, "", "stokes_iterations", solves->stokes_iterations);
    put(r, "", "run_error", state->ledger.time.last);
    for (int p = 0; spec->has_flow && p < spec->probe_count; p++)
        if (sl_probe_has_fluxes(&spec->probes[p]))
            put(r, spec->probes[p].name, "torque", recorder->probes[p].integral);
    for (int d = 0; spec->bulk_origin && d < 2; d++)
        put(r, "bulk_force", d ? "y" : "x",
            sl_component(sl_bulk_force(recorder->problem->lumps, &state->multipliers), d));
}

static bool find_probe(sl_pool *pool, const sl_space *space, const sl_locator *locator,
                       const sl_probe_section *section, sl_probe *probe, sl_error *error) {
    if (strchr(section->name, '\t'))
        return sl_fail(error, "a probe's name cannot hold a tab");
    if (section->integral || section->line ||
        (section->boundary && sl_curve_is_inner(space->whole->mesh, section->boundary)))
        return sl_region_find(pool, space,
                              (sl_region_name){section->boundary, section->surface,
                                               section->line ? section->ends : NULL},
                              &probe->region, error);
    if (section->boundary)
        return sl_boundary_part(space, section->boundary, &probe->part, error);
    return sl_locate(locator, section->point, &probe->at) ||
           sl_fail(error, "the point (%g, %g) is outside the mesh", section->point.x,
                   section->point.y);
}

static bool find_probes(sl_pool *pool, const sl_problem *problem, sl_probe *probes,
                        sl_error *error) {
    const sl_case *spec = problem->spec;
    sl_pool scratch = {0};
    sl_locator locator;
    bool ok = spec->probe_count == 0 ||
              sl_locator_create(&scratch, problem->space->whole->mesh, &locator, error);
    for (int p = 0; ok && p < spec->probe_count; p++)
        ok = find_probe(pool, problem->space, &locator, &spec->probes[p], &probes[p], error) ||
             sl_fail_at(error, "%s", spec->probes[p].origin);
    sl_pool_destroy(&scratch);
    return ok;
}

static bool check_integral_names(const sl_case *spec, const char *names, sl_error *error) {
    for (int p = 0; p < spec->probe_count; p++) {
        const char *name = spec->probes[p].name;
        int count = 0;
        for (const char *column = names; spec->probes[p].integral && *column;
             column += *column == '\t') {
            const size_t length = strcspn(column, "\t");
            count += length == strlen(name) && strncmp(column, name, length) == 0;
            column += length;
        }
        if (count > 1)
            return sl_fail(error,
                           "%s: the history has a column '%s' already; name the probe otherwise",
                           spec->probes[p].origin, name);
    }
    return true;
}

static bool take_integrals(const sl_recorder *recorder, const sl_state *state, sl_error *error) {
    for (int p = 0; p < recorder->problem->spec->probe_count; p++) {
        sl_probe *probe = &recorder->probes[p];
        if (probe->region && recorder->problem->wind &&
            !sl_wind_update(recorder->problem->wind, state->clock.time, error))
            return false;
        if (!probe->formula)
            continue;
        if (!sl_field_formula_bind(probe->formula, state->fields, state->clock.time, error))
            return false;
        probe->integral = sl_field_formula_integral(probe->formula);
        if (!isfinite(probe->integral))
            return sl_fail(error, "%s: the integral is not finite at t = %g",
                           recorder->problem->spec->probes[p].integral->origin, state->clock.time);
    }
    return true;
}

static void release(void *recorder) {
    free(((sl_recorder *)recorder)->history.values);
}

bool sl_recorder_create(sl_pool *pool, const sl_problem *problem, sl_recorder *recorder,
                        sl_error *error) {
    const sl_case *spec = problem->spec;
    *recorder = (sl_recorder){
        .problem = problem,
        .quadrature = sl_point_set_create(pool, problem->space, &problem->space->reference->rule),
        .ghosted = sl_new(pool, double,
                          problem->space->ranks && spec->solid_count
                              ? (size_t)problem->space->mesh->triangle_count *
                                    (size_t)(problem->space->stride * spec->field_count)
                              : 0),
        .probes = sl_new(pool, sl_probe, spec->probe_count)};
    sl_pool_defer(pool, release, recorder);
    if (!sl_pool_ok(pool, error) || !find_probes(pool, problem, recorder->probes, error))
        return false;
    for (int p = 0; p < spec->probe_count; p++) {
        const sl_ini_entry *entry = spec->probes[p].integral;
        if (entry && !(recorder->probes[p].formula = sl_field_formula_over(
                           pool, problem->space, spec, recorder->probes[p].region, entry->value,
                           entry->origin, error)))
            return false;
    }
    char *names = NULL;
    size_t size;
    row header = {.names = open_memstream(&names, &size)};
    if (!header.names)
        return sl_out_of_memory(error);
    put_row(recorder, &(sl_state){0}, &(sl_step_report){0}, &header);
    fclose(header.names);
    recorder->history = (sl_history){.columns = header.count, .names = names};
    return names && sl_pool_defer(pool, free, names) ? check_integral_names(spec, names, error)
                                                     : sl_out_of_memory(error);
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
    const size_t length = strlen(stored->names), columns = (size_t)recorder->history.columns;
    const char *names = recorder->history.names;
    if (stored->rows < rows || strncmp(stored->names, names, length) != 0 ||
        (names[length] && strncmp(names + length, "\ttime_error\t", 12) != 0 &&
         strncmp(names + length, "\trun_error", 10) != 0))
        return sl_fail(
            error,
            "cannot resume: the stored history does not fit this run; were the probes changed?");
    if (!reserve(recorder, rows, error))
        return false;
    for (size_t r = 0; r < rows; r++)
        for (size_t c = 0; c < columns; c++)
            recorder->history.values[r * columns + c] =
                c < (size_t)stored->columns ? stored->values[r * (size_t)stored->columns + c] : 0;
    recorder->history.rows = rows;
    return true;
}

bool sl_record(sl_recorder *recorder, const sl_state *state, const sl_step_report *report,
               sl_error *error) {
    sl_history *history = &recorder->history;
    if (!reserve(recorder, history->rows + 1, error) || !take_integrals(recorder, state, error) ||
        !sl_boundary_update(recorder->problem->boundary, state->clock.time, error) ||
        (recorder->problem->has_laws &&
         !sl_boundary_apply_laws(recorder->problem->boundary, state->fields, error)))
        return false;
    put_row(recorder, state, report,
            &(row){.values = history->values + history->rows++ * (size_t)history->columns});
    return true;
}
