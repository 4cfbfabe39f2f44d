#include "run/command.h"

static bool run(const sl_call *call) {
    sl_profile profile;
    if (!sl_run_command(call, NULL, false, &profile))
        return false;
    sl_run_tell_profile(call, &profile);
    return true;
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-run",
        .summary = "advance a case in time",
        .operands = "CASE.ini [DOCUMENT]",
        .description = "Solves the problem of a case file with the mesh and operators of a "
                       "document from sl-ops, and adds the snapshots and the history of the run.",
        .example = "  sl-mesh square.geo | sl-ops | sl-run case.ini --set time.end=5 -o run.h5",
        .most_operands = 2,
        .options = sl_run_tool_options,
        .repeatable = " set ",
        .run = run,
    };

    return sl_tool_main(&tool, argc, argv);
}
