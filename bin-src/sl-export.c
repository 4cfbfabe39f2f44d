#include "analysis/vtk.h"
#include "base/text.h"
#include "cli/tool.h"
#include "io/modes.h"

static const sl_option options[] = {
    {"output", 'o', "NAME.pvd", "the series to write; its steps go into the folder NAME.vtus"},
    {"subdivide", 0, "[N]",
     "write N x N linear cells for each triangle (default: N is the degree)"},
    SL_MODE_OPTIONS,
    {0},
};

static bool run(const sl_call *call) {
    const char *path = sl_option_text(call, "output"),
               *subdivide = sl_option_text(call, "subdivide");
    int cuts = 0;
    if (!path || !sl_text_ends(path, ".pvd"))
        return sl_fail_usage(call->error, "give the output as -o NAME.pvd");
    if (subdivide && *subdivide && !sl_option_integer(call, "subdivide", 1, 100, &cuts))
        return false;
    sl_result *result = sl_result_open(call->pool, call->operands[0], SL_HAS_RUN, call->error);
    if (result && subdivide && !cuts)
        cuts = result->space->degree > 1 ? result->space->degree : 1;
    return result && sl_result_take_mode(result, call) &&
           sl_export_series(result, path, cuts, call->error);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-export",
        .summary = "write a run for ParaView",
        .operands = "[RUN]",
        .description = "Writes every snapshot as Lagrange triangles of the run's degree, with "
                       "velocity, vorticity, pressure and the scalar, and a .pvd file that lists "
                       "them by relative paths.",
        .example = "  sl-export run.h5 -o flow.pvd",
        .most_operands = 1,
        .options = options,
        .run = run,
    };
    return sl_tool_main(&tool, argc, argv);
}
