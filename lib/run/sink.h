/* Where a run's snapshots go: into a journal if the output is a file, and otherwise into a
 * document in memory that is written at the end. */
#ifndef SL_RUN_SINK_H
#define SL_RUN_SINK_H

#include "io/journal.h"
#include "io/result.h"

typedef struct {
    const sl_result *input;
    const sl_case *problem;
    const char *path, *command;
    sl_error *error;
    sl_document *stream; /* or NULL for a file */
    sl_journal journal;
    int snapshots;
} sl_sink;

/* Finds out now whether the output can be written. Changes nothing that exists. */
bool sl_sink_open(sl_pool *pool, sl_sink *sink);

/* Loads the latest checkpoint, if there is one, and sets *found. It comes from the journal, or else
 * from the finished file. Sets *complete if that file needs nothing more. */
bool sl_sink_resume(sl_sink *sink, sl_state *state, sl_recorder *recorder, bool *found,
                    bool *complete);
bool sl_sink_start(sl_sink *sink);

typedef enum {
    SL_SAVE_CHECKPOINT = 1,
    SL_SAVE_SNAPSHOT = 2,
    SL_SAVE_GLIMPSE = 4, /* a snapshot to look at, which a resumed run drops */
} sl_save_kind;

/* `kinds` is a sum of those. */
bool sl_sink_save(sl_sink *sink, int kinds, const sl_state *state, const sl_history *history);
/* After the last snapshot. */
bool sl_sink_finish(sl_sink *sink, const sl_state *state, const sl_history *history);

/* Whether the run has reached its end, or has settled. */
bool sl_run_is_over(const sl_timing *timing, const sl_clock *clock);

#endif
