#include "base/table.h"

#include "base/text.h"

#include <math.h>

static bool append(sl_pool *pool, const char ***list, size_t count, const char *text) {
    const char **grown = pool->failed ? NULL : sl_pool_grow(pool, *list, count, sizeof *grown);
    if (!grown)
        return false;
    grown[count] = text;
    *list = grown;
    return true;
}

void sl_table_add_column(sl_table *table, const char *name) {
    if (!table->names && !append(table->pool, &table->names, 0, NULL))
        return;
    if (append(table->pool, &table->names, (size_t)table->columns + 1, NULL))
        table->names[table->columns++] = name;
}

void sl_table_add_text(sl_table *table, const char *text) {
    table->cell_count += append(table->pool, &table->cells, table->cell_count, text);
}

void sl_table_add_number(sl_table *table, double value) {
    const size_t longest = 32, block = 16384;
    if (table->spare_size < longest) {
        table->spare = sl_new(table->pool, char, block);
        table->spare_size = table->spare ? block : 0;
    }
    if (!table->spare)
        return;
    size_t size =
        1 + (size_t)snprintf(table->spare, longest, "%.15g", isnan(value) ? NAN : value + 0.0);
    sl_table_add_text(table, table->spare);
    table->spare += size;
    table->spare_size -= size;
}

size_t sl_table_rows(const sl_table *table) {
    return table->columns ? table->cell_count / (size_t)table->columns : 0;
}

const char *sl_table_cell(const sl_table *table, size_t row, int column) {
    return table->cells[row * (size_t)table->columns + (size_t)column];
}

bool sl_table_column(const sl_table *table, const char *name, int *column, sl_error *error) {
    return sl_names_choose(table->names, name, "column", column, error) ||
           sl_fail_at(error, "%s", table->label);
}

bool sl_table_number(const sl_table *table, size_t row, int column, double *value,
                     sl_error *error) {
    const char *cell = sl_table_cell(table, row, column);
    if (sl_text_number(cell, value))
        return true;
    *value = NAN;
    if (!*cell || sl_text_same(cell, "nan"))
        return true;
    *value = *cell == '-' ? -INFINITY : INFINITY;
    if (sl_text_same(cell + (*cell == '-'), "inf"))
        return true;
    double parts[2];
    return sl_fail(error, "%s:%zu: '%.60s' in column '%.60s' is not a number%s", table->label,
                   table->lines ? (size_t)table->lines[row] : row + 2, cell, table->names[column],
                   sl_text_numbers(cell, 2, parts) ? "; write a decimal point, not a comma" : "");
}
