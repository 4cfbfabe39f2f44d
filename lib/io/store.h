/* Each part of a document, written and read. Readers check what they read, and return false once
 * the document has failed. */
#ifndef SL_IO_STORE_H
#define SL_IO_STORE_H

#include "io/document.h"
#include "model/history.h"

void sl_store_mesh(sl_document *document, const sl_mesh *mesh);
bool sl_load_mesh(sl_document *document, sl_pool *pool, sl_mesh *mesh);

void sl_store_operators(sl_document *document, const sl_mesh *mesh, const sl_operators *operators);
bool sl_load_operators(sl_document *document, sl_pool *pool, const sl_mesh *mesh,
                       sl_operators *operators);

void sl_store_case(sl_document *document, const sl_case *problem);
sl_case *sl_load_case(sl_document *document, sl_pool *pool);

#define SL_HISTORY_PATH "/solution/history"
#define SL_CHECKPOINT_PATH "/solution/checkpoint"

typedef struct {
    char text[48];
} sl_path;

/* The group of a snapshot, or with a name, one of its fields. */
sl_path sl_snapshot_path(int index, const char *name);

/* These need the group /solution. */
void sl_store_snapshot(sl_document *document, int index, const sl_space *space,
                       const sl_case *problem, const sl_state *state);
bool sl_load_snapshot(sl_document *document, int index, const sl_space *space,
                      const sl_case *problem, double *fields);

void sl_store_history(sl_document *document, const sl_history *history);
bool sl_load_history(sl_document *document, sl_pool *pool, sl_history *history);

/* `snapshots` counts those that had been stored by then. */
void sl_store_checkpoint(sl_document *document, const sl_space *space, const sl_state *state,
                         int snapshots);
bool sl_load_checkpoint(sl_document *document, const sl_space *space, const sl_case *problem,
                        sl_state *state, int *snapshots);

/* Closes /solution: how many snapshots it has, and whether the run has reached its end. */
void sl_store_summary(sl_document *document, int snapshots, bool finished);

#endif
