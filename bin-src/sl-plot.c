#include "analysis/info.h"
#include "analysis/query.h"
#include "base/text.h"
#include "cli/tool.h"
#include "io/modes.h"
#include "plot/curves.h"
#include "plot/field.h"

#include <string.h>

enum { MOST_INPUTS = 64 };

static const sl_option options[] = {
    {"output", 'o', "FILE",
     "the picture: .png, .svg or .pdf; or a film of the times: .gif, or .mp4 with ffmpeg"},
    {"title", 0, "TEXT", "a heading"},
    {"script", 0, "[FILE.gp]",
     "keep the gnuplot script with its data (default: beside the picture, as .gp)"},
    {"field", 0, "NAMES",
     "u, v, p, c, theta, speed, vorticity, NAME_exact, NAME_error, wavemaker, a formula, mesh or "
     "dual; in a "
     "table, the "
     "columns to draw, or the rows of one field"},
    {"time", 0, "TIMES", "times of snapshots, or first, last (default) or all"},
    {"mesh", 0, NULL, "draw the triangles"},
    {"dual", 0, NULL, "draw the dual mesh too"},
    {"arrows", 0, NULL, "draw the velocity"},
    {"contours", 0, "[N]", "draw N contours of the field (default: 12)"},
    {"streamlines", 0, "[N]", "draw N streamlines, with equal flow between them (default: 16)"},
    {"range", 0, "LOW,HIGH", "the ends of the colour scale"},
    {"window", 0, "X0,Y0,X1,Y1", "show only this part of the plane"},
    {"columns", 0, "N", "panels in a row"},
    {"transpose", 0, NULL, "fill the panels column by column"},
    SL_MODE_OPTIONS,
    {"spectrum", 0, NULL, "draw the eigenvalues that sl-modes has met"},
    {"history", 0, NULL, "draw a run's history"},
    {"x", 0, "COLUMN", "a table's column for the horizontal axis"},
    {"y", 0, "COLUMNS", "its columns to draw as curves"},
    {"marks", 0, "COLUMNS", "its columns to draw as circles, for reference values"},
    {"by", 0, "COLUMNS", "its columns that tell one curve from the next"},
    {"log", 0, "AXES", "logarithmic axes: x, y, xy or none"},
    {"xlabel", 0, "TEXT", "the label of that axis"},
    {"ylabel", 0, "TEXT", "the label of the other"},
    {0},
};

static bool draw_table(const sl_call *call, const sl_script *script, sl_table *table) {
    static const char *const axes[] = {"none", "x", "y", "xy", NULL};
    const char *field = sl_option_text(call, "field");
    const bool picks_rows = field && sl_names_find(table->names, "field") >= 0;
    int log = -1;
    const char **fields = sl_option_list(call, "field");
    if (fields && field && (picks_rows ? fields[1] != NULL : sl_option_text(call, "y") != NULL))
        return sl_fail_usage(call->error,
                             picks_rows ? "--field picks the rows of one field here"
                                        : "give the columns with --field or with --y, not both");
    if (!sl_option_choice(call, "log", axes, &log))
        return false;
    const char *condition = picks_rows ? sl_pool_format(call->pool, "field=%s", field) : NULL;
    const sl_curves_request request = {
        sl_option_text(call, "title"),
        sl_option_text(call, "xlabel"),
        sl_option_text(call, "ylabel"),
        sl_option_text(call, "x"),
        sl_option_list(call, field && !picks_rows ? "field" : "y"),
        sl_option_list(call, "by"),
        sl_option_list(call, "marks"),
        log < 0 ? NULL
        : log   ? axes[log]
                : "",
    };
    return sl_pool_ok(call->pool, call->error) &&
           (!condition || sl_table_filter(table, condition, call->error)) &&
           sl_plot_curves(script, table, &request, call->error);
}

static bool draw_documents(const sl_call *call, const sl_script *script, int count,
                           sl_result **documents) {
    const char *contours = sl_option_text(call, "contours"),
               *streamlines = sl_option_text(call, "streamlines");
    sl_field_request r = {
        .title = sl_option_text(call, "title"),
        .fields = sl_option_list(call, "field"),
        .times = sl_option_list(call, "time"),
        .mesh = sl_option_text(call, "mesh"),
        .dual = sl_option_text(call, "dual"),
        .arrows = sl_option_text(call, "arrows"),
        .transpose = sl_option_text(call, "transpose"),
        .contours = contours ? 12 : 0,
        .streamlines = streamlines ? 16 : 0,
        .range = {NAN, NAN},
        .window = {NAN, NAN, NAN, NAN},
    };
    if (!sl_pool_ok(call->pool, call->error) ||
        (contours && *contours && !sl_option_integer(call, "contours", 1, 200, &r.contours)) ||
        (streamlines && *streamlines &&
         !sl_option_integer(call, "streamlines", 1, 200, &r.streamlines)) ||
        !sl_option_integer(call, "columns", 1, MOST_INPUTS, &r.columns) ||
        !sl_option_numbers(call, "range", 2, r.range) ||
        !sl_option_numbers(call, "window", 4, r.window))
        return false;
    if (r.range[0] >= r.range[1] || r.window[0] >= r.window[2] || r.window[1] >= r.window[3])
        return sl_fail_usage(
            call->error, "--range and --window take the low values first, and then higher ones");
    return sl_plot_fields(script, count, documents, &r, call->error);
}

static bool run(const sl_call *call) {
    const bool spectrum = sl_option_text(call, "spectrum"),
               history = spectrum || sl_option_text(call, "history");
    sl_result *documents[MOST_INPUTS];
    sl_table table = {.pool = call->pool};
    sl_script script;
    int count = 0;
    if (!sl_script_open(call->pool, sl_option_text(call, "output"), sl_option_text(call, "script"),
                        &script, call->error))
        return false;
    for (int i = 0; i == 0 || i < call->operand_count; i++) {
        sl_table more;
        if (!sl_result_or_table(call->pool, call->operands[i], history ? SL_HAS_RUN : SL_HAS_MESH,
                                &documents[count], table.columns ? &more : &table, call->error))
            return false;
        if (documents[count] && !sl_result_take_mode(documents[count], call))
            return false;
        if (documents[count])
            count++;
        else if (i > count && !sl_table_append(&table, &more, call->error))
            return false;
    }
    if ((count && table.columns) || (history && count > 1))
        return sl_fail_usage(call->error, history ? "--history and --spectrum take one run"
                                                  : "give documents or tables, not both");
    if (script.is_film && (history || table.columns))
        return sl_fail_usage(call->error, "a film is made of the fields of a run, not of a table");
    if (history && count && !(spectrum ? sl_spectrum_table : sl_info_history)(documents[0], &table))
        return false;
    return table.columns ? draw_table(call, &script, &table)
                         : draw_documents(call, &script, count, documents);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-plot",
        .summary = "draw fields, meshes and tables",
        .operands = "[INPUT]...",
        .description = "Draws the mesh or a field of a document, or a table from sl-err, sl-probe "
                       "or sl-info --history. Several documents, fields or times give panels, with "
                       "one colour scale for each quantity. Lists have commas between their items.",
        .example = "  sl-plot run.h5 --field vorticity --time 2,4 --arrows -o flow.png\n  sl-err "
                   "coarse.h5 fine.h5 | sl-plot -o convergence.pdf",
        .most_operands = MOST_INPUTS,
        .options = options,
        .repeatable = " field time y marks by ",
        .run = run,
    };
    return sl_tool_main(&tool, argc, argv);
}
