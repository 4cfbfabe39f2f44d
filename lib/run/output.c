#include "run/output.h"

#include "run/checkpoint.h"

bool sl_run_output_open(sl_pool *pool, sl_run_output *output) {
    if (sl_output_is_direct(output->path)) {
        output->stream = sl_document_create(pool, output->path, output->error);
        return output->stream != NULL;
    }
    sl_pool trial = {0};
    const bool writable = sl_output_open(&trial, output->path, output->error) != NULL;
    sl_pool_destroy(&trial);
    output->journal = sl_journal_of(pool, output->path, output->error);
    return writable && sl_journal_claim(&output->journal);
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
        document, index, output->input->space,
        &(sl_snapshot){state->clock.time, state->clock.steps, output->spec->stored, state->fields});
}

static bool save_part(const sl_run_output *output, int part, const sl_state *state,
                      const sl_history *history) {
    sl_pool scratch = {0};
    sl_document *document = sl_journal_create(&output->journal, &scratch, part);
    if (document && part == SL_PART_BASE)
        store_base(output, document);
    else if (document && part == SL_PART_HISTORY)
        sl_store_history(document, history);
    else if (document && part == SL_PART_CHECKPOINT)
        sl_store_checkpoint(document, output->input->space, output->spec, state, output->snapshots);
    else if (document)
        store_snapshot(output, document, part, state);
    const bool ok = document && sl_document_commit(document);
    sl_pool_destroy(&scratch);
    return ok;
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

bool sl_run_output_start(sl_run_output *output) {
    if (!output->stream) {
        if (output->snapshots == 0 && holds_progress(output) &&
            !sl_journal_set_aside(&output->journal))
            return false;
        sl_journal_truncate(&output->journal, output->snapshots);
        return save_part(output, SL_PART_BASE, NULL, NULL);
    }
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

static bool resume(sl_run_output *output, sl_pool *scratch, bool from_journal, sl_stepper *stepper,
                   sl_recorder *recorder, bool *complete) {
    sl_state *state = &stepper->state;
    sl_document *base = from_journal ? sl_journal_open(&output->journal, scratch, SL_PART_BASE)
                                     : sl_document_open(scratch, output->path, output->error);
    sl_document *record =
        base && from_journal ? sl_journal_open(&output->journal, scratch, SL_PART_HISTORY) : base;
    sl_document *checkpoint = record && from_journal
                                  ? sl_journal_open(&output->journal, scratch, SL_PART_CHECKPOINT)
                                  : record;
    sl_history history;
    if (!checkpoint || !check_same_run(output, scratch, base) ||
        !sl_load_history(record, scratch, &history) ||
        !sl_load_checkpoint(checkpoint, output->input->space, output->spec, state,
                            &output->snapshots))
        return false;
    if (!sl_recorder_restore(recorder, &history, (size_t)state->clock.steps + 1, output->error))
        return sl_fail_at(output->error, "%s", output->path);
    if (state->clock.time > output->spec->time.end)
        return sl_fail(output->error,
                       "%s: cannot resume: the run has reached t = %.10g, which is past time.end",
                       output->path, state->clock.time);
    if (!sl_stepper_resume(stepper, output->error))
        return false;
    if (from_journal)
        return sl_journal_has(&output->journal, output->snapshots - 1) ||
               sl_fail(output->error, "%s: cannot resume: a snapshot is missing",
                       output->journal.folder);
    *complete = sl_stepper_is_finished(stepper);
    if (*complete)
        sl_journal_remove(&output->journal); /* what a kill left of it */
    else
        sl_journal_truncate(&output->journal, 0);
    return *complete || (save_part(output, SL_PART_BASE, NULL, NULL) &&
                         sl_journal_split(&output->journal, base, output->snapshots));
}

bool sl_run_output_resume(sl_run_output *output, sl_stepper *stepper, sl_recorder *recorder,
                          bool *found, bool *complete) {
    if (output->stream)
        return sl_fail_usage(output->error, "--resume needs -o FILE");
    const bool from_journal = sl_journal_has(&output->journal, SL_PART_CHECKPOINT);
    *found = from_journal || sl_path_exists(output->path);
    sl_pool scratch = {0};
    const bool ok = !*found || resume(output, &scratch, from_journal, stepper, recorder, complete);
    sl_pool_destroy(&scratch);
    return ok;
}

bool sl_run_output_save(sl_run_output *output, int kinds, const sl_state *state,
                        const sl_history *history) {
    if (output->stream) {
        if (kinds & SL_SAVE_SNAPSHOT)
            store_snapshot(output, output->stream, output->snapshots++, state);
        return !output->stream->failed;
    }
    if (kinds & (SL_SAVE_SNAPSHOT | SL_SAVE_GLIMPSE) &&
        !save_part(output, output->snapshots, state, history))
        return false;
    if (kinds & SL_SAVE_SNAPSHOT)
        output->snapshots++;
    return save_part(output, SL_PART_HISTORY, state, history) &&
           (!(kinds & SL_SAVE_CHECKPOINT) || save_part(output, SL_PART_CHECKPOINT, state, history));
}

bool sl_run_output_finish(sl_run_output *output, const sl_state *state, const sl_history *history) {
    if (output->stream) {
        sl_store_history(output->stream, history);
        sl_store_checkpoint(output->stream, output->input->space, output->spec, state,
                            output->snapshots);
        sl_store_summary(output->stream, output->snapshots, true);
        return sl_document_commit(output->stream);
    }
    sl_document *whole = sl_document_create_on_disk(
        output->journal.pool, output->path, sl_journal_size(&output->journal), output->error);
    if (!whole || !sl_journal_join(&output->journal, whole, true) || !sl_document_commit(whole))
        return false;
    sl_journal_remove(&output->journal);
    return true;
}
