/* Tables as programs and spreadsheets write them. */
#include "base/limits.h"
#include "base/table.h"
#include "base/text.h"

#include <stdint.h>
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

enum { MOST_HEADING_LINES = 12 };

/* What a line holds, if it is cut at a separator. Bit c of a mask is for cell c. */
typedef struct {
    int cells;
    uint64_t numbers, texts, units;
    bool has_phrase; /* a cell of several words, which is likelier in a title */
    bool has_names;  /* the default ones */
} shape;

static bool is_number(const char *cell) {
    double values[2];
    return sl_text_numbers(cell, 1, values) || sl_text_numbers(cell, 2, values) ||
           (*cell == '#' && !starts_comment(cell)) ||
           sl_names_find((const char *[]){"nan", "inf", "-inf", "NA", "N/A", "null", NULL}, cell) >=
               0;
}

static bool is_unit(const char *cell) {
    static const char *const units[] = {"m",   "mm",  "cm",  "km", "um", "\u00b5m", "s",
                                        "ms",  "min", "h",   "K",  "C",  "\u00b0C", "degC",
                                        "deg", "rad", "sec", "Hz", "N",  "W",       "Pa",
                                        "kPa", "bar", "kg",  "-",  "%",  NULL};
    return *cell == '[' || *cell == '(' || sl_names_find(units, cell) >= 0 ||
           (strlen(cell) <= 8 && strpbrk(cell, "/^"));
}

static shape shape_of(const char *line, char separator, const char *const *default_names) {
    char copy[4096];
    shape s = {0};
    int named = 0;
    snprintf(copy, sizeof copy, "%s", line);
    copy[strcspn(copy, "\r\n")] = '\0';
    char *rest = separator == ' ' ? sl_text_trim(copy) : copy;
    for (int c = 0; rest && c < 64; c++) {
        const char *cell = next_cell(&rest, separator);
        s.cells = *cell ? c + 1 : s.cells;
        s.numbers |= (uint64_t)is_number(cell) << c;
        s.texts |= (uint64_t)(*cell && !is_number(cell)) << c;
        s.units |= (uint64_t)is_unit(cell) << c;
        s.has_phrase |= strchr(cell, ' ') != NULL;
        named += default_names && sl_names_find(default_names, cell) >= 0;
    }
    s.has_names = named > 1;
    return s;
}

/* The lines that hold something, with their numbers. */
typedef struct {
    size_t count;
    char **texts;
    int *numbers;
} line_list;

static bool list_lines(sl_pool *pool, char *text, bool cut_comments, line_list *lines) {
    int number = 0;
    for (char *line; (line = sl_text_line(&text));) {
        char *first = line + strspn(line, ",;\t\f\v "), *hash = strchr(line, '#');
        number++;
        if (!*first || starts_comment(first) ||
            (lines->count == 0 && strncmp(first, "sep=", 4) == 0))
            continue;
        if (cut_comments && hash && starts_comment(hash))
            *hash = '\0';
        lines->texts = sl_pool_grow(pool, lines->texts, lines->count, sizeof *lines->texts);
        lines->numbers = sl_pool_grow(pool, lines->numbers, lines->count, sizeof *lines->numbers);
        if (pool->failed)
            return false;
        lines->texts[lines->count] = line;
        lines->numbers[lines->count++] = number;
    }
    return true;
}

/* Among the lines before the values, the one that names the columns; the others are titles or
 * units. The last row tells what values look like. Returns the first row of values. */
static size_t find_header(const line_list *lines, const char *const *default_names,
                          size_t *header) {
    const char separator = find_separator(lines->texts[lines->count - 1] +
                                          strspn(lines->texts[lines->count - 1], " "));
    const shape last = shape_of(lines->texts[lines->count - 1], separator, NULL);
    size_t first = 0;
    int best = 0;
    *header = 0;
    for (; last.numbers && first + 1 < lines->count && first < MOST_HEADING_LINES &&
           !starts_with_number(lines->texts[first]);
         first++) {
        const shape s = shape_of(lines->texts[first], separator, default_names);
        const bool values = s.numbers & last.numbers && s.cells >= last.cells &&
                            (s.cells == last.cells || separator != ' '),
                   label = best > 1 &&
                           (!(s.texts & last.numbers) || s.texts & ~s.units & ~last.numbers);
        if (values || label)
            break;
        const int score = s.has_names                                   ? 4
                          : s.cells < last.cells                        ? 0
                          : s.texts & ~s.units && s.cells == last.cells ? 3 - s.has_phrase
                                                                        : 1;
        *header = score > best ? first : *header;
        best = score > best ? score : best;
    }
    if (best == 0 && first > 0 && default_names && last.cells == 2 && last.numbers == 3)
        *header = first; /* a title over bare points */
    return first;
}

static bool has_decimal_comma(const char *cell) {
    const size_t sign = *cell == '-' || *cell == '+', whole = strspn(cell + sign, "0123456789");
    double value;
    const size_t fraction =
        cell[sign + whole] == ',' ? sl_text_scan_number(cell + sign + whole + 1, &value) : 0;
    return whole && fraction && !cell[sign + whole + 1 + fraction] && !strchr(cell, '.');
}

/* Where commas do not separate, they are decimal ones, unless the table has decimal points too.
 * Between tabs, where they might group thousands, one must show that they do not. */
static void read_decimal_commas(const sl_table *table, bool certain) {
    for (size_t i = 0; i < table->cell_count; i++) {
        const char *cell = table->cells[i], *digits = cell + strspn(cell, "+-");
        double value;
        if (strchr(cell, '.') && sl_text_number(cell, &value))
            return;
        certain |= has_decimal_comma(cell) &&
                   (*digits == '0' || strcspn(digits, ",") > 3 || strlen(strchr(cell, ',')) != 4);
    }
    for (size_t i = 0; certain && i < table->cell_count; i++)
        if (has_decimal_comma(table->cells[i]))
            *strchr(table->cells[i], ',') = '.';
}

bool sl_table_parse(sl_table *table, char *text, const char *const *default_names,
                    sl_error *error) {
    line_list lines = {0};
    size_t header;
    if (!list_lines(table->pool, text, default_names != NULL, &lines))
        return sl_out_of_memory(error);
    if (lines.count == 0)
        return sl_fail(error, "%s: it is empty", table->label);
    size_t first = find_header(&lines, default_names, &header);
    for (size_t i = 0; i < first; i++)
        if (i != header)
            sl_notice(error, "%s:%d: this line is taken for a title or for units, and left out",
                      table->label, lines.numbers[i]);

    char *line = lines.texts[header];
    const char separator = find_separator(sl_text_trim(line));
    const bool named = !starts_with_number(sl_text_trim(line));
    if (!(named ? read_header(table, line, separator, error)
                : take_default_names(table, default_names, error)))
        return sl_fail_at(error, "%s:%d", table->label, lines.numbers[header]);
    first = first > header + named ? first : header + named;
    table->lines = lines.numbers + first;
    const char cut = (char)(!named && separator == '\t' ? ' ' : separator);
    for (size_t i = first; i < lines.count; i++)
        if (!read_row(table, cut == ' ' ? sl_text_trim(lines.texts[i]) : lines.texts[i], cut,
                      error))
            return sl_fail_at(error, "%s:%d", table->label, lines.numbers[i]);
    if (separator == ';' || separator == '\t')
        read_decimal_commas(table, separator == ';');
    return table->columns > 0 || sl_fail(error, "%s: it is empty", table->label);
}
