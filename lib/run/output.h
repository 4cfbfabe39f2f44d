/* Where a run's snapshots go: into a journal if the output is a file, and otherwise into a
 * document in memory that is written at the end.
 *
 * On ranks, rank 0 alone writes, a chunk at a time, and each reads its own rows. What is to go to a
 * stream goes through a temporary file. */
#ifndef SL_RUN_OUTPUT_H
#define SL_RUN_OUTPUT_H

#include "io/journal.h"
#include "io/result.h"
#include "monitor/history.h"

typedef struct {
    const sl_result *input;
    const sl_space *space; /* this rank's share */
    const sl_case *spec;
    const char *path, *command;
    sl_error *error;
    bool is_steady; /* it saves only at its end */
    bool is_file;
    sl_document *stream;  /* or NULL */
    sl_output *recipient; /* on ranks, of the temporary file */
    sl_journal journal;
    int snapshots;
} sl_run_output;

/* Finds out now whether the output can be written. Changes nothing that exists. */
bool sl_run_output_open(sl_pool *pool, sl_run_output *output);

/* Loads the latest checkpoint, if there is one, and sets *found. It comes from the journal, or else
 * from the finished file. Sets *complete if that file needs nothing more. */
bool sl_run_output_resume(sl_run_output *output, sl_stepper *stepper, sl_recorder *recorder,
                          bool *found, bool *complete);
bool sl_run_output_start(sl_run_output *output);

typedef enum {
    SL_SAVE_CHECKPOINT = 1,
    SL_SAVE_SNAPSHOT = 2,
    SL_SAVE_GLIMPSE = 4, /* a snapshot to look at, which a resumed run drops */
} sl_save_kind;

/* `kinds` is a sum of those. */
bool sl_run_output_save(sl_run_output *output, int kinds, const sl_stepper *stepper,
                        const sl_history *history);
/* The time of the last snapshot that counts. */
bool sl_run_output_last_time(const sl_run_output *output, double *time);

/* After the last snapshot. */
bool sl_run_output_finish(sl_run_output *output, const sl_state *state, const sl_history *history);

#endif
