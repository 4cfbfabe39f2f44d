#include "plot/curves.h"

#include "analysis/groups.h"
#include "analysis/query.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

typedef struct {
    const sl_script *script;
    const sl_table *table;
    sl_curves_request request;
    bool convergence, panels;
    int x, count, curves; /* count has the marks too */
    int *columns;
    sl_row_groups groups;
    double *values; /* [x, then each column][row] */
} figure;

static bool has(const sl_table *table, const char *name) {
    return sl_names_find(table->names, name) >= 0;
}

static bool varies(const sl_table *table, const char *name) {
    const int c = sl_names_find(table->names, name);
    for (size_t row = 1; c >= 0 && row < sl_table_rows(table); row++)
        if (!sl_cells_equal(sl_table_cell(table, 0, c), sl_table_cell(table, row, c)))
            return true;
    return false;
}

/* With `nonzero`, a column of zeros does not count. */
static bool is_numeric(const sl_table *table, int column, bool nonzero) {
    sl_error ignored;
    double value;
    for (size_t row = 0; row < sl_table_rows(table); row++)
        if (sl_table_number(table, row, column, &value, &ignored) && !isnan(value) &&
            !(nonzero && value == 0))
            return true;
    return false;
}

static const char *default_x(const sl_table *table, bool convergence) {
    if (convergence)
        return has(table, "dt") && !varies(table, "r_in") ? "dt" : "r_in";
    for (const char *const *name = (const char *[]){"x", "y", "t", NULL}; *name; name++)
        if (varies(table, *name))
            return *name;
    return table->names[0];
}

static void choose_defaults(figure *f, const char **y, const char **by, const char **marks) {
    static const char *const series[] = {"scheme",    "degree",    "field",
                                         "viscosity", "transport", NULL},
                             *const places[] = {"step", "t", "x", "y", NULL};
    const sl_table *table = f->table;
    sl_curves_request *r = &f->request;
    f->convergence = has(table, "l2") && (has(table, "r_in") || has(table, "dt")) && !r->y[0];
    if (!r->x)
        r->x = default_x(table, f->convergence);
    if (!r->log)
        r->log = f->convergence ? "xy" : "";
    f->panels = !r->y[0] && has(table, "step") && has(table, "courant");
    for (int c = 0, count = 0; c < table->columns; c++) {
        const char *name = table->names[c];
        if (f->convergence
                ? sl_text_same(name, "l2")
                : sl_names_find(places, name) < 0 && !sl_text_same(name, r->x) &&
                      sl_names_find(r->by, name) < 0 && sl_names_find(r->marks, name) < 0 &&
                      is_numeric(table, c, f->panels))
            y[count++] = name;
    }
    for (int i = 0, count = 0; f->convergence && series[i]; i++)
        if (varies(table, series[i]) && !sl_text_same(series[i], r->x))
            by[count++] = series[i];
    if (!f->convergence && has(table, "x") && !sl_text_same(r->x, "t") && varies(table, "t"))
        by[0] = "t";
    if (f->convergence && has(table, "paper_l2"))
        marks[0] = "paper_l2";
    r->y = r->y[0] ? r->y : y;
    r->by = r->by[0] ? r->by : by;
    r->marks = r->marks[0] ? r->marks : marks;
}

static bool read_columns(figure *f, sl_error *error) {
    const size_t rows = sl_table_rows(f->table);
    while (f->request.y[f->curves])
        f->curves++;
    for (f->count = f->curves; f->request.marks[f->count - f->curves];)
        f->count++;
    f->columns = sl_new(f->table->pool, int, f->count);
    f->values = sl_new(f->table->pool, double, (size_t)(f->count + 1) * rows);
    if (!sl_pool_ok(f->table->pool, error) ||
        !sl_table_column(f->table, f->request.x, &f->x, error))
        return false;
    for (int i = 0; i < f->count; i++)
        if (!sl_table_column(f->table,
                             i < f->curves ? f->request.y[i] : f->request.marks[i - f->curves],
                             &f->columns[i], error))
            return false;
    bool drawable = false;
    for (int i = 0; i <= f->count; i++)
        for (size_t row = 0; row < rows; row++) {
            double *value = &f->values[(size_t)i * rows + row];
            if (!sl_table_number(f->table, row, i ? f->columns[i - 1] : f->x, value, error))
                return false;
            if (!isfinite(*value) || (*value <= 0 && strchr(f->request.log, i ? 'y' : 'x')))
                *value = NAN;
            drawable |= i && !isnan(*value + f->values[row]);
        }
    return drawable ||
           sl_fail(error, "%s: there is nothing to draw; it needs rows, and two columns of numbers",
                   f->table->label);
}

static void put_data(const figure *f) {
    const size_t rows = sl_table_rows(f->table);
    FILE *stream = f->script->stream;
    for (int g = 0; g < f->groups.count; g++) {
        fprintf(stream, "$series%d << END\n", g);
        for (size_t row = f->groups.first_row[g]; row < rows; row++)
            for (int i = 0; f->groups.of_row[row] == g && i <= f->count; i++)
                fprintf(stream, "%.12g%c", f->values[(size_t)i * rows + row],
                        i < f->count ? ' ' : '\n');
        fputs("END\n", stream);
    }
}

static void put_key(const figure *f, int g, int i) {
    const sl_table *keys = &f->groups.keys;
    char text[400] = "";
    if (f->curves > 1 || keys->columns == 0 || i >= f->curves)
        snprintf(text, sizeof text, "%.100s", f->table->names[f->columns[i]]);
    for (int c = 0; i < f->curves && c < keys->columns; c++) {
        const char *cell = sl_table_cell(keys, f->groups.first_row[g], c);
        const size_t used = strlen(text);
        double value;
        if (sl_text_number(cell, &value))
            snprintf(text + used, sizeof text - used, "%s%s = %g", used ? ", " : "", keys->names[c],
                     value);
        else
            snprintf(text + used, sizeof text - used, "%s%s", used ? ", " : "", cell);
    }
    sl_script_text(f->script, " title ", i >= f->curves && g > 0 ? "" : text, "");
}

/* Under the last two points of a series, the nearest whole slope, once for each such slope. */
static void put_slopes(const figure *f) {
    const size_t rows = sl_table_rows(f->table);
    bool drawn[16] = {false};
    for (int g = f->groups.count - 1; g >= 0; g--) {
        double x[2] = {NAN, NAN}, y[2] = {NAN, NAN};
        for (size_t row = f->groups.first_row[g]; row < rows; row++) {
            if (f->groups.of_row[row] != g)
                continue;
            x[0] = x[1], y[0] = y[1];
            x[1] = f->values[row], y[1] = f->values[rows + row];
        }
        const double slope = round(log(y[0] / y[1]) / log(x[0] / x[1]));
        if (!(slope >= 1 && slope < 16) || drawn[(int)slope])
            continue;
        drawn[(int)slope] = true;
        const double low = 0.6 * y[1], high = low * pow(x[0] / x[1], slope);
        fprintf(f->script->stream, "set arrow from %g, %g to %g, %g nohead linestyle 100\n", x[1],
                low, x[0], high);
        fprintf(f->script->stream,
                "set label \"slope %.0f\" at %g, %g offset 0.3, -0.7 textcolor rgb \"#666666\"\n",
                slope, sqrt(x[0] * x[1]), sqrt(low * high));
    }
}

/* A logarithmic axis of less than two decades needs more labels than its powers of ten. */
static void put_log_axis(const figure *f, char axis) {
    const size_t rows = sl_table_rows(f->table);
    FILE *stream = f->script->stream;
    double low = INFINITY, high = 0;
    for (size_t i = axis == 'x' ? 0 : rows; i < (axis == 'x' ? 1 : (size_t)f->count + 1) * rows;
         i++) {
        low = fmin(low, f->values[i]);
        high = fmax(high, f->values[i]);
    }
    low /= axis == 'x' ? 1.15 : f->convergence ? 3 : 1.5;
    high *= axis == 'x' ? 1.15 : 1.5;
    fprintf(stream, "set logscale %c\nset format %c \"%s\"\nset %crange [%g:%g]\n", axis, axis,
            low < 1e-4 || high > 1e5 ? "%.0e" : "%g", axis, low, high);
    for (int power = (int)floor(log10(low)); high < 100 * low && power <= log10(high); power++)
        fprintf(stream, "set %ctics add (%g, %g, %g)\n", axis, 2 * pow(10, power),
                3 * pow(10, power), 5 * pow(10, power));
}

/* An impulsive start gives forces that would flatten the rest of a history. */
static void put_panel_range(const figure *f, int column) {
    const size_t rows = sl_table_rows(f->table);
    const double *values = f->values + (size_t)(column + 1) * rows;
    double all[2] = {INFINITY, -INFINITY}, later[2] = {INFINITY, -INFINITY};
    for (size_t row = 0; row < rows; row++) {
        double *range = row < 15 + rows / 20 ? all : later;
        range[0] = fmin(range[0], values[row]);
        range[1] = fmax(range[1], values[row]);
    }
    const double size = fmax(-later[0], later[1]),
                 margin = 0.2 * (later[1] - later[0]) + 0.02 * size;
    if (size > 0 && fmax(-all[0], all[1]) > 10 * size && !strchr(f->request.log, 'y'))
        fprintf(f->script->stream, "set yrange [%g:%g]\n", later[0] - margin, later[1] + margin);
    else
        fputs("set autoscale y\n", f->script->stream);
}

static void put_plot(const figure *f, int first, int last) {
    const bool few = sl_table_rows(f->table) <= 12 * (size_t)f->groups.count;
    FILE *stream = f->script->stream;
    const char *only = f->panels || f->curves == 1 ? f->table->names[f->columns[first]] : "";
    sl_script_text(f->script, "set ylabel ",
                   f->request.y_label ? f->request.y_label
                   : f->convergence   ? "L2 error"
                                      : only,
                   "\nplot ");
    for (int i = first; i < last; i++)
        for (int g = 0; g < f->groups.count; g++) {
            fprintf(stream, "%s$series%d using 1:%d ", i > first || g ? ", \\\n    " : "", g,
                    i + 2);
            if (i >= f->curves)
                fputs("with points linestyle 101", stream);
            else
                fprintf(stream, "with %s linetype %d dashtype %d", few ? "linespoints" : "lines",
                        1 + (f->groups.count > 1 ? g : i - first),
                        f->groups.count > 1 ||
                                sl_text_ends(f->table->names[f->columns[i]], "_exact")
                            ? 1 + (i - first) % 5
                            : 1);
            put_key(f, g, i);
        }
    fputc('\n', stream);
}

/* A table of modes that does not sweep anything, drawn in the complex plane. */
static bool is_spectrum(const sl_table *table, const sl_curves_request *request) {
    return table->columns >= 3 && strcmp(table->names[0], "mode") == 0 &&
           strcmp(table->names[1], "growth") == 0 && strcmp(table->names[2], "omega") == 0 &&
           !request->x && !request->y[0];
}

static bool plot_spectrum(const sl_script *script, const sl_table *table,
                          const sl_curves_request *request, sl_error *error) {
    sl_script_begin(script, 720, 440);
    sl_script_style(script, SL_STYLE_CURVES);
    fputs("$modes << END\n", script->stream);
    for (size_t cell = 0; cell < 3 * sl_table_rows(table); cell++) {
        double value;
        if (!sl_table_number(table, cell / 3, (int)(cell % 3), &value, error))
            return false;
        fprintf(script->stream, "%.12g%c", cell % 3 || isfinite(value) ? value : 0,
                cell % 3 < 2 ? ' ' : '\n');
    }
    fputs("END\nunset key\nset xzeroaxis linestyle 100\nset offsets graph 0.05, graph 0.05, graph "
          "0.08, graph 0.05\n",
          script->stream);
    sl_script_text(script, "set title ", request->title ? request->title : "", "\n");
    sl_script_text(script, "set xlabel ", request->x_label ? request->x_label : "omega", "\n");
    sl_script_text(script, "set ylabel ", request->y_label ? request->y_label : "growth", "\n");
    fputs(
        "plot $modes using 3:2 with points linestyle 101, \\\n"
        "    $modes using 3:($1 > 0 ? $2 : NaN) with points linetype 1 pointtype 7, \\\n"
        "    $modes using 3:2:($1 > 0 ? sprintf(\"%d\", $1) : \"\") with labels offset 1.2, 0.6\n",
        script->stream);
    return sl_script_run(script, error);
}

bool sl_plot_curves(const sl_script *script, sl_table *table, const sl_curves_request *request,
                    sl_error *error) {
    const int most_curves = 200;
    if (is_spectrum(table, request))
        return plot_spectrum(script, table, request, error);
    figure f = {.script = script, .table = table, .request = *request};
    const char **y = sl_new(table->pool, const char *, table->columns + 1), *by[8] = {NULL},
               *marks[2] = {NULL};
    if (!sl_pool_ok(table->pool, error))
        return false;
    choose_defaults(&f, y, by, marks);
    if (!read_columns(&f, error) || !sl_table_group(table, f.request.by, &f.groups, error))
        return false;
    if ((double)f.groups.count * f.count > most_curves)
        return sl_fail(error, "%s: that would be more than %d curves; choose some with --y",
                       table->label, most_curves);

    const int panel_rows = (f.curves + 1) / 2;
    sl_script_begin(script, f.panels ? 900 : 720, f.panels ? 30 + 190 * panel_rows : 440);
    sl_script_style(script, SL_STYLE_CURVES);
    put_data(&f);
    for (const char *axis = f.request.log; *axis; axis++)
        put_log_axis(&f, *axis);
    if (!strchr(f.request.log, 'x'))
        fputs("set autoscale xfix\n", script->stream);
    if (f.convergence && strlen(f.request.log) == 2)
        put_slopes(&f);
    sl_script_text(script, "set xlabel ", request->x_label ? request->x_label : table->names[f.x],
                   "\n");
    if (f.panels)
        fprintf(
            script->stream,
            "unset key\nset lmargin 18\nset format y \"%%.6g\"\nset multiplot layout %d, 2 title ",
            panel_rows);
    sl_script_text(script, f.panels ? "" : "set title ", request->title ? request->title : "",
                   "\n");
    for (int i = 0; f.panels && i < f.curves; i++) {
        put_panel_range(&f, i);
        put_plot(&f, i, i + 1);
    }
    if (f.panels)
        fputs("unset multiplot\n", script->stream);
    else
        put_plot(&f, 0, f.count);
    return sl_script_run(script, error);
}
