#include "run/command.h"

static void print_profile(const sl_profile *profile) {
    double total = 0;
    fputs("phase\tseconds\n", stderr);
    for (int phase = 0; phase < SL_PHASES; phase++) {
        fprintf(stderr, "%s\t%.4f\n", sl_phase_name(phase), profile->seconds[phase]);
        total += profile->seconds[phase];
    }
    fprintf(stderr, "total\t%.4f\n# %s kernels, %d thread(s), %.0f MB at most\n", total,
            sl_kernels_best()->name, sl_thread_count(), sl_memory_peak() / 1e6);
}

static bool run(const sl_call *call) {
    sl_profile profile;
    if (!sl_run_command(call, NULL, &profile))
        return false;
    if (sl_option_text(call, "profile"))
        print_profile(&profile);
    return true;
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-run",
        .summary = "advance a case in time",
        .operands = "CASE.ini [DOCUMENT]",
        .description = "Solves the problem of a case file with the mesh and operators of a "
                       "document from sl-ops, and adds the snapshots and the history of the run.",
        .example =
            "  sl-mesh square.geo | sl-ops -p 3 | sl-run case.ini --set time.end=5 -o run.h5",
        .most_operands = 2,
        .options = sl_run_tool_options,
        .repeatable = " set ",
        .run = run,
    };

    return sl_tool_main(&tool, argc, argv);
}
