#include "run/command.h"

static bool run(const sl_call *call) {
    sl_profile profile;
    if (!sl_run_command(call, NULL, true, &profile))
        return false;
    sl_run_tell_profile(call, &profile);
    return true;
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-steady",
        .summary = "find a case's steady state, stable or not",
        .operands = "CASE.ini [DOCUMENT]",
        .description =
            "Solves for the steady state of a case file by Newton's method, from its initial "
            "state or from another run, and writes it as a run of one snapshot. The case needs no "
            "[time].",
        .example = "  sl-mesh domain.geo | sl-ops | sl-steady case.ini -o steady.h5",
        .most_operands = 2,
        .options = sl_run_tool_options,
        .repeatable = " set ",
        .run = run,
    };
    return sl_tool_main(&tool, argc, argv);
}
