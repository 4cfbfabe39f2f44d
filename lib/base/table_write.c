/* A table as TSV, or laid out for a reader. */
#include "base/escape.h"
#include "base/table.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

const char *const sl_table_formats[] = {"tsv", "markdown", "latex", "html", "text", NULL};

static void put_plain(FILE *stream, const char *text) {
    for (; *text; text++)
        fputc((unsigned char)*text < ' ' ? ' ' : *text, stream);
}

/* Quotes a cell that would be read back as something else. */
static void put_tsv(FILE *stream, const char *text) {
    if (*text != '"' && *text != '#') {
        put_plain(stream, text);
        return;
    }
    fputc('"', stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc((unsigned char)*text < ' ' ? ' ' : *text, stream);
    }
    fputc('"', stream);
}

typedef struct {
    const char *open, *between, *close;
} row_style;

typedef struct {
    void (*put)(FILE *, const char *);
    row_style header, row;
    const char *rule_start, *rule, *rule_end; /* stand once, for each column, and once */
    const char *end;
} style;

static const style styles[] = {
    [SL_TSV] = {put_tsv, {"", "\t", "\n"}, {"", "\t", "\n"}, "", "", "", ""},
    [SL_MARKDOWN] =
        {sl_put_markdown, {"| ", " | ", " |\n"}, {"| ", " | ", " |\n"}, "|", "---|", "\n", ""},
    [SL_LATEX] = {sl_put_latex,
                  {"", " & ", " \\\\\n\\hline\n"},
                  {"", " & ", " \\\\\n"},
                  "\\begin{tabular}{",
                  "r",
                  "}\n\\hline\n",
                  "\\hline\n\\end{tabular}\n"},
    [SL_HTML] = {sl_put_xml,
                 {"<table>\n<tr><th>", "</th><th>", "</th></tr>\n"},
                 {"<tr><td>", "</td><td>", "</td></tr>\n"},
                 "",
                 "",
                 "",
                 "</table>\n"},
    [SL_ALIGNED] = {put_plain, {"", "  ", "\n"}, {"", "  ", "\n"}, "", "", "", ""},
};

enum { SHORT = 32 };

static const char *rounded(const char *cell, char buffer[SHORT]) {
    double value;
    if (strcmp(cell, "nan") == 0)
        return "-";
    if (!sl_text_number(cell, &value) || !strpbrk(cell, ".eE"))
        return cell;
    snprintf(buffer, SHORT, fabs(value) < 1e-2 && strlen(cell) > 6 ? "%.4e" : "%.6g", value);
    return buffer;
}

static int column_width(const sl_table *table, int column) {
    const size_t rows_looked_at = 200;
    char buffer[SHORT];
    size_t width = strlen(table->names[column]);
    for (size_t row = 0; row < sl_table_rows(table) && row < rows_looked_at; row++) {
        size_t length = strlen(rounded(sl_table_cell(table, row, column), buffer));
        width = length > width ? length : width;
    }
    return (int)width;
}

static void put_row(const sl_table *table, sl_table_format format, const char *const *cells,
                    FILE *stream) {
    const row_style *row = cells == table->names ? &styles[format].header : &styles[format].row;
    for (int c = 0; c < table->columns; c++) {
        char buffer[SHORT];
        const char *cell = format == SL_TSV ? cells[c] : rounded(cells[c], buffer);
        fputs(c ? row->between : row->open, stream);
        int padding = format == SL_ALIGNED ? column_width(table, c) - (int)strlen(cell) : 0;
        if (padding > 0)
            fprintf(stream, "%*s", padding, "");
        styles[format].put(stream, cell);
    }
    fputs(row->close, stream);
}

static void put_rule(const sl_table *table, const style *s, FILE *stream) {
    fputs(s->rule_start, stream);
    for (int c = 0; c < table->columns; c++)
        fputs(s->rule, stream);
    fputs(s->rule_end, stream);
}

void sl_table_write(const sl_table *table, sl_table_format format, FILE *stream) {
    if (format == SL_LATEX)
        put_rule(table, &styles[format], stream);
    put_row(table, format, table->names, stream);
    if (format == SL_MARKDOWN)
        put_rule(table, &styles[format], stream);
    for (size_t row = 0; row < sl_table_rows(table); row++)
        put_row(table, format, table->cells + row * (size_t)table->columns, stream);
    fputs(styles[format].end, stream);
}
