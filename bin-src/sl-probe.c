#include "analysis/probe.h"
#include "analysis/query.h"
#include "base/machine.h"
#include "base/text.h"
#include "cli/tool.h"
#include "io/modes.h"

#include <limits.h>

static const sl_option options[] = {
    {"points", 0, "FILE", "the fields at the points of FILE, which has x y on each line"},
    {"point", 0, "X,Y", "the fields at one point; points, files and lines may be repeated"},
    {"line", 0, "X0,Y0,X1,Y1", "the fields along a line; nan where it is outside the mesh"},
    {"samples", 'n', "N", "the count of points on the line (default: 101)"},
    {"grid", 0, "NX,NY", "the fields on a grid over the whole mesh; nan where it is outside"},
    {"value", 0, "NAME=FORMULA", "add a column of a formula at those points; may be repeated"},
    {"exact", 0, NULL, "add the case's exact solution to those fields"},
    {"boundary", 0, "NAME",
     "the force and torque on a boundary or an inner curve, the fluxes through it and the bulk "
     "values; * is the whole boundary; may be repeated"},
    {"flux", 0, NULL, "the same for each --line, from its left to its right"},
    {"centre", 0, "X,Y", "the point that the torque is about (default: the origin)"},
    {"wall", 0, "NAME",
     "the pressure, shear and fluxes in order along a boundary; may be repeated"},
    {"integral", 0, "NAME=FORMULA",
     "the integral of a formula in x, y, t and the fields, over the domain or each --line, "
     "--boundary or --surface; may be repeated"},
    {"surface", 0, "NAME", "a physical surface to integrate over; may be repeated"},
    {"time", 0, "TIMES", "times of snapshots, or first, last (default) or all"},
    SL_MODE_OPTIONS,
    SL_FORMAT_OPTION,
    SL_OUTPUT_OPTION,
    {0},
};

static bool is_place(const char *option) {
    return sl_names_find((const char *[]){"points", "point", "line", NULL}, option) >= 0;
}

/* Those of the option at this index. */
static bool list_points(const sl_call *call, int given, sl_point_list *list) {
    const sl_call one = sl_option_alone(call, given);
    const char *path = sl_option_text(&one, "points");
    double ends[4] = {0};
    int count = 101;
    if (sl_option_text(&one, "point"))
        return sl_option_numbers(&one, "point", 2, ends) &&
               sl_points_on_line(call->pool, ends, 1, list, call->error);
    if (!path)
        return sl_option_numbers(&one, "line", 4, ends) &&
               sl_option_integer(call, "samples", 1, 100000000, &count) &&
               sl_points_on_line(call->pool, ends, count, list, call->error);
    if (sl_path_is_stream(path) && sl_path_is_stream(call->operands[0]))
        return sl_fail_usage(call->error, "the points and the run cannot both be standard input");
    char *text = sl_file_read_text(call->pool, path, SL_MAX_TABLE_BYTES, call->error);
    return text && sl_points_read(call->pool, text, sl_path_label(path), list, call->error);
}

/* The option whose values name what is integrated over, or NULL. */
static const char *region_option(const sl_call *call) {
    for (const char *const *name = (const char *[]){"wall", "boundary", "surface", NULL}; *name;
         name++)
        if (sl_option_text(call, *name))
            return *name;
    return sl_option_text(call, "line") &&
                   (sl_option_text(call, "flux") || sl_option_text(call, "integral"))
               ? "line"
               : NULL;
}

static bool list_grid(const sl_call *call, const sl_result *result, sl_point_list *list) {
    double counts[2] = {0, 0};
    if (!sl_option_numbers(call, "grid", 2, counts))
        return false;
    if (counts[0] < 1 || counts[1] < 1 || counts[0] * counts[1] > 1e8 ||
        counts[0] != floor(counts[0]) || counts[1] != floor(counts[1]))
        return sl_fail_usage(call->error, "--grid takes two counts, of at most 1e8 points in all");
    return sl_points_on_grid(result->pool, sl_mesh_box(&result->mesh), (int)counts[0],
                             (int)counts[1], list, call->error);
}

/* Adds the rows of one run, and of the region that the option of `one` names, if there is one. */
static bool probe(const sl_call *call, sl_result *result, const char *time, const sl_call *one,
                  const sl_point_list *list, sl_table *all) {
    const char **integrals = sl_option_all(call, "integral"), *option = region_option(call),
               *name = option ? sl_option_text(one, option) : "";
    double centre[2] = {0, 0}, ends[4];
    sl_table table = {.pool = call->pool, .label = sl_pool_format(call->pool, "%s", result->label)};
    sl_probing probing = {.run = result, .table = &table, .values = sl_option_all(call, "value")};
    if (!sl_option_numbers(call, "centre", 2, centre) ||
        (option && !sl_option_numbers(one, "line", 4, ends)))
        return false;
    probing.centre = (sl_vec){centre[0], centre[1]};
    if (option)
        probing.region = sl_option_text(one, "line")      ? (sl_region_name){.line = ends}
                         : sl_option_text(one, "surface") ? (sl_region_name){.surface = name}
                                                          : (sl_region_name){.curve = name};
    if (!probing.values || !integrals ||
        !sl_result_select(probing.run, time, &probing.first, &probing.count, call->error))
        return false;
    if (!(list ? sl_probe_points(&probing, list, sl_option_text(call, "exact"), call->error)
          : integrals[0] ? sl_probe_integrals(&probing, integrals, call->error)
                         : (sl_option_text(call, "wall") ? sl_probe_wall
                                                         : sl_probe_fluxes)(&probing, call->error)))
        return false;
    const char **regions = option ? sl_option_all(call, option) : NULL,
               *run_label = sl_pool_format(call->pool, "run=%s", table.label),
               *region_label =
                   sl_pool_format(call->pool, "%s=%s",
                                  !option || probing.region.curve ? "boundary" : option, name);
    if (!sl_pool_ok(call->pool, call->error) ||
        (regions && regions[1] && !sl_table_label(&table, region_label, call->error)) ||
        (call->operand_count > 1 && !sl_table_label(&table, run_label, call->error)))
        return false;
    if (all->columns)
        return sl_table_append(all, &table, call->error);
    *all = table;
    return true;
}

static bool probe_run(const sl_call *call, sl_result *result, sl_point_list *lists, int list_count,
                      sl_table *table) {
    const char **times = sl_option_list(call, "time"), *option = region_option(call);
    bool ok =
        times && (!sl_option_text(call, "grid") || list_grid(call, result, &lists[list_count++]));
    for (int i = 0; ok && i < (option ? call->given_count : 1); i++) {
        const sl_call one = sl_option_alone(call, i);
        for (int t = 0;
             ok && (!option || sl_option_text(&one, option)) && (t == 0 || (times[0] && times[t]));
             t++)
            for (int l = 0; ok && (l == 0 || l < list_count); l++)
                ok = probe(call, result, times[t], &one, list_count ? &lists[l] : NULL, table);
    }
    return ok;
}

static bool check_options(const sl_call *call) {
    const bool line = sl_option_text(call, "line"), boundary = sl_option_text(call, "boundary"),
               wall = sl_option_text(call, "wall"), surface = sl_option_text(call, "surface"),
               integral = sl_option_text(call, "integral"), flux = sl_option_text(call, "flux"),
               over_line = line && (integral || flux),
               at_points = (line && !over_line) || sl_option_text(call, "points") ||
                           sl_option_text(call, "point") || sl_option_text(call, "grid");
    if ((surface && !integral) || (flux && (integral || !line)))
        return sl_fail_usage(call->error,
                             "--surface goes with --integral, and --flux with --line alone");
    if (at_points + wall + over_line + boundary + surface +
            (integral && !over_line && !boundary && !surface) !=
        1)
        return sl_fail_usage(
            call->error,
            "give one of --points, --point, --line, --grid, --boundary, --wall and --integral");
    if ((sl_option_text(call, "value") && !at_points) ||
        (sl_option_text(call, "centre") && (integral || !(boundary || flux))))
        return sl_fail_usage(call->error, "--value goes with points, and --centre with --boundary");
    return true;
}

static bool run(const sl_call *call) {
    sl_point_list *lists = sl_new(call->pool, sl_point_list, call->given_count);
    sl_table table = {.pool = call->pool};
    int list_count = 0;
    if (!sl_pool_ok(call->pool, call->error) || !check_options(call))
        return false;
    for (int i = 0; !region_option(call) && i < call->given_count; i++)
        if (is_place(call->given_names[i]) && !list_points(call, i, &lists[list_count++]))
            return false;
    for (int r = 0; r == 0 || r < call->operand_count; r++) {
        sl_pool scratch = {0};
        sl_result *result = sl_result_open(&scratch, call->operands[r], SL_HAS_RUN, call->error);
        const bool ok = result && sl_result_take_mode(result, call) &&
                        probe_run(call, result, lists, list_count, &table);
        sl_pool_destroy(&scratch);
        if (!ok)
            return false;
    }
    return sl_call_write_table(call, &table);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-probe",
        .summary = "take values and integrals from a run",
        .operands = "[RUN]...",
        .description = "Evaluates the polynomials of a run at points, along a line, over a "
                       "boundary or over the domain, and prints a table. Several runs or "
                       "boundaries get a column that names them.",
        .example = "  sl-probe run.h5 --line 0.5,0,0.5,1 -n 201 | sl-plot -o cut.png\n  sl-probe "
                   "run.h5 --boundary cylinder --time all",
        .most_operands = INT_MAX,
        .options = options,
        .repeatable = " points point line value boundary wall surface integral time ",
        .run = run,
    };
    sl_threads_choose(1, 0);
    return sl_tool_main(&tool, argc, argv);
}
