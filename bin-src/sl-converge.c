#include "adapt/ladder.h"
#include "base/machine.h"
#include "base/output.h"
#include "base/text.h"
#include "cli/tool.h"
#include "io/journal.h"

#include <ftw.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const sl_option options[] = {
    {"error", 0, "E", "the relative error that each figure may have (default: 1e-3)"},
    {"set", 0, "SETTING",
     "SECTION.KEY=VALUE for the case, or NAME=VALUE for a .geo file; may be repeated"},
    {"seconds", 0, "S", "stop after S seconds, and give what is known by then"},
    {"ladder", 0, "FILE", "write a table of every run's figures"},
    {"threads", 0, "N", "give each run N threads"},
    {"ranks", 0, "N", "send each run to sl-run-mpi on N ranks, through mpirun or --launch"},
    {"launch", 0, "WORDS", "put these words before each run, as 'srun -n1'; no shell reads them"},
    SL_FORMAT_OPTION,
    {"output", 'o', "PATH", "keep the best run there"},
    {0},
};

/* Its own folder, so that one build's tools work together. */
static const char *tools_folder(sl_pool *pool) {
    char path[4096] = "";
    return readlink("/proc/self/exe", path, sizeof path - 1) > 0
               ? sl_pool_text(pool, path, (size_t)(sl_path_name(path) - path))
               : "";
}

static bool read_runner(const sl_call *call, const char *name, sl_ladder_setup *setup,
                        const char *const **runner) {
    enum { OWN_WORDS = 7 };
    const char *launch = sl_option_text(call, "launch");
    int ranks = 0, threads = 0, count = 0;
    if (!sl_option_integer(call, "ranks", 1, 1000000, &ranks) ||
        !sl_option_integer(call, "threads", 1, 1024, &threads))
        return false;
    char *rest = sl_pool_format(call->pool, "%s", launch ? launch : ranks ? "mpirun" : "");
    const char **words = rest ? sl_new(call->pool, const char *, strlen(rest) + OWN_WORDS) : NULL;
    setup->tools = tools_folder(call->pool);
    if (!sl_pool_ok(call->pool, call->error) || !words)
        return false;
    for (const char *word; (word = strsep(&rest, " \t"));)
        if (*word)
            words[count++] = word;
    if (ranks) {
        words[count++] = "-n";
        words[count++] = sl_option_text(call, "ranks");
    }
    words[count++] = sl_pool_format(call->pool, "%s%s%s", setup->tools, name, ranks ? "-mpi" : "");
    words[count] = threads ? sl_pool_format(call->pool, "--threads=%d", threads) : NULL;
    *runner = words;
    return sl_pool_ok(call->pool, call->error);
}

/* The folder's name tells the problem, so that only the same one goes on from it. */
static bool read_problem(const sl_call *call, sl_ladder_setup *setup) {
    const char **settings = sl_option_all(call, "set"), **parameters = sl_option_all(call, "set"),
               *output = sl_option_text(call, "output");
    int counts[2] = {0, 0};
    sl_bytes geometry;
    if (!settings || !parameters ||
        !sl_file_read(call->pool, setup->geometry, SL_MAX_MESH_BYTES, &geometry, call->error))
        return false;
    uint64_t digest = sl_bytes_digest(geometry);
    for (const char **all = settings, *one; (one = *all); all++) {
        const bool is_parameter = strcspn(one, "=") <= strcspn(one, ".");
        (is_parameter ? parameters : settings)[counts[is_parameter]++] = one;
        digest = 3 * digest + sl_bytes_digest((sl_bytes){(char *)one, strlen(one)});
    }
    settings[counts[0]] = parameters[counts[1]] = NULL;
    if (counts[1] && !sl_text_ends(setup->geometry, ".geo"))
        return sl_fail_usage(
            call->error, "--set NAME=VALUE is for .geo files; the case takes SECTION.KEY=VALUE");
    setup->settings = settings;
    setup->parameters = parameters;
    setup->spec = sl_case_read(call->pool, setup->case_path, settings, call->error);
    char *text = setup->spec ? sl_ini_text(&setup->spec->ini, call->error) : NULL;
    if (!text)
        return false;
    setup->folder =
        sl_pool_format(call->pool, "%s.%08" PRIx32 ".ladder", output ? output : "sl-converge",
                       (uint32_t)(digest ^ sl_bytes_digest((sl_bytes){text, strlen(text)})));
    return sl_pool_ok(call->pool, call->error);
}

static bool read_ladder(const sl_call *call, sl_ladder *ladder) {
    const char *output = sl_option_text(call, "output");
    *ladder = (sl_ladder){.error = 1e-3};
    double seconds = INFINITY;
    if (call->operand_count < 2 || sl_path_is_stream(call->operands[0]) ||
        sl_path_is_stream(call->operands[1]) || (output && sl_path_is_stream(output)))
        return sl_fail_usage(call->error,
                             "give a case and a geometry, as files; -o too takes a file");
    if (!sl_option_numbers(call, "error", 1, &ladder->error) ||
        !sl_option_numbers(call, "seconds", 1, &seconds))
        return false;
    if (!(ladder->error > 0 && ladder->error < 1 && seconds > 0))
        return sl_fail_usage(call->error,
                             "--error must be between 0 and 1, and --seconds positive");
    ladder->setup.deadline = sl_wall_seconds() + seconds;
    ladder->setup.case_path = call->operands[0];
    ladder->setup.geometry = call->operands[1];
    return read_runner(call, "sl-run", &ladder->setup, &ladder->setup.runner) &&
           read_runner(call, "sl-steady", &ladder->setup, &ladder->setup.settler) &&
           read_problem(call, &ladder->setup);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static bool keep_best(const sl_call *call, const sl_ladder *ladder, sl_output *output) {
    sl_bytes bytes;
    if (!sl_file_read(call->pool, ladder->best, PTRDIFF_MAX, &bytes, call->error))
        return false;
    fwrite(bytes.data, 1, bytes.size, output->stream);
    return sl_output_commit(output, call->error);
}

static bool write_figures(const sl_call *call, const sl_ladder *ladder, int format) {
    sl_table table = {.pool = call->pool};
    for (const char *const *name = (const char *[]){"figure", "value", "error", NULL}; *name;
         name++)
        sl_table_add_column(&table, *name);
    for (const sl_tracked *f = ladder->figures; f < ladder->figures + ladder->count; f++) {
        sl_table_add_text(&table, f->name);
        sl_table_add_number(&table, f->value);
        sl_table_add_number(&table, isfinite(f->error) ? f->error : NAN);
    }
    sl_output *output =
        sl_pool_ok(call->pool, call->error) ? sl_output_open(call->pool, NULL, call->error) : NULL;
    if (output)
        sl_table_write(&table, (sl_table_format)format, output->stream);
    return output && sl_output_commit(output, call->error);
}

static bool run(const sl_call *call) {
    const char *paths[] = {sl_option_text(call, "output"), sl_option_text(call, "ladder")};
    sl_output *outputs[2] = {NULL, NULL};
    sl_ladder ladder;
    int format = SL_TSV;
    if (!sl_option_choice(call, "format", sl_table_formats, &format) || !read_ladder(call, &ladder))
        return false;
    for (const char *const *other =
             (const char *[]){call->operands[0], call->operands[1], paths[0], NULL};
         paths[1] && *other; other++)
        if (strcmp(*other, paths[1]) == 0 || sl_path_same(*other, paths[1]))
            return sl_fail_usage(call->error, "%s: --ladder would overwrite it", *other);
    for (int i = 0; i < 2; i++)
        if (paths[i] && !(outputs[i] = sl_output_open(call->pool, paths[i], call->error)))
            return false;
    const bool was_there = sl_path_exists(ladder.setup.folder);
    if (!sl_journal_claim(&(sl_journal){call->pool, call->error, ladder.setup.folder, 0}))
        return false;
    if (was_there)
        sl_notice(call->error, "going on from %s", ladder.setup.folder);
    const bool ok = sl_ladder_climb(call->pool, &ladder, call->error);
    const sl_error cause = *call->error;
    if (ladder.best && outputs[1])
        sl_table_write(&ladder.rungs, SL_TSV, outputs[1]->stream);
    if (ladder.best && !((!outputs[0] || keep_best(call, &ladder, outputs[0])) &&
                         (!outputs[1] || sl_output_commit(outputs[1], call->error)) &&
                         write_figures(call, &ladder, format)))
        return false;
    if (!ladder.may_go_on && (ladder.best || !was_there))
        nftw(ladder.setup.folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    *call->error = cause;
    return ok;
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-converge",
        .summary = "find a case's figures, each with an error bar",
        .operands = "CASE.ini GEOMETRY",
        .description =
            "Runs a case on better and better meshes, degrees and steps until each [figure] is "
            "known "
            "well enough, and prints its value and its error. Without figures it converges the "
            "fields. The geometry is a .geo file, a .msh file or a document. After a kill, the "
            "same "
            "command goes on. If a figure does not converge, the status is 1.",
        .example = "  sl-converge case.ini domain.geo --error 1e-3 -o best.h5",
        .most_operands = 2,
        .options = options,
        .repeatable = " set ",
        .run = run,
    };
    sl_threads_choose(1, 0);
    return sl_tool_main(&tool, argc, argv);
}
