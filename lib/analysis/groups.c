/* Groups of rows, and their reduction to one row each. */
#include "analysis/groups.h"

#include "analysis/query.h"
#include "analysis/reductions.h"
#include "base/text.h"
#include "base/vector.h"

#include <string.h>

static bool same_keys(const sl_table *keys, size_t a, size_t b) {
    for (int c = 0; c < keys->columns; c++)
        if (!sl_cells_equal(sl_table_cell(keys, a, c), sl_table_cell(keys, b, c)))
            return false;
    return true;
}

bool sl_table_group(const sl_table *table, const char *const *columns, sl_row_groups *groups,
                    sl_error *error) {
    const size_t rows = sl_table_rows(table);
    *groups = (sl_row_groups){*table, 0, sl_new(table->pool, int, rows),
                              sl_new(table->pool, size_t, rows)};
    if (!sl_table_select(&groups->keys, columns, error))
        return false;
    for (size_t row = 0; row < rows; row++) {
        int g = groups->count - 1;
        while (g >= 0 && !same_keys(&groups->keys, groups->first_row[g], row))
            g--;
        if (g < 0)
            groups->first_row[g = groups->count++] = row;
        groups->of_row[row] = g;
    }
    return true;
}

/* Of the steps from one place to the next. */
static sl_range steps_of(size_t count, const double *places) {
    sl_range steps = SL_EMPTY_RANGE;
    for (size_t i = 1; i < count; i++)
        steps = sl_range_with(steps, places[i] - places[i - 1]);
    return steps;
}

/* The column t, if there is one and it holds numbers. */
static const double *times_of(const sl_table *table) {
    return sl_names_find(table->names, "t") < 0 ? NULL
                                                : sl_table_evaluate(table, "t", &(sl_error){0});
}

static bool reduce_groups(const sl_table *table, const sl_row_groups *groups, int kind,
                          const double *values, const double *places, double *results,
                          sl_error *error) {
    const double even = 1.01; /* the most between the longest step and the shortest */
    const size_t rows = sl_table_rows(table);
    double *picked = sl_new(table->pool, double, 2 * rows);
    bool uneven = false;
    if (!sl_pool_ok(table->pool, error))
        return false;
    for (int g = 0; g < groups->count; g++) {
        size_t count = 0;
        for (size_t row = groups->first_row[g]; row < rows; row++) {
            if (groups->of_row[row] != g)
                continue;
            picked[rows + count] = places ? places[row] : 0;
            picked[count++] = values[row];
        }
        const sl_range steps = steps_of(count, picked + rows);
        if (sl_reduction_needs_order(kind) && steps.low < 0 && steps.high > 0)
            return sl_fail(error,
                           "%s: %s needs a column that only rises or only falls; part several "
                           "series with --by",
                           table->label, sl_reduction_names[kind]);
        uneven |= steps.low > 0 && steps.high > even * steps.low;
        results[g] = sl_reduce(kind, count, picked, picked + rows);
    }
    if (uneven && sl_reduction_counts_rows(kind))
        sl_notice(error,
                  "%s: the times are uneven, and mean counts each row alike; for the mean over "
                  "time, use average",
                  table->label);
    return true;
}

static bool reduce_column(const sl_table *table, const sl_row_groups *groups, const char *reduction,
                          double *results, sl_error *error) {
    const char *call = sl_assignment_value(reduction), *open = strchr(call, '(');
    char *name = open ? sl_pool_text(table->pool, call, (size_t)(open - call)) : NULL;
    int kind;
    if (!sl_pool_ok(table->pool, error))
        return false;
    if (!name)
        return sl_fail_usage(error, "--reduce takes NAME=KIND(FORMULA), not '%.80s'", reduction);
    if (!sl_names_choose(sl_reduction_names, sl_text_trim(name), "reduction", &kind, error))
        return false;
    int depth = 0;
    const char *comma = NULL;
    for (size_t i = 0; open[i]; i++) {
        depth += (open[i] == '(') - (open[i] == ')');
        comma = depth == 1 && open[i] == ',' && sl_reduction_needs_places(kind) ? open + i : comma;
        if (depth == 0 && open[i + 1 + strspn(open + i + 1, " ")])
            return sl_fail_usage(error,
                                 "--reduce takes one KIND(FORMULA) and nothing after it, not "
                                 "'%.80s'; use --add for the rest",
                                 reduction);
    }
    const char *formula =
                   comma ? sl_pool_format(table->pool, "%.*s)", (int)(comma - open), open) : open,
               *places = comma ? sl_pool_format(table->pool, "(%s", comma + 1) : "t";
    const double *values =
        sl_pool_ok(table->pool, error) ? sl_table_evaluate(table, formula, error) : NULL;
    if (!values)
        return false;
    const double *times = sl_reduction_needs_places(kind)  ? sl_table_evaluate(table, places, error)
                          : sl_reduction_counts_rows(kind) ? times_of(table)
                                                           : NULL;
    return (times || !sl_reduction_needs_places(kind)) &&
           reduce_groups(table, groups, kind, values, times, results, error);
}

bool sl_table_reduce(sl_table *table, const char *const *keys, const char *const *reductions,
                     sl_error *error) {
    sl_table result = {.pool = table->pool, .label = table->label};
    sl_row_groups groups;
    size_t count = 0;
    while (reductions[count])
        count++;
    if (!sl_table_group(table, keys, &groups, error))
        return false;
    double *results = sl_new(table->pool, double, count *(size_t)groups.count);
    if (!sl_pool_ok(table->pool, error))
        return false;
    if (groups.count == 0)
        return sl_fail(error, "%s: there is no row to reduce", table->label);
    for (int c = 0; c < groups.keys.columns; c++)
        sl_table_add_column(&result, groups.keys.names[c]);
    for (size_t r = 0; r < count; r++) {
        sl_table_add_column(&result, sl_assignment_name(table->pool, reductions[r]));
        if (!reduce_column(table, &groups, reductions[r], results + r * (size_t)groups.count,
                           error))
            return false;
    }
    for (int g = 0; g < groups.count; g++) {
        for (int c = 0; c < groups.keys.columns; c++)
            sl_table_add_text(&result, sl_table_cell(&groups.keys, groups.first_row[g], c));
        for (size_t r = 0; r < count; r++)
            sl_table_add_number(&result, results[r * (size_t)groups.count + (size_t)g]);
    }
    *table = result;
    return sl_pool_ok(table->pool, error);
}
