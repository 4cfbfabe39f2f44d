/* A document, read and checked as far as it goes. */
#ifndef SL_IO_RESULT_H
#define SL_IO_RESULT_H

#include "base/table.h"
#include "io/store.h"

typedef enum { SL_HAS_MESH, SL_HAS_OPERATORS, SL_HAS_RUN } sl_contents;

/* See modes.h. */
typedef struct {
    int number; /* or 0 */
    bool is_adjoint;
    const double *fields;
} sl_shown_mode;

typedef struct sl_result {
    sl_pool *pool;
    sl_document *document;
    const char *label;
    sl_contents contents;
    sl_mesh mesh;
    sl_operators operators;
    const sl_space *space;
    const sl_case *spec;
    bool finished;
    int snapshot_count, steps;
    double *times;
    double *fields; /* those of the snapshot that was loaded last */
    int loaded;
    sl_shown_mode mode;
} sl_result;

/* Fails if the document has less than `needed`. If there is no file at `path` but a run has begun
 * to write it, this gives what the run has stored so far. */
sl_result *sl_result_open(sl_pool *pool, const char *path, sl_contents needed, sl_error *error);
sl_result *sl_result_from_bytes(sl_pool *pool, sl_bytes bytes, const char *label,
                                sl_contents needed, sl_error *error);
sl_result *sl_result_of_run(sl_pool *pool, sl_document *document);
/* The mesh and the operators alone. */
sl_result *sl_result_without_run(sl_pool *pool, sl_document *document);

/* For an input that may be either. *result is NULL if it was a table. */
bool sl_result_or_table(sl_pool *pool, const char *path, sl_contents needed, sl_result **result,
                        sl_table *table, sl_error *error);

bool sl_result_load(sl_result *result, int snapshot);

static inline const double *sl_result_field(const sl_result *result, int field) {
    return result->fields + sl_at(result->space, field, 0);
}

/* A field of the loaded snapshot at the points of another mesh. Two meshes of one curved domain
 * differ a little, so a point just outside takes the nearest value. */
bool sl_result_sample(const sl_result *result, const sl_locator *locator, int field, size_t count,
                      const sl_vec *points, double *values, sl_error *error);

/* The snapshots that a value of --time selects: a time, "first", "last" (or NULL) or "all". */
bool sl_result_select(const sl_result *result, const char *time, int *first, int *count,
                      sl_error *error);

#endif
