#include "analysis/query.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "case/formula.h"

#include <string.h>

const char *sl_assignment_value(const char *assignment) {
    const char *sign = assignment + strcspn(assignment, "=<>!(");
    return *sign == '=' && sign[1] != '=' ? sign + 1 : assignment;
}

const char *sl_assignment_name(sl_pool *pool, const char *assignment) {
    const char *value = sl_assignment_value(assignment);
    char *name = value == assignment
                     ? NULL
                     : sl_pool_text(pool, assignment, (size_t)(value - assignment) - 1);
    return name ? sl_text_trim(name) : assignment;
}

bool sl_table_read(sl_pool *pool, const char *path, sl_table *table, sl_error *error) {
    char *text = sl_file_read_text(pool, path, SL_MAX_TABLE_BYTES, error);
    *table = (sl_table){.pool = pool, .label = sl_path_label(path)};
    return text && sl_table_parse(table, text, NULL, error);
}

double *sl_table_evaluate(const sl_table *table, const char *formula, sl_error *error) {
    const size_t rows = sl_table_rows(table);
    sl_scope scope = {.pool = table->pool, .variables = table->names};
    const sl_formula *compiled = sl_formula_compile(&scope, formula, table->label, error);
    const double **columns = sl_new(table->pool, const double *, table->columns);
    double *values = sl_new(table->pool, double, rows);
    if (!compiled || !sl_pool_ok(table->pool, error))
        return NULL;
    for (int c = 0; c < table->columns; c++) {
        if (!sl_formula_uses(compiled, c))
            continue;
        double *column = sl_new(table->pool, double, rows);
        if (!sl_pool_ok(table->pool, error))
            return NULL;
        for (size_t row = 0; row < rows; row++)
            if (!sl_table_number(table, row, c, &column[row], error))
                return NULL;
        columns[c] = column;
    }
    sl_formula_evaluate(compiled, rows, columns, values);
    return values;
}

bool sl_cells_equal(const char *a, const char *b) {
    double x, y;
    return strcmp(a, b) == 0 ||
           (sl_text_number(a, &x) && sl_text_number(b, &y) && fabs(x - y) <= 1e-12 * fabs(x));
}

static sl_table empty_like(const sl_table *table) {
    return (sl_table){.pool = table->pool, .label = table->label};
}

static void copy_columns(const sl_table *from, sl_table *to) {
    for (int c = 0; c < from->columns; c++)
        sl_table_add_column(to, from->names[c]);
}

static void copy_row(const sl_table *from, size_t row, sl_table *to) {
    for (int c = 0; c < from->columns; c++)
        sl_table_add_text(to, sl_table_cell(from, row, c));
}

static bool replace(sl_table *table, const sl_table *result, sl_error *error) {
    *table = *result;
    return sl_pool_ok(table->pool, error);
}

static int exact_column(const sl_table *table, const char *name) {
    const int c = sl_names_find(table->names, name);
    return c >= 0 && strcmp(table->names[c], name) == 0 ? c : -1;
}

bool sl_table_append(sl_table *table, const sl_table *more, sl_error *error) {
    for (int c = 0; c < table->columns; c++)
        if (more->columns != table->columns || strcmp(more->names[c], table->names[c]) != 0)
            return sl_fail(error, "%s: its columns are not those of %s", more->label, table->label);
    for (size_t row = 0; row < sl_table_rows(more); row++)
        copy_row(more, row, table);
    table->lines = NULL;
    return sl_pool_ok(table->pool, error);
}

bool sl_table_label(sl_table *table, const char *assignment, sl_error *error) {
    sl_table result = empty_like(table);
    const char *name = sl_assignment_name(table->pool, assignment);
    if (name == assignment || exact_column(table, name) >= 0)
        return sl_fail_usage(error, "--label takes NAME=TEXT with a new name, not '%.80s'",
                             assignment);
    sl_table_add_column(&result, name);
    copy_columns(table, &result);
    for (size_t row = 0; row < sl_table_rows(table); row++) {
        sl_table_add_text(&result, sl_assignment_value(assignment));
        copy_row(table, row, &result);
    }
    return replace(table, &result, error);
}

bool sl_table_join(sl_table *table, const sl_table *other, sl_error *error) {
    sl_table result = empty_like(table);
    int *ours = sl_new(table->pool, int, other->columns);
    if (!sl_pool_ok(table->pool, error))
        return false;
    copy_columns(table, &result);
    for (int c = 0; c < other->columns; c++) {
        ours[c] = exact_column(table, other->names[c]);
        if (ours[c] < 0)
            sl_table_add_column(&result, other->names[c]);
    }
    for (size_t row = 0; row < sl_table_rows(table); row++) {
        const size_t before = result.cell_count;
        for (size_t match = 0; match < sl_table_rows(other); match++) {
            bool agrees = true;
            for (int c = 0; agrees && c < other->columns; c++)
                agrees = ours[c] < 0 || sl_cells_equal(sl_table_cell(table, row, ours[c]),
                                                       sl_table_cell(other, match, c));
            if (agrees)
                copy_row(table, row, &result);
            for (int c = 0; agrees && c < other->columns; c++)
                if (ours[c] < 0)
                    sl_table_add_text(&result, sl_table_cell(other, match, c));
        }
        if (result.cell_count == before)
            return sl_fail(error, "%s: no row of it matches row %zu of %s", other->label, row + 1,
                           table->label);
    }
    return replace(table, &result, error);
}

/* With `words`, the column says words[1] where the value is true, and words[0] elsewhere. */
static bool set_column(sl_table *table, const char *name, const double *values,
                       const char *const *words, sl_error *error) {
    sl_table result = empty_like(table);
    const int old = exact_column(table, name), place = old < 0 ? table->columns : old;
    copy_columns(table, &result);
    if (old < 0)
        sl_table_add_column(&result, name);
    result.lines = table->lines;
    for (size_t row = 0; row < sl_table_rows(table); row++)
        for (int c = 0; c < result.columns; c++) {
            if (c != place)
                sl_table_add_text(&result, sl_table_cell(table, row, c));
            else if (words)
                sl_table_add_text(&result, words[fabs(values[row]) > 0]);
            else
                sl_table_add_number(&result, values[row]);
        }
    return replace(table, &result, error);
}

bool sl_table_compute(sl_table *table, const char *assignment, sl_error *error) {
    const double *values = sl_table_evaluate(table, sl_assignment_value(assignment), error);
    return values &&
           set_column(table, sl_assignment_name(table->pool, assignment), values, NULL, error);
}

bool sl_table_check(sl_table *table, const char *condition, size_t *failures, sl_error *error) {
    const double *values = sl_table_evaluate(table, condition, error);
    if (!values)
        return false;
    if (sl_table_rows(table) == 0)
        return sl_fail(error, "%s: there is no row to check", table->label);
    for (size_t row = 0; row < sl_table_rows(table); row++)
        *failures += !(fabs(values[row]) > 0);
    return set_column(table, "check", values, (const char *[]){"fail", "pass"}, error);
}

/* The condition is a formula, or COLUMN=TEXT. */
bool sl_table_filter(sl_table *table, const char *condition, sl_error *error) {
    sl_table result = empty_like(table);
    const char *text = sl_assignment_value(condition);
    const double *values = text == condition ? sl_table_evaluate(table, condition, error) : NULL;
    int column = 0;
    if (text == condition
            ? !values
            : !sl_table_column(table, sl_assignment_name(table->pool, condition), &column, error))
        return false;
    copy_columns(table, &result);
    for (size_t row = 0; row < sl_table_rows(table); row++)
        if (values ? fabs(values[row]) > 0
                   : sl_cells_equal(sl_table_cell(table, row, column), text))
            copy_row(table, row, &result);
    return replace(table, &result, error);
}

bool sl_table_select(sl_table *table, const char *const *columns, sl_error *error) {
    sl_table result = empty_like(table);
    int count = 0;
    while (columns[count])
        count++;
    int *sources = sl_new(table->pool, int, count);
    if (!sl_pool_ok(table->pool, error))
        return false;
    for (int c = 0; c < count; c++) {
        if (!sl_table_column(table, sl_assignment_value(columns[c]), &sources[c], error))
            return false;
        sl_table_add_column(&result, sl_assignment_name(table->pool, columns[c]));
    }
    for (size_t row = 0; row < sl_table_rows(table); row++)
        for (int c = 0; c < count; c++)
            sl_table_add_text(&result, sl_table_cell(table, row, sources[c]));
    return replace(table, &result, error);
}

bool sl_table_melt(sl_table *table, const char *const *keys, sl_error *error) {
    sl_table result = empty_like(table), key_table = *table;
    if (!sl_table_select(&key_table, keys, error))
        return false;
    copy_columns(&key_table, &result);
    sl_table_add_column(&result, "quantity");
    sl_table_add_column(&result, "value");
    for (size_t row = 0; row < sl_table_rows(table); row++)
        for (int c = 0; c < table->columns; c++) {
            if (sl_names_find(keys, table->names[c]) >= 0)
                continue;
            copy_row(&key_table, row, &result);
            sl_table_add_text(&result, table->names[c]);
            sl_table_add_text(&result, sl_table_cell(table, row, c));
        }
    return replace(table, &result, error);
}
