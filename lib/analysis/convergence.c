#include "analysis/convergence.h"

#include "analysis/norm.h"
#include "base/text.h"
#include "control/choice.h"
#include "mesh/topology.h"
#include "time/clock.h"

#include <string.h>

static bool same_series(const sl_error_row *a, const sl_error_row *b) {
    return strcmp(a->scheme, b->scheme) == 0 && strcmp(a->transport, b->transport) == 0 &&
           strcmp(a->field, b->field) == 0 && a->degree == b->degree &&
           !islessgreater(a->viscosity, b->viscosity) && a->end == b->end;
}

/* In the mesh's size where that changes, and otherwise in the step. The size of unrelated meshes
 * is better told by their counts than by their worst triangles; for nested ones the two agree. */
static double order_between(const sl_error_row *before, const sl_error_row *row) {
    const double ratio = before->triangles != row->triangles
                             ? sqrt((double)row->triangles / before->triangles)
                             : before->dt / row->dt;
    const double order = log(before->l2 / row->l2) / log(ratio);
    return isfinite(order) ? order : NAN;
}

/* The step asked for, as shortened to meet the snapshots; under cfl, the mean one. */
static double step_of(const sl_result *run) {
    const double nominal = sl_nominal_step(&run->spec->time, run->times[0]),
                 every = run->spec->time.every;
    const double interval =
        sl_min(run->spec->time.end - run->times[0], every > 0 ? every : INFINITY);
    return nominal > 0 ? interval / sl_max(1, ceil(interval / nominal - 1e-6))
                       : (run->times[run->loaded] - run->times[0]) / run->steps;
}

static bool add_row(sl_convergence *study, const sl_result *run, const sl_result *other,
                    sl_measured field, sl_error *error) {
    const sl_case *spec = run->spec;
    sl_error_row row = {
        .label = sl_pool_format(study->pool, "%s", run->label),
        .scheme = spec->time.scheme->name,
        .transport = spec->numerics.transport == SL_GAUSS ? "gauss" : "overlap",
        .field = sl_pool_format(study->pool, "%s", field.name),
        .degree = run->space->degree,
        .triangles = run->space->triangles,
        .refine = run->mesh.refinement,
        .finished = run->finished,
        .r_in = sl_mesh_summarise(&run->mesh).least_inradius,
        .dt = step_of(run),
        .end = spec->time.steady > 0 ? INFINITY : run->times[run->loaded],
        .viscosity = spec->unknowns->law ? NAN : spec->unknowns->diffusivity,
        .order = NAN,
    };
    study->rows = sl_pool_grow(study->pool, study->rows, (size_t)study->count, sizeof row);
    if (!sl_pool_ok(study->pool, error) || !sl_error_norm(run, other, field, &row.l2, error))
        return false;
    for (int i = 0; i < study->count; i++)
        if (same_series(&study->rows[i], &row))
            row.order = order_between(&study->rows[i], &row);
    study->rows[study->count++] = row;
    return true;
}

static bool load_other(sl_result *other, const sl_result *run, sl_error *error) {
    char time[32];
    int snapshot, count;
    snprintf(time, sizeof time, "%.17g", run->times[run->loaded]);
    const bool both_steady = run->spec->time.steady > 0 && other->spec->time.steady > 0;
    return sl_result_select(other, both_steady ? "last" : time, &snapshot, &count, error) &&
           sl_result_load(other, snapshot);
}

static bool add_run(sl_convergence *study, sl_pool *scratch, const char *path, sl_error *error) {
    sl_result *run = sl_result_open(scratch, path, SL_HAS_RUN, error);
    if (!run || !sl_result_load(run, run->snapshot_count - 1))
        return false;
    sl_result *other =
        study->against ? sl_result_open(scratch, study->against, SL_HAS_RUN, error) : NULL;
    if (study->against && (!other || !load_other(other, run, error)))
        return false;
    const char *names[SL_MAX_FIELDS + 1] = {NULL};
    sl_measured fields[SL_MAX_FIELDS];
    int count = 0;
    bool chosen[SL_MAX_FIELDS] = {false};
    for (int i = 0, all = sl_measured_list(run->spec, fields); i < all; i++) {
        if (other ? sl_case_counterpart(run->spec, fields[i].field, other->spec) < 0
                  : !run->spec->exact[fields[i].field] &&
                        !run->spec->exact[fields[i].field + fields[i].components - 1])
            continue;
        names[count] = fields[i].name;
        fields[count++] = fields[i];
    }
    if (count == 0)
        return sl_fail(
            error, "%s: %s", run->label,
            other ? "the two runs have no field in common"
                  : "its case has no [exact] section; add one, or compare with --against RUN");
    for (int i = 0, index; study->fields[i]; i++) {
        if (!sl_names_choose(names, study->fields[i],
                             "field, or one with nothing to compare with:", &index, error))
            return sl_fail_at(error, "%s", run->label);
        chosen[index] = true;
    }
    for (int i = 0; i < count; i++)
        if ((!study->fields[0] || chosen[i]) && !add_row(study, run, other, fields[i], error))
            return false;
    return true;
}

bool sl_convergence_add(sl_convergence *study, const char *path, sl_error *error) {
    sl_pool scratch = {0};
    const bool ok = add_run(study, &scratch, path, error);
    sl_pool_destroy(&scratch);
    return ok;
}

void sl_convergence_table(const sl_convergence *study, sl_table *table) {
    static const char *const names[] = {"scheme",    "degree", "triangles", "r_in",
                                        "dt",        "field",  "l2",        "order",
                                        "viscosity", "refine", "transport"};
    for (size_t c = 0; c < sizeof names / sizeof *names; c++)
        sl_table_add_column(table, names[c]);
    for (const sl_error_row *row = study->rows; row < study->rows + study->count; row++) {
        sl_table_add_text(table, row->scheme);
        sl_table_add_number(table, row->degree);
        sl_table_add_number(table, row->triangles);
        sl_table_add_number(table, row->r_in);
        sl_table_add_number(table, row->dt);
        sl_table_add_text(table, row->field);
        sl_table_add_number(table, row->l2);
        sl_table_add_number(table, row->order);
        sl_table_add_number(table, row->viscosity);
        sl_table_add_number(table, row->refine);
        sl_table_add_text(table, row->transport);
    }
}

bool sl_convergence_check(const sl_convergence *study, double most_error, double least_order,
                          sl_error *error) {
    int orders = 0;
    for (const sl_error_row *row = study->rows; row < study->rows + study->count; row++) {
        if (!row->finished && !(isnan(most_error) && isnan(least_order)))
            return sl_fail(error, "%s: an unfinished run passes no check", row->label);
        if (!isnan(most_error) && !(row->l2 <= most_error))
            return sl_fail(error, "%s: the error of %s is %.4g, above --max %g", row->label,
                           row->field, row->l2, most_error);
        if (row->order < least_order)
            return sl_fail(error, "%s: the order of %s is %.3f, below --min-order %g", row->label,
                           row->field, row->order, least_order);
        orders += !isnan(row->order);
    }
    return isnan(least_order) || orders ||
           sl_fail(error, "--min-order needs two runs of one series, on different meshes or with "
                          "different steps");
}
