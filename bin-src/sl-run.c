#include "base/cleanup.h"
#include "cli/tool.h"
#include "run/run.h"

#include <stdatomic.h>
#include <unistd.h>

static const sl_option options[] = {
    {"set", 0, "SECTION.KEY=VALUE",
     "replace a key of the case, or with no value remove it; may be repeated"},
    {"resume", 0, NULL,
     "go on from the last checkpoint of the output, or extend a finished run; start afresh if "
     "there is none"},
    {"from", 0, "RUN", "start from the last state and time of another run, on any mesh and degree"},
    {"threads", 0, "N", "use N threads (default: as many as pay, and one under make -j)"},
    {"profile", 0, NULL, "print the time of each phase on standard error"},
    {"output", 'o', "PATH",
     "write to PATH, and until then keep snapshots and a checkpoint in PATH.part"},
    {0},
};

static volatile sig_atomic_t interrupted;

/* A second signal ends the run at once. Not so its echo: `timeout` sends one to the run and then
 * one to its whole group. */
static void interrupt(int number) {
    static atomic_llong first; /* milliseconds */
    long long before = 0, now = 1 + (long long)(1000 * sl_wall_seconds());
    if (!atomic_compare_exchange_strong(&first, &before, now) && now - before > 1000)
        sl_cleanup_and_die(number);
    interrupted = number;
}

static void stop_gently_on_signals(void) {
    const struct sigaction action = {.sa_handler = interrupt, .sa_flags = SA_RESTART};
    struct sigaction hangup;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* as by nohup */
        sigaction(SIGHUP, &action, NULL);
}

static void show_progress(double share, const sl_clock *clock) {
    static const char bar[] = "##############################";
    static double shown_at;
    const int width = sizeof bar - 1;
    if (share < 1 && sl_wall_seconds() - shown_at < 0.2)
        return;
    shown_at = sl_wall_seconds();
    fprintf(stderr, "\033[K[%-*.*s] step %d, t = %g\r%s", width, (int)(share * width), bar,
            clock->steps, clock->time, share < 1 ? "" : "\033[K");
}

/* For a log: lines that come ever more seldom, from 10 seconds to 10 minutes apart. */
static void log_progress(double share, const sl_clock *clock) {
    static double began, due = 10;
    began = began > 0 ? began : sl_wall_seconds();
    const double seconds = sl_wall_seconds() - began;
    if (share >= 1 || seconds < due)
        return;
    due = seconds + sl_min(600, seconds / 2 + 5);
    fprintf(stderr, "sl-run: step %d, t = %g, dt = %.3g: %.0f%% after %.0f s\n", clock->steps,
            clock->time, clock->last_step, 100 * share, seconds);
}

static void print_profile(sl_profile *profile, const sl_space *space) {
    static const char *const names[SL_PHASES] = {"setup",    "feet",     "transport", "diffusion",
                                                 "pressure", "formulas", "monitor",   "output"};
    double total = 0;
    sl_profile_enter(profile, SL_OUTPUT);
    fputs("phase\tseconds\n", stderr);
    for (int phase = 0; phase < SL_PHASES; phase++) {
        fprintf(stderr, "%s\t%.4f\n", names[phase], profile->seconds[phase]);
        total += profile->seconds[phase];
    }
    fprintf(stderr, "total\t%.4f\n# %s kernels, %d thread(s), %.0f MB at most\n", total,
            space->kernels->name, sl_thread_count(), sl_memory_peak() / 1e6);
}

static bool run(const sl_call *call) {
    const char *path = call->operands[0], **settings = sl_option_all(call, "set");
    sl_profile profile = {.since = sl_wall_seconds()};
    int threads = 0;
    if (!path)
        return sl_fail_usage(call->error, "name a case file");
    if (sl_path_is_stream(path) && sl_path_is_stream(call->operands[1]))
        return sl_fail_usage(call->error,
                             "the case and the document cannot both be standard input");
    char first[SL_PEEK];
    if (sl_file_peek(path, first) && sl_is_hdf5(first))
        return sl_fail(call->error, "%s: this is a document; the case file comes first", path);
    if (!settings || !sl_option_integer(call, "threads", 1, 1024, &threads))
        return false;
    const sl_case *spec = sl_case_read(call->pool, path, settings, call->error);
    const sl_result *input =
        spec ? sl_result_open(call->pool, call->operands[1], SL_HAS_OPERATORS, call->error) : NULL;
    if (!input)
        return false;

    sl_threads_choose(threads, (double)input->space->triangles * input->space->count);
    stop_gently_on_signals();
    const sl_run_options run_options = {
        .output = sl_option_text(call, "output"),
        .command = call->command,
        .from = sl_option_text(call, "from"),
        .resume = sl_option_text(call, "resume"),
        .interrupted = &interrupted,
        .progress = !call->error->notify    ? NULL
                    : isatty(STDERR_FILENO) ? show_progress
                                            : log_progress,
        .profile = &profile,
    };
    if (!sl_run(call->pool, input, spec, &run_options, call->error))
        return false;
    if (sl_option_text(call, "profile"))
        print_profile(&profile, input->space);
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
        .options = options,
        .repeatable = " set ",
        .run = run,
    };

    return sl_tool_main(&tool, argc, argv);
}
