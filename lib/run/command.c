#include "run/command.h"

#include "base/cleanup.h"
#include "io/modes.h"
#include "io/stored_wind.h"
#include "run/stored_mesh.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

const sl_option sl_run_tool_options[] = {
    {"set", 0, "SECTION.KEY=VALUE",
     "replace a key of the case, or with no value remove it; may be repeated"},
    {"resume", 0, NULL,
     "go on from the last checkpoint of the output, or extend a finished run; start afresh if "
     "there is none"},
    {"from", 0, "RUN", "start from the last state and time of another run, on any mesh and degree"},
    {"perturb", 0, "K,AMPLITUDE", "add so much of mode K to the state of --from"},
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

static const char *speaker;

/* For a log: lines that come ever more seldom, from 10 seconds to 10 minutes apart. */
static void log_progress(double share, const sl_clock *clock) {
    static double began, due = 10;
    began = began > 0 ? began : sl_wall_seconds();
    const double seconds = sl_wall_seconds() - began;
    if (share >= 1 || seconds < due)
        return;
    due = seconds + sl_min(600, seconds / 2 + 5);
    fprintf(stderr, "%s: step %d, t = %g, dt = %.3g: %.0f%% after %.0f s\n", speaker, clock->steps,
            clock->time, clock->last_step, 100 * share, seconds);
}

static bool check_operands(const sl_call *call, const sl_ranks *ranks) {
    const char *path = call->operands[0];
    char first[SL_PEEK];
    if (!path)
        return sl_fail_usage(call->error, "name a case file");
    if (sl_path_is_stream(path) && sl_path_is_stream(call->operands[1]))
        return sl_fail_usage(call->error,
                             "the case and the document cannot both be standard input");
    const bool is_file = sl_file_peek(path, first);
    if (is_file && sl_is_hdf5(first))
        return sl_fail(call->error, "%s: this is a document; the case file comes first", path);
    return is_file || !ranks || !(sl_path_is_stream(path) || sl_path_exists(path)) ||
           sl_fail(call->error, "%s: every rank reads the case, so it must be a plain file",
                   sl_path_label(path));
}

/* A pipe reaches rank 0 alone, which hands on what it has read. */
static const sl_result *open_input(const sl_call *call, const sl_ranks *ranks) {
    const char *path = call->operands[1];
    sl_bytes bytes = {0};
    if (!ranks || !sl_ranks_any(ranks, sl_ranks_leads(ranks) && sl_output_is_direct(path)))
        return sl_result_open(call->pool, path, SL_HAS_OPERATORS, call->error);
    if (!sl_ranks_agree(ranks,
                        !sl_ranks_leads(ranks) ||
                            sl_file_read(call->pool, path, PTRDIFF_MAX, &bytes, call->error),
                        call->error))
        return NULL;
    ranks->broadcast(0, sizeof bytes.size, &bytes.size);
    bytes.data = bytes.data ? bytes.data : sl_new(call->pool, char, bytes.size + 1);
    if (!sl_ranks_agree(ranks, sl_pool_ok(call->pool, call->error), call->error))
        return NULL;
    ranks->broadcast(0, bytes.size, bytes.data);
    return sl_result_from_bytes(call->pool, bytes, sl_path_label(path), SL_HAS_OPERATORS,
                                call->error);
}

/* Open MPI, MPICH and Slurm each tell how many copies they have started. Under the launcher of
 * another MPI, each copy of sl-run-mpi takes itself for the only rank. */
static bool check_copies(const sl_ranks *ranks, sl_error *error) {
    const int copies = sl_launcher_count(
        (const char *[]){"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", NULL});
    return copies == 1 || (ranks && ranks->count > 1) || getenv("SL_ALONE") ||
           sl_fail(error,
                   "started on %d ranks, which would each do the whole run; %s, or set SL_ALONE=1 "
                   "if each has a run of its own",
                   copies,
                   ranks ? "use the launcher of the MPI that it was built with" : "use sl-run-mpi");
}

static bool read_perturbation(const sl_call *call, double perturb[2]) {
    if (!sl_option_numbers(call, "perturb", 2, perturb))
        return false;
    if (perturb[0] < 1 || perturb[0] > SL_MAX_MODES || perturb[0] != floor(perturb[0]))
        return sl_fail_usage(call->error,
                             "--perturb takes the number of a mode, from 1, and an amplitude");
    return !sl_option_text(call, "perturb") || sl_option_text(call, "from") ||
           sl_fail_usage(call->error, "--perturb needs --from, with a document from sl-modes");
}

bool sl_run_command(const sl_call *call, const sl_ranks *ranks, bool steady, sl_profile *profile) {
    double perturb[2] = {1, 0};
    const char **settings = sl_option_all(call, "set");
    int threads = ranks && !getenv("OMP_NUM_THREADS"); /* the other cores have ranks of their own */
    *profile = (sl_profile){.since = sl_wall_seconds()};
    sl_case *spec = read_perturbation(call, perturb) && check_copies(ranks, call->error) &&
                            check_operands(call, ranks) && settings &&
                            sl_option_integer(call, "threads", 1, 1024, &threads)
                        ? sl_case_read(call->pool, call->operands[0], settings, call->error)
                        : NULL;
    const bool is_read =
        spec && (steady || sl_case_check_end(spec, call->error)) &&
        (!sl_option_text(call, "resume") ||
         sl_case_for_resuming(call->pool, spec, sl_option_text(call, "output"), call->error)) &&
        sl_read_wind(call->pool, spec, call->operands[0], call->error);
    if (!sl_ranks_agree(ranks, is_read, call->error))
        return false;
    const sl_result *input = open_input(call, ranks);
    if (input && sl_option_text(call, "resume"))
        input =
            sl_input_for_resuming(call->pool, input, sl_option_text(call, "output"), call->error);
    if (!sl_ranks_agree(ranks, input, call->error) || !input)
        return false;
    sl_threads_choose(threads, (double)input->space->triangles * input->space->count /
                                   (ranks ? ranks->count : 1));
    stop_gently_on_signals();
    speaker = ranks ? "sl-run-mpi" : "sl-run";
    const sl_run_options options = {
        .output = sl_option_text(call, "output"),
        .command = call->command,
        .from = sl_option_text(call, "from"),
        .perturb = sl_option_text(call, "perturb") ? perturb : NULL,
        .steady = steady,
        .resume = sl_option_text(call, "resume"),
        .interrupted = &interrupted,
        .progress = !call->error->notify    ? NULL
                    : isatty(STDERR_FILENO) ? show_progress
                                            : log_progress,
        .profile = profile,
        .ranks = ranks,
    };
    if (!sl_run(call->pool, input, spec, &options, call->error))
        return false;
    sl_profile_enter(profile, SL_OUTPUT);
    return true;
}

void sl_run_tell_profile(const sl_call *call, const sl_profile *profile) {
    double total = 0;
    if (!sl_option_text(call, "profile"))
        return;
    fputs("phase\tseconds\n", stderr);
    for (int phase = 0; phase < SL_PHASES; phase++) {
        fprintf(stderr, "%s\t%.4f\n", sl_phase_name(phase), profile->seconds[phase]);
        total += profile->seconds[phase];
    }
    fprintf(stderr, "total\t%.4f\n# %s kernels, %d thread(s), %.0f MB at most\n", total,
            sl_kernels_best()->name, sl_thread_count(), sl_memory_peak() / 1e6);
}
