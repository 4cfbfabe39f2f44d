#include "analysis/probe.h"
#include "cli/tool.h"

static const sl_option options[] = {
    {"points", 0, "FILE", "the fields at the points of FILE, which has x y on each line"},
    {"line", 0, "X0,Y0,X1,Y1", "the fields along a line; nan where it is outside the mesh"},
    {"samples", 'n', "N", "the count of points on the line (default: 101)"},
    {"exact", 0, NULL, "add the case's exact solution to those fields"},
    {"boundary", 0, "NAME",
     "the force on a boundary, and the fluxes out of the fluid through it; * is the whole "
     "boundary"},
    {"integral", 0, "NAME=FORMULA",
     "the integral over the domain of a formula in x, y, t and the fields; may be repeated"},
    {"time", 0, "T", "a snapshot's time, or first, last (default) or all"},
    SL_FORMAT_OPTION,
    SL_OUTPUT_OPTION,
    {0},
};

static bool list_points(const sl_call *call, sl_point_list *list) {
    const char *path = sl_option_text(call, "points");
    double ends[4] = {0};
    int count = 101;
    if (!path)
        return sl_option_numbers(call, "line", 4, ends) &&
               sl_option_integer(call, "samples", 1, 100000000, &count) &&
               sl_points_on_line(call->pool, ends, count, list, call->error);
    if (sl_path_is_stream(path) && sl_path_is_stream(call->operands[0]))
        return sl_fail_usage(call->error, "the points and the run cannot both be standard input");
    char *text = sl_file_read_text(call->pool, path, SL_MAX_TABLE_BYTES, call->error);
    return text && sl_points_read(call->pool, text, sl_path_label(path), list, call->error);
}

static bool run(const sl_call *call) {
    const char *boundary = sl_option_text(call, "boundary"),
               **integrals = sl_option_all(call, "integral");
    const int lists = !!sl_option_text(call, "points") + !!sl_option_text(call, "line");
    if (!integrals)
        return false;
    if (lists + !!boundary + !!integrals[0] != 1)
        return sl_fail_usage(call->error,
                             "give one of --points, --line, --boundary and --integral");
    sl_point_list list;
    if (lists && !list_points(call, &list))
        return false;
    sl_table table = {.pool = call->pool};
    sl_probing probing = {
        .run = sl_result_open(call->pool, call->operands[0], SL_HAS_RUN, call->error),
        .table = &table};
    if (!probing.run || !sl_result_select(probing.run, sl_option_text(call, "time"), &probing.first,
                                          &probing.count, call->error))
        return false;
    const bool ok =
        lists      ? sl_probe_points(&probing, &list, sl_option_text(call, "exact"), call->error)
        : boundary ? sl_probe_boundary(&probing, boundary, call->error)
                   : sl_probe_integrals(&probing, integrals, call->error);
    return ok && sl_call_write_table(call, &table);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-probe",
        .summary = "take values and integrals from a run",
        .operands = "[RUN]",
        .description = "Evaluates the polynomials of a run at points, along a line, over a "
                       "boundary or over the domain, and prints a table.",
        .example = "  sl-probe run.h5 --line 0.5,0,0.5,1 -n 201 | sl-plot -o cut.png\n  sl-probe "
                   "run.h5 --boundary cylinder --time all",
        .most_operands = 1,
        .options = options,
        .run = run,
    };
    sl_threads_choose(1, 0);
    return sl_tool_main(&tool, argc, argv);
}
