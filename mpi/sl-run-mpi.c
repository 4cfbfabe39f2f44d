#include "base/text.h"
#include "ending.h"
#include "engine.h"
#include "run/command.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const sl_ranks *ranks;
static bool is_steady; /* it is called as sl-steady-mpi */

static void print_row(const char *name, double value) {
    const double least = -sl_ranks_most(ranks, -value),
                 mean = sl_ranks_sum(ranks, value) / ranks->count,
                 most = sl_ranks_most(ranks, value);
    if (sl_ranks_leads(ranks))
        fprintf(stderr, "%s\t%.6g\t%.6g\t%.6g\n", name, least, mean, most);
}

/* What a rank does not spend on meeting the others is its work. */
static void print_profile(const sl_profile *profile) {
    const sl_traffic t = sl_engine_traffic;
    double total = 0;
    if (sl_ranks_leads(ranks))
        fputs("phase\tleast\tmean\tmost\n", stderr);
    for (int phase = 0; phase < SL_PHASES; phase++) {
        print_row(sl_phase_name(phase), profile->seconds[phase]);
        total += profile->seconds[phase];
    }
    const double work = total - t.sum_seconds - t.ghost_seconds - t.coarse_seconds;
    const struct {
        const char *name;
        double value;
    } rows[] = {{"total", total},
                {"in_sums", t.sum_seconds},
                {"in_exchanges", t.ghost_seconds},
                {"in_coarse_solves", t.coarse_seconds},
                {"in_work", work},
                {"sums", t.sums},
                {"exchanges", t.exchanges},
                {"messages", t.messages},
                {"bytes", t.bytes},
                {"coarse_solves", t.coarse_solves},
                {"ghosts", t.most_ghosts},
                {"megabytes", sl_memory_peak() / 1e6}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        print_row(rows[i].name, rows[i].value);
    const double imbalance = sl_ranks_most(ranks, work) * ranks->count / sl_ranks_sum(ranks, work);
    if (sl_ranks_leads(ranks))
        fprintf(stderr,
                "# %s kernels, %d rank(s) of %d thread(s); imbalance %.3f, the most work over the "
                "mean\n",
                sl_kernels_best()->name, ranks->count, sl_thread_count(), imbalance);
}

/* A rank's own standard output is the launcher's pipe or terminal, wherever that leads. */
static bool check_not_terminal(const sl_call *call) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/fd/1", (long)getppid());
    if (!sl_ranks_leads(ranks) || !sl_path_is_stream(sl_option_text(call, "output")))
        return true;
    const int launcher = getenv("OMPI_COMM_WORLD_SIZE")
                             ? open(path, O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)
                             : dup(STDOUT_FILENO);
    const bool is_terminal = isatty(launcher);
    if (launcher >= 0)
        close(launcher);
    return !is_terminal ||
           sl_fail_usage(
               call->error,
               "HDF5 is not written to a terminal; give -o FILE, or pipe into the next tool");
}

static bool run(const sl_call *call) {
    sl_profile profile;
    if (!sl_ranks_agree(ranks, check_not_terminal(call), call->error) ||
        !sl_run_command(call, ranks, is_steady, &profile))
        return false;
    sl_engine_tell_unused(call->error);
    if (sl_option_text(call, "profile"))
        print_profile(&profile);
    return true;
}

/* Such as -ksp_view; none of ours has an underscore. */
static bool is_petsc_option(const char *word) {
    return word[0] == '-' && word[1] >= 'a' && word[1] <= 'z' &&
           !word[strspn(word, "-_abcdefghijklmnopqrstuvwxyz0123456789")] && strchr(word, '_');
}

static bool is_our_option(const char *word) {
    return strncmp(word, "--", 2) == 0 || strcmp(word, "-o") == 0 || strcmp(word, "-q") == 0 ||
           strcmp(word, "-h") == 0;
}

static bool takes_value(const char *word) {
    for (const sl_option *option = sl_run_tool_options; option->name; option++)
        if (option->argument && word[0] == '-' &&
            (word[1] == '-' ? strcmp(word + 2, option->name) == 0
                            : word[1] && word[1] == option->letter && !word[2]))
            return true;
    return false;
}

static bool is_document(const char *path) {
    char first[SL_PEEK];
    return sl_path_is_stream(path) || (sl_file_peek(path, first) && sl_is_hdf5(first));
}

/* Whether a file that follows an option of PETSc must be an operand, since no other word is one of
 * its kind. */
static bool is_needed(int argc, char **argv, const char *path) {
    bool needed = access(path, F_OK) == 0;
    for (int i = 1; i < argc; i++)
        needed &= (argv[i][0] == '-' && argv[i][1]) || takes_value(argv[i - 1]) ||
                  argv[i] == path ||
                  (is_petsc_option(argv[i - 1]) && !sl_text_ends(argv[i], ".ini")) ||
                  is_document(argv[i]) != is_document(path);
    return needed;
}

/* PETSc gets each of its options, and the word after it unless that is an option or an operand of
 * ours. Returns the count of ours. */
static int split(int argc, char **argv, char **theirs, int *their_count) {
    int ours = 1;
    theirs[(*their_count)++] = argv[0];
    for (int i = 1; i < argc; i++) {
        const bool is_value =
            is_petsc_option(argv[i - 1]) && !is_our_option(argv[i]) &&
            (!is_needed(argc, argv, argv[i]) || strcmp(argv[i - 1], "-options_file") == 0);
        if (is_petsc_option(argv[i]) || is_value)
            theirs[(*their_count)++] = argv[i];
        else
            theirs[argc + ours++] = argv[i];
    }
    memcpy(argv + 1, theirs + argc + 1, (size_t)(ours - 1) * sizeof *argv);
    argv[ours] = NULL;
    return ours;
}

int main(int argc, char **argv) {
    char **theirs = calloc(2 * (size_t)argc + 1, sizeof *theirs);
    int their_count = 0;
    sl_memory_prepare();
    is_steady = strstr(sl_path_name(argv[0]), "steady") != NULL;
    argc = theirs ? split(argc, argv, theirs, &their_count) : 0;
    ranks = theirs ? sl_engine_start(their_count, theirs) : NULL;
    if (!ranks) {
        fputs("sl-run-mpi: PETSc cannot start\n", stderr);
        free(theirs);
        return 1;
    }
    const sl_tool tool = {
        .name = is_steady ? "sl-steady-mpi" : "sl-run-mpi",
        .summary = is_steady ? "find a steady state on several ranks"
                             : "advance a case in time on several ranks",
        .operands = "CASE.ini [DOCUMENT] [PETSC-OPTION...]",
        .description =
            "Does what sl-run or sl-steady does, with the triangles dealt out among the ranks of "
            "MPI. It takes one thread for each unless told otherwise. "
            "Options of PETSc, such as -pc_type gamg or -ksp_view, reach the solver of "
            "the coarse level; with the prefix newton_, that of the Jacobian.",
        .example = "  mpirun -n 8 sl-run-mpi case.ini ops.h5 --resume -o run.h5",
        .most_operands = 2,
        .options = sl_run_tool_options,
        .repeatable = " set ",
        .run = run,
        .is_silent = !sl_ranks_leads(ranks),
        .conclude = sl_ending_conclude,
    };
    sl_ending_prepare();
    const int status = sl_tool_main(&tool, argc, argv);
    sl_engine_stop();
    free(theirs);
    return status;
}
