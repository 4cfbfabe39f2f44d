/* Tables of text cells under one header row. A failed addition is remembered by the pool. */
#ifndef SL_BASE_TABLE_H
#define SL_BASE_TABLE_H

#include "base/pool.h"

#include <stdio.h>

typedef struct {
    sl_pool *pool;
    const char *label; /* where it came from, for messages */
    int columns;
    const char **names; /* ends with NULL */
    size_t cell_count;
    const char **cells; /* row by row */
    int *lines;         /* each row's line in its file, or NULL */
    char *spare;        /* room for the text of further numbers */
    size_t spare_size;
} sl_table;

/* All columns are added before the first cell. */
void sl_table_add_column(sl_table *table, const char *name);
/* The text is not copied. */
void sl_table_add_text(sl_table *table, const char *text);
void sl_table_add_number(sl_table *table, double value);

size_t sl_table_rows(const sl_table *table);
const char *sl_table_cell(const sl_table *table, size_t row, int column);
bool sl_table_column(const sl_table *table, const char *name, int *column, sl_error *error);
/* "nan" and an empty cell give NAN; any other text is an error that names the line. */
bool sl_table_number(const sl_table *table, size_t row, int column, double *value, sl_error *error);

/* Reads cells split by tabs, semicolons, commas or spaces, and skips lines that start with '#'.
 * A title or a row of units beside the header is left out with a notice, and between semicolons or
 * tabs a comma may be a decimal one. A file that starts with a number has no header: it takes
 * `default_names`, if there are any. */
bool sl_table_parse(sl_table *table, char *text, const char *const *default_names, sl_error *error);

typedef enum { SL_TSV, SL_MARKDOWN, SL_LATEX, SL_HTML, SL_ALIGNED } sl_table_format;
extern const char *const sl_table_formats[];

/* Only SL_TSV keeps every digit; the others are for reading. */
void sl_table_write(const sl_table *table, sl_table_format format, FILE *stream);

#endif
