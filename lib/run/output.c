#include "run/output.h"

#include "analysis/figures.h"
#include "run/checkpoint.h"
#include "time/bounds.h"
#include "time/start.h"

#include <stdlib.h>

static bool leads(const sl_run_output *output) {
    return sl_ranks_leads(output->space->ranks);
}

static bool agree(const sl_run_output *output, bool ok) {
    return sl_ranks_agree(output->space->ranks, ok, output->error);
}

/* The last term is for the commands, and for HDF5's own. */
static size_t most_bytes_of(const sl_space *whole, const sl_case *spec, int fields) {
    return (size_t)whole->triangles * (size_t)(9 * fields * whole->count + 200) +
           300 * (size_t)whole->boundary_count + 20 * (size_t)whole->mesh->node_count +
           4096 * (size_t)whole->mesh->group_count + 2 * sl_ini_size(&spec->ini) +
           ((size_t)1 << 23);
}

/* For the checkpoint or a snapshot, and for the mesh with its operators and the case. */
static size_t most_bytes(const sl_run_output *output) {
    const sl_space *whole = output->space->whole;
    const int fields = output->spec->stored_count + (SL_MAX_LEVELS + 1) * output->spec->carried +
                       3 + SL_MAX_STAGES;
    return (output->spec->stored_wind
                ? most_bytes_of(output->spec->stored_wind->space, output->spec->stored_wind->spec,
                                output->spec->stored_wind->spec->stored_count)
                : 0) +
           most_bytes_of(whole, output->spec, fields);
}

static bool open_detour(sl_pool *pool, sl_run_output *output) {
    output->recipient = sl_output_open(pool, output->path, output->error);
    const char *folder = output->recipient ? sl_folder_temporary(pool, output->error) : NULL;
    output->path = folder ? sl_pool_format(pool, "%s/run.h5", folder) : NULL;
    return folder && sl_pool_ok(pool, output->error);
}

static void remove_journal(void *journal) {
    sl_journal_remove(journal);
}

static bool claim(sl_pool *pool, sl_run_output *output) {
    if (!output->is_file && !open_detour(pool, output))
        return false;
    sl_pool trial = {0};
    const bool writable = sl_output_open(&trial, output->path, output->error) != NULL;
    sl_pool_destroy(&trial);
    output->journal = sl_journal_of(pool, output->path, output->error);
    const size_t most = most_bytes(output), most_in_memory = 1 << 24;
    output->journal.most_bytes = output->space->ranks || most > most_in_memory ? most : 0;
    return writable && sl_journal_claim(&output->journal) &&
           (output->is_file || sl_pool_defer(pool, remove_journal, &output->journal) ||
            sl_out_of_memory(output->error));
}

bool sl_run_output_open(sl_pool *pool, sl_run_output *output) {
    output->is_file =
        sl_ranks_any(output->space->ranks, leads(output) && !sl_output_is_direct(output->path));
    if (!output->is_file && !output->space->ranks) {
        output->stream = sl_document_create(pool, output->path, output->error);
        return output->stream != NULL;
    }
    if (!leads(output) && output->is_file)
        output->journal = sl_journal_of(pool, output->path, output->error);
    return agree(output, !leads(output) || claim(pool, output));
}

static void store_base(const sl_run_output *output, sl_document *document) {
    sl_document_inherit(output->input->document, document, output->command);
    sl_document_copy(output->input->document, "/mesh", document, "/mesh");
    sl_document_copy(output->input->document, "/ops", document, "/ops");
    sl_store_case(document, output->spec);
}

static void store_snapshot(const sl_run_output *output, sl_document *document, int index,
                           const sl_state *state) {
    sl_store_snapshot(
        document, index, output->space,
        &(sl_snapshot){state->clock.time, state->clock.steps, output->spec->stored, state->fields});
}

static bool save_part(const sl_run_output *output, int part, const sl_state *state,
                      const sl_history *history) {
    sl_pool scratch = {0};
    sl_document idle = {.error = output->error, .failed = true},
                *created =
                    leads(output) ? sl_journal_create(&output->journal, &scratch, part) : NULL,
                *document = created ? created : &idle;
    if (created && part == SL_PART_BASE)
        store_base(output, document);
    else if (part == SL_PART_HISTORY)
        sl_store_history(document, history);
    else if (part == SL_PART_CHECKPOINT)
        sl_store_checkpoint(document, output->space, output->spec, state, output->snapshots);
    else if (part >= 0)
        store_snapshot(output, document, part, state);
    const bool ok = !leads(output) || sl_document_commit(document);
    sl_pool_destroy(&scratch);
    return agree(output, ok);
}

static bool holds_progress(const sl_run_output *output) {
    sl_pool scratch = {0};
    sl_document *checkpoint = sl_journal_has(&output->journal, SL_PART_CHECKPOINT)
                                  ? sl_journal_open(&output->journal, &scratch, SL_PART_CHECKPOINT)
                                  : NULL;
    const bool progress = checkpoint && sl_read_number(checkpoint, SL_CHECKPOINT_PATH, "steps") > 0;
    sl_pool_destroy(&scratch);
    return progress;
}

static bool clear_journal(const sl_run_output *output) {
    if (output->snapshots == 0 && holds_progress(output) && !sl_journal_set_aside(&output->journal))
        return false;
    sl_journal_truncate(&output->journal, output->snapshots);
    return true;
}

bool sl_run_output_start(sl_run_output *output) {
    if (!output->stream)
        return agree(output, !leads(output) || clear_journal(output)) &&
               save_part(output, SL_PART_BASE, NULL, NULL);
    store_base(output, output->stream);
    sl_document_group(output->stream, "/solution");
    return !output->stream->failed;
}

static bool check_same_run(const sl_run_output *output, sl_pool *scratch, sl_document *base) {
    sl_mesh mesh;
    const sl_case *stored = sl_load_case(base, scratch);
    const int degree = stored ? sl_read_integer(base, "/ops", "degree", 0, SL_MAX_DEGREE) : 0;
    if (!stored || !sl_load_mesh(base, scratch, &mesh))
        return false;
    if (mesh.curve_count == 0 && output->input->mesh.curve_count > 0)
        return sl_fail(output->error,
                       "%s: cannot resume: its mesh has no curves; make this one with sl-mesh "
                       "--straight, or use --from",
                       output->path);
    if (degree != output->input->space->degree || !sl_mesh_same(&mesh, &output->input->mesh))
        return sl_fail(output->error,
                       "%s: cannot resume: the %s has changed; leave out --resume to start again, "
                       "or use --from",
                       output->path, degree != output->input->space->degree ? "degree" : "mesh");
    return sl_case_check_resume(stored, output->spec, output->error) ||
           sl_fail_at(output->error, "%s", output->path);
}

/* Returns the document with the mesh and the case. */
static sl_document *load(sl_run_output *output, sl_pool *scratch, bool from_journal,
                         sl_state *state, sl_recorder *recorder) {
    sl_document *base = from_journal ? sl_journal_open(&output->journal, scratch, SL_PART_BASE)
                                     : sl_document_open(scratch, output->path, output->error);
    sl_document *record =
        base && from_journal ? sl_journal_open(&output->journal, scratch, SL_PART_HISTORY) : base;
    sl_document *checkpoint = record && from_journal
                                  ? sl_journal_open(&output->journal, scratch, SL_PART_CHECKPOINT)
                                  : record;
    sl_history history;
    const bool ok =
        checkpoint && check_same_run(output, scratch, base) &&
        sl_load_history(record, scratch, &history) &&
        sl_load_checkpoint(checkpoint, output->space, output->spec, state, &output->snapshots) &&
        (sl_recorder_restore(recorder, &history, (size_t)state->clock.steps + 1, output->error) ||
         sl_fail_at(output->error, "%s", output->path));
    return ok ? base : NULL;
}

static bool resume(sl_run_output *output, sl_pool *scratch, bool from_journal, sl_stepper *stepper,
                   sl_recorder *recorder, bool *complete) {
    sl_state *state = &stepper->state;
    sl_document *base = load(output, scratch, from_journal, state, recorder);
    if (!agree(output, base))
        return false;
    if (output->is_steady)
        return (*complete = state->clock.steps == 0) ||
               sl_fail(output->error,
                       "%s: cannot resume: it is a run in time; use --from, and another -o",
                       output->path);
    if (state->clock.steps == 0 && !from_journal)
        return sl_fail(output->error,
                       "%s: cannot resume: it is a steady state; use --from, and another -o",
                       output->path);
    if (state->clock.time > output->spec->time.end)
        return sl_fail(output->error,
                       "%s: cannot resume: the run has reached t = %.10g, which is past time.end",
                       output->path, state->clock.time);
    if (!sl_stepper_resume(stepper, output->error))
        return false;
    if (from_journal)
        return agree(output, !leads(output) ||
                                 sl_journal_has(&output->journal, output->snapshots - 1) ||
                                 sl_fail(output->error, "%s: cannot resume: a snapshot is missing",
                                         output->journal.folder));
    *complete = sl_stepper_is_finished(stepper);
    if (leads(output) && *complete)
        sl_journal_remove(&output->journal); /* what a kill left of it */
    else if (leads(output))
        sl_journal_truncate(&output->journal, 0);
    return *complete || (save_part(output, SL_PART_BASE, NULL, NULL) &&
                         agree(output, !leads(output) || sl_journal_split(&output->journal, base,
                                                                          output->snapshots)));
}

bool sl_run_output_resume(sl_run_output *output, sl_stepper *stepper, sl_recorder *recorder,
                          bool *found, bool *complete) {
    const sl_ranks *ranks = output->space->ranks;
    if (!output->is_file)
        return sl_fail_usage(output->error, "--resume needs -o FILE");
    const bool from_journal =
        sl_ranks_any(ranks, leads(output) && !output->is_steady &&
                                sl_journal_has(&output->journal, SL_PART_CHECKPOINT));
    *found = from_journal || sl_ranks_any(ranks, leads(output) && sl_path_exists(output->path));
    sl_pool scratch = {0};
    const bool ok = !*found || resume(output, &scratch, from_journal, stepper, recorder, complete);
    sl_pool_destroy(&scratch);
    return ok;
}

bool sl_run_output_last_time(const sl_run_output *output, double *time) {
    sl_pool scratch = {0};
    const sl_path path = sl_snapshot_path(output->snapshots - 1, NULL);
    sl_document *last =
        leads(output) ? sl_journal_open(&output->journal, &scratch, output->snapshots - 1) : NULL;
    *time = sl_ranks_sum(output->space->ranks, last ? sl_read_number(last, path.text, "time") : 0);
    const bool ok = !leads(output) || (last && !last->failed);
    sl_pool_destroy(&scratch);
    return agree(output, ok);
}

bool sl_run_output_save(sl_run_output *output, int kinds, const sl_stepper *stepper,
                        const sl_history *history) {
    const sl_state shown = sl_shown_state(stepper), *state = &stepper->state;
    if (output->stream) {
        if (kinds & SL_SAVE_SNAPSHOT)
            store_snapshot(output, output->stream, output->snapshots++, &shown);
        return !output->stream->failed;
    }
    if (kinds & (SL_SAVE_SNAPSHOT | SL_SAVE_GLIMPSE) &&
        !save_part(output, output->snapshots, &shown, history))
        return false;
    if (kinds & SL_SAVE_SNAPSHOT)
        output->snapshots++;
    return save_part(output, SL_PART_HISTORY, state, history) &&
           (!(kinds & SL_SAVE_CHECKPOINT) || save_part(output, SL_PART_CHECKPOINT, state, history));
}

static bool join(const sl_run_output *output) {
    sl_document *whole = sl_document_create_on_disk(
        output->journal.pool, output->path, sl_journal_size(&output->journal), output->error);
    if (!whole || !sl_journal_join(&output->journal, whole, true) || !sl_document_commit(whole))
        return false;
    sl_journal_remove(&output->journal);
    return true;
}

static bool pass_on(const sl_run_output *output) {
    char bytes[1 << 16];
    FILE *file = fopen(output->path, "re");
    bool ok = file != NULL;
    for (size_t count; ok && (count = fread(bytes, 1, sizeof bytes, file));)
        ok = fwrite(bytes, 1, count, output->recipient->stream) == count;
    if (file) {
        ok &= !ferror(file);
        fclose(file);
    }
    return ok ? sl_output_commit(output->recipient, output->error)
              : sl_output_fail(output->recipient, output->error);
}

/* The run stands, whatever becomes of them. */
static void tell_figures(const sl_run_output *output) {
    if (!output->spec->figure_count || !output->error->notify)
        return;
    sl_pool scratch = {0};
    sl_error error = {.notify = output->error->notify};
    sl_table table = {.pool = &scratch};
    sl_result *run = output->stream ? sl_result_of_run(&scratch, output->stream)
                                    : sl_result_open(&scratch, output->path, SL_HAS_RUN, &error);
    const bool ok = run && sl_figures_table(run, &table, &error);
    if (!ok)
        sl_notice(&error, "warning: no figures: %s", error.message);
    for (size_t row = 0; ok && row < sl_table_rows(&table); row++)
        if (!output->spec->figures[row].mode)
            sl_notice(&error, "%s = %.8g", sl_table_cell(&table, row, 0),
                      strtod(sl_table_cell(&table, row, 1), NULL));
    sl_pool_destroy(&scratch);
}

bool sl_run_output_finish(sl_run_output *output, const sl_state *state, const sl_history *history) {
    if (output->stream) {
        sl_store_history(output->stream, history);
        sl_store_checkpoint(output->stream, output->space, output->spec, state, output->snapshots);
        sl_store_summary(output->stream, output->snapshots, true);
        tell_figures(output);
        return sl_document_commit(output->stream);
    }
    const bool joined = leads(output) && join(output);
    if (joined)
        tell_figures(output);
    return agree(output, !leads(output) || (joined && (output->is_file || pass_on(output))));
}
