#include "base/machine.h"
#include "cli/tool.h"
#include "io/modes.h"
#include "run/modes.h"

static const sl_option options[] = {
    {"count", 'n', "N", "find the N most unstable modes (default: 4)"},
    {"near", 0, "GROWTH,OMEGA", "take those nearest to this value, and do not search"},
    {"adjoint", 0, NULL, "find their adjoints too, and with them the wavemaker"},
    {"threads", 0, "N", "use N threads (default: as many as pay, and one under make -j)"},
    SL_OUTPUT_OPTION,
    {0},
};

static bool run(const sl_call *call) {
    double near[2] = {0, 0};
    int threads = 0;
    sl_modes_options asked = {4, sl_option_text(call, "near") ? near : NULL,
                              sl_option_text(call, "adjoint"), sl_option_text(call, "output"),
                              call->command};
    if (!sl_option_integer(call, "count", 1, SL_MAX_MODES, &asked.count) ||
        !sl_option_numbers(call, "near", 2, near) ||
        !sl_option_integer(call, "threads", 1, 1024, &threads))
        return false;
    sl_result *steady = sl_result_open(call->pool, call->operands[0], SL_HAS_RUN, call->error);
    if (steady)
        sl_threads_choose(threads, (double)steady->space->triangles * steady->space->count);
    return steady && sl_add_modes(call->pool, steady, &asked, call->error);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-modes",
        .summary = "find the stability of a steady state",
        .operands = "[RUN]",
        .description =
            "Adds the leading modes of a steady state, which vary as exp((growth + i omega) t), "
            "the most unstable first. It searches along the imaginary axis, and says how far.",
        .example =
            "  sl-steady case.ini ops.h5 | sl-modes -n 4 -o modes.h5\n  sl-info modes.h5 --modes",
        .most_operands = 1,
        .options = options,
        .run = run,
    };
    return sl_tool_main(&tool, argc, argv);
}
