#include "run/sink.h"

#include <sys/stat.h>

bool sl_run_is_over(const sl_timing *timing, const sl_clock *clock) {
    return clock->time >= timing->end || clock->change < timing->steady;
}

bool sl_sink_open(sl_pool *pool, sl_sink *sink) {
    struct stat status;
    if (sl_path_is_stream(sink->path) ||
        (stat(sink->path, &status) == 0 && !S_ISREG(status.st_mode))) {
        sink->stream = sl_document_create(pool, sink->path, sink->error);
        return sink->stream != NULL;
    }
    sl_pool trial = {0};
    const bool writable = sl_output_open(&trial, sink->path, sink->error) != NULL;
    sl_pool_destroy(&trial);
    sink->journal = sl_journal_of(pool, sink->path, sink->error);
    return writable && sl_journal_claim(&sink->journal);
}

static void store_base(const sl_sink *sink, sl_document *document) {
    sl_document_inherit(sink->input->document, document, sink->command);
    sl_document_copy(sink->input->document, "/mesh", document, "/mesh");
    sl_document_copy(sink->input->document, "/ops", document, "/ops");
    sl_store_case(document, sink->problem);
}

static bool save_part(const sl_sink *sink, int part, const sl_state *state,
                      const sl_history *history) {
    sl_pool scratch = {0};
    sl_document *document = sl_journal_create(&sink->journal, &scratch, part);
    if (document && part == SL_PART_BASE)
        store_base(sink, document);
    else if (document && part == SL_PART_HISTORY)
        sl_store_history(document, history);
    else if (document && part == SL_PART_CHECKPOINT)
        sl_store_checkpoint(document, sink->input->space, state, sink->snapshots);
    else if (document)
        sl_store_snapshot(document, part, sink->input->space, sink->problem, state);
    const bool ok = document && sl_document_commit(document);
    sl_pool_destroy(&scratch);
    return ok;
}

static bool holds_progress(const sl_sink *sink) {
    sl_pool scratch = {0};
    sl_document *checkpoint = sl_journal_has(&sink->journal, SL_PART_CHECKPOINT)
                                  ? sl_journal_open(&sink->journal, &scratch, SL_PART_CHECKPOINT)
                                  : NULL;
    const bool progress = checkpoint && sl_read_number(checkpoint, SL_CHECKPOINT_PATH, "steps") > 0;
    sl_pool_destroy(&scratch);
    return progress;
}

bool sl_sink_start(sl_sink *sink) {
    if (!sink->stream) {
        if (sink->snapshots == 0 && holds_progress(sink) && !sl_journal_set_aside(&sink->journal))
            return false;
        sl_journal_truncate(&sink->journal, sink->snapshots);
        return save_part(sink, SL_PART_BASE, NULL, NULL);
    }
    store_base(sink, sink->stream);
    sl_document_group(sink->stream, "/solution");
    return !sink->stream->failed;
}

static bool check_same_run(const sl_sink *sink, sl_pool *scratch, sl_document *base) {
    sl_mesh mesh;
    const sl_case *stored = sl_load_case(base, scratch);
    const int degree = stored ? sl_read_integer(base, "/ops", "degree", 0, SL_MAX_DEGREE) : 0;
    if (!stored || !sl_load_mesh(base, scratch, &mesh))
        return false;
    if (degree != sink->input->space->degree || !sl_mesh_same(&mesh, &sink->input->mesh))
        return sl_fail(sink->error,
                       "%s: cannot resume: the %s has changed; leave out --resume to start again, "
                       "or use --from",
                       sink->path, degree != sink->input->space->degree ? "degree" : "mesh");
    return sl_case_check_resume(stored, sink->problem, sink->error) ||
           sl_fail_at(sink->error, "%s", sink->path);
}

static bool resume(sl_sink *sink, sl_pool *scratch, bool from_journal, sl_state *state,
                   sl_recorder *recorder, bool *complete) {
    sl_document *base = from_journal ? sl_journal_open(&sink->journal, scratch, SL_PART_BASE)
                                     : sl_document_open(scratch, sink->path, sink->error);
    sl_document *record =
        base && from_journal ? sl_journal_open(&sink->journal, scratch, SL_PART_HISTORY) : base;
    sl_document *checkpoint = record && from_journal
                                  ? sl_journal_open(&sink->journal, scratch, SL_PART_CHECKPOINT)
                                  : record;
    sl_history history;
    if (!checkpoint || !check_same_run(sink, scratch, base) ||
        !sl_load_history(record, scratch, &history) ||
        !sl_load_checkpoint(checkpoint, sink->input->space, sink->problem, state, &sink->snapshots))
        return false;
    if (!sl_recorder_restore(recorder, &history, (size_t)state->clock.steps + 1, sink->error))
        return sl_fail_at(sink->error, "%s", sink->path);
    if (state->clock.time > sink->problem->time.end)
        return sl_fail(sink->error,
                       "%s: cannot resume: the run has reached t = %.10g, which is past time.end",
                       sink->path, state->clock.time);
    if (from_journal)
        return sl_journal_has(&sink->journal, sink->snapshots - 1) ||
               sl_fail(sink->error, "%s: cannot resume: a snapshot is missing",
                       sink->journal.folder);
    *complete = sl_run_is_over(&sink->problem->time, &state->clock);
    if (*complete)
        sl_journal_remove(&sink->journal); /* what a kill left of it */
    else
        sl_journal_truncate(&sink->journal, 0);
    return *complete || (save_part(sink, SL_PART_BASE, NULL, NULL) &&
                         sl_journal_split(&sink->journal, base, sink->snapshots));
}

bool sl_sink_resume(sl_sink *sink, sl_state *state, sl_recorder *recorder, bool *found,
                    bool *complete) {
    if (sink->stream)
        return sl_fail_usage(sink->error, "--resume needs -o FILE");
    const bool from_journal = sl_journal_has(&sink->journal, SL_PART_CHECKPOINT);
    *found = from_journal || sl_path_exists(sink->path);
    sl_pool scratch = {0};
    const bool ok = !*found || resume(sink, &scratch, from_journal, state, recorder, complete);
    sl_pool_destroy(&scratch);
    return ok;
}

bool sl_sink_save(sl_sink *sink, int kinds, const sl_state *state, const sl_history *history) {
    if (sink->stream) {
        if (kinds & SL_SAVE_SNAPSHOT)
            sl_store_snapshot(sink->stream, sink->snapshots++, sink->input->space, sink->problem,
                              state);
        return !sink->stream->failed;
    }
    if (kinds & (SL_SAVE_SNAPSHOT | SL_SAVE_GLIMPSE) &&
        !save_part(sink, sink->snapshots, state, history))
        return false;
    if (kinds & SL_SAVE_SNAPSHOT)
        sink->snapshots++;
    return save_part(sink, SL_PART_HISTORY, state, history) &&
           (!(kinds & SL_SAVE_CHECKPOINT) || save_part(sink, SL_PART_CHECKPOINT, state, history));
}

bool sl_sink_finish(sl_sink *sink, const sl_state *state, const sl_history *history) {
    if (sink->stream) {
        sl_store_history(sink->stream, history);
        sl_store_checkpoint(sink->stream, sink->input->space, state, sink->snapshots);
        sl_store_summary(sink->stream, sink->snapshots, true);
        return sl_document_commit(sink->stream);
    }
    sl_document *whole = sl_document_create_on_disk(sink->journal.pool, sink->path,
                                                    sl_journal_size(&sink->journal), sink->error);
    if (!whole || !sl_journal_join(&sink->journal, whole, true) || !sl_document_commit(whole))
        return false;
    sl_journal_remove(&sink->journal);
    return true;
}
