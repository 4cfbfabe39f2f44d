/* Each part of a document, written and read. Readers check what they read, and return false once
 * the document has failed. */
#ifndef SL_IO_STORE_H
#define SL_IO_STORE_H

#include "case/case.h"
#include "io/document.h"

void sl_store_mesh(sl_document *document, const sl_mesh *mesh);
/* Of the file that the stored mesh was made from. */
void sl_store_input_digest(sl_document *document, uint64_t digest);
bool sl_load_mesh(sl_document *document, sl_pool *pool, sl_mesh *mesh);

void sl_store_operators(sl_document *document, const sl_mesh *mesh, const sl_operators *operators);
bool sl_load_operators(sl_document *document, sl_pool *pool, const sl_mesh *mesh,
                       sl_operators *operators);

void sl_store_case(sl_document *document, const sl_case *spec);
sl_case *sl_load_case(sl_document *document, sl_pool *pool);

#define SL_HISTORY_PATH "/solution/history"
#define SL_CHECKPOINT_PATH "/solution/checkpoint"

typedef struct {
    char text[64];
} sl_path;

/* The group of a snapshot, or with a name, one of its fields. */
sl_path sl_snapshot_path(int index, const char *name);

/* These need the group /solution. A snapshot is consecutive fields, whose names end with NULL. */
typedef struct {
    double time;
    int step;
    const char *const *names;
    const double *fields;
} sl_snapshot;

void sl_store_snapshot(sl_document *document, int index, const sl_space *space,
                       const sl_snapshot *snapshot);
bool sl_load_snapshot(sl_document *document, int index, const sl_space *space,
                      const char *const *names, double *fields);

/* Some triangles of one field, into their places. */
bool sl_load_snapshot_rows(sl_document *document, int index, const sl_space *space,
                           const char *name, int first, int count, double *field);

/* Consecutive fields as one array. On ranks, all store these and a snapshot together, in rank 0's
 * document; the others give one that has failed. */
void sl_store_fields(sl_document *document, const char *path, const sl_space *space, int count,
                     const double *fields);
bool sl_load_fields(sl_document *document, const char *path, const sl_space *space, int count,
                    double *fields);

/* Rows of numbers under named columns. */
typedef struct {
    int columns;
    const char *names; /* with tabs between */
    size_t rows;
    double *values;
} sl_history;

void sl_store_history(sl_document *document, const sl_history *history);
bool sl_load_history(sl_document *document, sl_pool *pool, sl_history *history);

/* Closes /solution: how many snapshots it has, and whether the run has reached its end. */
void sl_store_summary(sl_document *document, int snapshots, bool finished);

#endif
