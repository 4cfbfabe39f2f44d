/* The operations of sl-table. Each replaces the table by a new one from the same pool. Formulas
 * name columns; lists end with NULL. */
#ifndef SL_ANALYSIS_QUERY_H
#define SL_ANALYSIS_QUERY_H

#include "base/table.h"

/* The two sides of NAME=FORMULA. Without a name, both are the whole text. */
const char *sl_assignment_name(sl_pool *pool, const char *assignment);
const char *sl_assignment_value(const char *assignment);

bool sl_table_read(sl_pool *pool, const char *path, sl_table *table, sl_error *error);
/* The formula's value in each row. */
double *sl_table_evaluate(const sl_table *table, const char *formula, sl_error *error);
/* As numbers if both are, and otherwise as text. */
bool sl_cells_equal(const char *a, const char *b);

/* Adds the rows of a table with the same columns. */
bool sl_table_append(sl_table *table, const sl_table *more, sl_error *error);
/* Adds a first column with one text, from NAME=TEXT. */
bool sl_table_label(sl_table *table, const char *assignment, sl_error *error);
/* Extends each row by the rows of `other` that agree in the columns they share. */
bool sl_table_join(sl_table *table, const sl_table *other, sl_error *error);
/* Adds or replaces a column. */
bool sl_table_compute(sl_table *table, const char *assignment, sl_error *error);
bool sl_table_filter(sl_table *table, const char *condition, sl_error *error);
/* Each is NAME, or NEW=OLD. */
bool sl_table_select(sl_table *table, const char *const *columns, sl_error *error);
/* One row for each group of rows that agree in `keys`. Each reduction is NAME=KIND(FORMULA). */
bool sl_table_reduce(sl_table *table, const char *const *keys, const char *const *reductions,
                     sl_error *error);
/* Turns each column that is not among `keys` into a row, with the columns quantity and value. */
bool sl_table_melt(sl_table *table, const char *const *keys, sl_error *error);
/* Adds a column "check" of pass or fail, and counts the failures. An empty table is an error. */
bool sl_table_check(sl_table *table, const char *condition, size_t *failures, sl_error *error);

#endif
