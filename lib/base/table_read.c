/* Tables as programs and spreadsheets write them. */
#include "base/limits.h"
#include "base/table.h"
#include "base/text.h"

#include <string.h>

/* The first line decides. In "0,5 0,25" the space separates, so the commas are refused later. */
static char find_separator(const char *line) {
    if (strchr(line, '\t'))
        return '\t';
    if (strchr(line, ';'))
        return ';';
    size_t first = strcspn(line, " ");
    char next = line[first + strspn(line + first, " ")];
    bool spaced_numbers =
        strchr("+-.0123456789", *line) && next && next != ',' && first && line[first - 1] != ',';
    return strchr(line, ',') && !spaced_numbers ? ',' : ' ';
}

/* Cuts the next cell out of *rest, which is NULL after the last. */
static char *next_cell(char **rest, char separator) {
    const char stops[] = {separator, separator == ' ' ? '\t' : '\0', '\0'};
    char *cell = *rest + strspn(*rest, separator == '\t' ? " " : " \t"), *in = cell, *out = cell;
    if (*in == '"' && strchr(in + 1, '"')) {
        for (in++; *in && (*in != '"' || in[1] == '"'); in++) {
            in += *in == '"';
            *out++ = *in;
        }
        in += *in == '"';
    }
    while (*in && !strchr(stops, *in))
        *out++ = *in++;
    *rest = *in ? in + 1 : NULL;
    *out = '\0';
    return sl_text_trim(cell);
}

static bool read_header(sl_table *table, char *line, char separator, sl_error *error) {
    for (char *rest = line; rest && rest[strspn(rest, ",;\t ")];) {
        const char *name = next_cell(&rest, separator);
        for (int c = 0; c < table->columns; c++)
            if (*name && strcmp(table->names[c], name) == 0)
                return sl_fail(error, "the column '%.60s' is repeated", name);
        if (table->columns == SL_MAX_COLUMNS)
            return sl_fail(error, "more than %d columns", SL_MAX_COLUMNS);
        sl_table_add_column(table, name);
    }
    return sl_pool_ok(table->pool, error);
}

static bool read_row(sl_table *table, char *line, char separator, sl_error *error) {
    int count = 0;
    for (char *rest = line; rest;) {
        const char *cell = next_cell(&rest, separator);
        if (count >= table->columns && !*cell)
            continue;
        if (count++ < table->columns)
            sl_table_add_text(table, cell);
    }
    if (count == table->columns)
        return sl_pool_ok(table->pool, error);
    return sl_fail(error, "expected %d values and found %d%s", table->columns, count,
                   separator == ',' && count > table->columns ? "; is there a decimal comma?" : "");
}

static bool starts_with_number(const char *line) {
    double value;
    return sl_text_scan_number(line + strspn(line, "\"+- "), &value) > 0;
}

static bool take_default_names(sl_table *table, const char *const *names, sl_error *error) {
    if (!names)
        return sl_fail(error, "the first row must name the columns");
    while (*names)
        sl_table_add_column(table, *names++);
    return sl_pool_ok(table->pool, error);
}

/* A spreadsheet's error, such as #N/A, is a cell: taking it for a comment would drop its row. */
static bool starts_comment(const char *text) {
    static const char *const errors[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NAME?", "#NUM!",   "#NULL!",  "#ERROR!"};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (strncmp(text, errors[i], strlen(errors[i])) == 0)
            return false;
    return *text == '#';
}

bool sl_table_parse(sl_table *table, char *text, const char *const *default_names,
                    sl_error *error) {
    char separator = '\0';
    int number = 0;
    for (char *line; (line = sl_text_line(&text));) {
        number++;
        char *first = line + strspn(line, ",;\t\f\v "), *hash = strchr(line, '#');
        if (!*first || starts_comment(first))
            continue;
        if (default_names && hash && starts_comment(hash))
            *hash = '\0';
        if (!separator) {
            if (strncmp(first, "sep=", 4) == 0)
                continue;
            separator = find_separator(sl_text_trim(line));
            bool header = !starts_with_number(sl_text_trim(line));
            if (!header)
                line = sl_text_trim(line);
            if (!(header ? read_header(table, line, separator, error)
                         : take_default_names(table, default_names, error)))
                return sl_fail_at(error, "%s:%d", table->label, number);
            if (header)
                continue;
            if (separator == '\t')
                separator = ' ';
        }
        size_t row = sl_table_rows(table);
        table->lines = sl_pool_grow(table->pool, table->lines, row, sizeof *table->lines);
        if (!sl_pool_ok(table->pool, error))
            return false;
        table->lines[row] = number;
        if (!read_row(table, separator == ' ' ? sl_text_trim(line) : line, separator, error))
            return sl_fail_at(error, "%s:%d", table->label, number);
    }
    return table->columns > 0 || sl_fail(error, "%s: it is empty", table->label);
}
