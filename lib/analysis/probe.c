#include "analysis/probe.h"

#include "analysis/query.h"
#include "base/machine.h"
#include "problem/field_formula.h"
#include "space/field.h"

/* The columns are u, v, p, and then the scalars. */
static int field_of_column(const sl_case *spec, int column) {
    return !spec->has_flow || column < 2 ? column : column == 2 ? spec->pressure : column - 1;
}

bool sl_points_read(sl_pool *pool, char *text, const char *label, sl_point_list *list,
                    sl_error *error) {
    sl_table table = {.pool = pool, .label = label};
    int x, y;
    if (!sl_table_parse(&table, text, (const char *[]){"x", "y", NULL}, error) ||
        !sl_table_column(&table, "x", &x, error) || !sl_table_column(&table, "y", &y, error))
        return false;
    *list = (sl_point_list){sl_table_rows(&table), sl_new(pool, sl_vec, sl_table_rows(&table)),
                            label, table.lines};
    if (!sl_pool_ok(pool, error))
        return false;
    for (size_t i = 0; i < list->count; i++) {
        if (!sl_table_number(&table, i, x, &list->points[i].x, error) ||
            !sl_table_number(&table, i, y, &list->points[i].y, error))
            return false;
        if (!isfinite(list->points[i].x + list->points[i].y))
            return sl_fail(error, "%s:%d: a coordinate is missing or not finite", label,
                           table.lines[i]);
    }
    return list->count || sl_fail(error, "%s: it lists no point", label);
}

bool sl_points_on_line(sl_pool *pool, const double ends[4], int count, sl_point_list *list,
                       sl_error *error) {
    *list = (sl_point_list){(size_t)count, sl_new(pool, sl_vec, count), "--line", NULL};
    for (int i = 0; list->points && i < count; i++)
        list->points[i] = sl_mix((sl_vec){ends[0], ends[1]}, (sl_vec){ends[2], ends[3]},
                                 count > 1 ? (double)i / (count - 1) : 0);
    return sl_pool_ok(pool, error);
}

bool sl_points_on_grid(sl_pool *pool, sl_box box, int columns, int rows, sl_point_list *list,
                       sl_error *error) {
    *list = (sl_point_list){(size_t)columns * (size_t)rows,
                            sl_new(pool, sl_vec, (size_t)columns * (size_t)rows), "--grid", NULL};
    const sl_vec size = sl_sub(box.high, box.low);
    for (int j = 0, n = 0; list->points && j < rows; j++)
        for (int i = 0; i < columns; i++)
            list->points[n++] =
                sl_add(box.low, (sl_vec){size.x * (columns > 1 ? (double)i / (columns - 1) : 0.5),
                                         size.y * (rows > 1 ? (double)j / (rows - 1) : 0.5)});
    return sl_pool_ok(pool, error);
}

/* A point outside the mesh gets the triangle -1. */
static sl_location *locate_all(const sl_result *run, const sl_point_list *list, sl_error *error) {
    sl_location *at = sl_new(run->pool, sl_location, list->count);
    sl_locator locator;
    size_t inside = 0;
    if (!sl_locator_create(run->pool, &run->mesh, &locator, error))
        return NULL;
    for (size_t i = 0; i < list->count; i++) {
        if (sl_locate(&locator, list->points[i], &at[i]))
            inside++;
        else if (!list->lines)
            at[i].triangle = -1;
        else
            return sl_fail(error, "%s:%d: the point (%g, %g) is outside the mesh", list->label,
                           list->lines[i], list->points[i].x, list->points[i].y)
                       ? at
                       : NULL;
    }
    return inside || sl_fail(error, "%s: every point asked for is outside the mesh", run->label)
               ? at
               : NULL;
}

static bool add_point(const sl_probing *probing, sl_vec point, sl_location at, bool exact,
                      sl_error *error) {
    const sl_result *run = probing->run;
    const sl_case *spec = run->spec;
    const double time = run->times[run->loaded];
    sl_table_add_number(probing->table, time);
    sl_table_add_number(probing->table, point.x);
    sl_table_add_number(probing->table, point.y);
    for (int column = 0; column < spec->field_count; column++) {
        const int f = field_of_column(spec, column);
        double value = NAN;

        sl_table_add_number(
            probing->table,
            at.triangle < 0 ? NAN : sl_field_value(run->space, sl_result_field(run, f), at));
        if (!exact || !run->spec->exact[f])
            continue;
        if (at.triangle >= 0 && !sl_formula_at(run->spec->exact[f], 1, &point, time, &value, error))
            return false;
        sl_table_add_number(probing->table, value);
    }
    return true;
}

/* The columns after the fields: the averages, and the user's. */
typedef struct {
    int count;
    sl_field_formula **formulas;
} extras;

static bool add_extras(const sl_probing *probing, extras *e, sl_error *error) {
    const sl_result *run = probing->run;
    sl_pool *names = probing->table->pool;
    const int fields = run->spec->field_count,
              averages = run->spec->averages ? 2 * fields + run->spec->formula_count : 0;
    for (e->count = averages; probing->values[e->count - averages];)
        e->count++;
    e->formulas = sl_new(run->pool, sl_field_formula *, e->count);
    for (int i = 0; i < e->count; i++) {
        const char *text = i >= 2 * fields && i < averages
                               ? sl_pool_format(names, "%s", run->spec->stored[fields + i])
                           : i < averages
                               ? sl_pool_format(names, "%s_%s",
                                                run->spec->names[field_of_column(run->spec, i / 2)],
                                                i % 2 ? "rms" : "mean")
                               : probing->values[i - averages];
        if (!sl_pool_ok(run->pool, error) || !sl_pool_ok(names, error))
            return false;
        sl_table_add_column(probing->table, sl_assignment_name(names, text));
        e->formulas[i] = sl_field_formula_compile(run->pool, run->space, run->spec,
                                                  sl_assignment_value(text), "--value", error);
        if (!e->formulas[i])
            return false;
    }
    return true;
}

bool sl_probe_points(const sl_probing *probing, const sl_point_list *list, bool exact,
                     sl_error *error) {
    const double bytes_per_row = 400;
    const sl_case *spec = probing->run->spec;
    const sl_location *at =
        sl_memory_check(bytes_per_row * (double)list->count * probing->count, "this table", error)
            ? locate_all(probing->run, list, error)
            : NULL;
    if (!at)
        return false;
    for (const char *const *name = (const char *[]){"t", "x", "y", NULL}; *name; name++)
        sl_table_add_column(probing->table, *name);
    for (int column = 0; column < spec->field_count; column++) {
        const int f = field_of_column(spec, column);

        sl_table_add_column(probing->table,
                            sl_pool_format(probing->table->pool, "%s", spec->names[f]));
        if (exact && spec->exact[f])
            sl_table_add_column(probing->table,
                                sl_pool_format(probing->table->pool, "%s_exact", spec->names[f]));
    }
    extras more = {0};
    if (!add_extras(probing, &more, error))
        return false;
    for (int s = probing->first; s < probing->first + probing->count; s++) {
        if (!sl_result_load(probing->run, s))
            return false;
        for (int e = 0; e < more.count; e++)
            if (!sl_field_formula_bind(more.formulas[e], probing->run->fields,
                                       probing->run->times[s], error))
                return false;
        for (size_t i = 0; i < list->count; i++) {
            if (!add_point(probing, list->points[i], at[i], exact, error))
                return false;
            for (int e = 0; e < more.count; e++) {
                double value = NAN;
                sl_field_formula_values(more.formulas[e], 1, &at[i], &value);
                sl_table_add_number(probing->table, value);
            }
        }
    }
    return true;
}

static bool add_integral(const sl_probing *probing, const sl_region *region, const char *text,
                         sl_error *error) {
    const sl_result *run = probing->run;
    sl_pool scratch = {0};
    sl_field_formula *formula =
        sl_field_formula_over(&scratch, run->space, run->spec, region, text, "--integral", error);
    const bool ok =
        formula && sl_field_formula_bind(formula, run->fields, run->times[run->loaded], error);
    const double integral = ok ? sl_field_formula_integral(formula) : 0;
    sl_pool_destroy(&scratch);
    sl_table_add_number(probing->table, integral);
    return ok &&
           (isfinite(integral) ||
            sl_fail(error, "--integral: the formula '%.60s' is not finite on the mesh", text));
}

bool sl_probe_integrals(const sl_probing *probing, const char *const *integrals, sl_error *error) {
    const sl_region *region;
    if (!sl_region_find(probing->run->pool, probing->run->space, probing->region, &region, error))
        return sl_fail_at(error, "%s", probing->run->label);
    sl_table_add_column(probing->table, "t");
    for (int i = 0; integrals[i]; i++)
        sl_table_add_column(probing->table, sl_assignment_name(probing->table->pool, integrals[i]));
    for (int s = probing->first; s < probing->first + probing->count; s++) {
        if (!sl_result_load(probing->run, s))
            return false;
        sl_table_add_number(probing->table, probing->run->times[s]);
        for (int i = 0; integrals[i]; i++)
            if (!add_integral(probing, region, sl_assignment_value(integrals[i]), error))
                return false;
    }
    return true;
}
