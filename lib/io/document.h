/* The HDF5 document that the tools pass along. document.c alone knows the difference between a
 * file and a pipe; docs/format.md gives the layout.
 *
 * After the first fault, which is reported with the document's name, every call does nothing and
 * every read gives zero. So callers test `failed` only before they rely on what they have read. */
#ifndef SL_IO_DOCUMENT_H
#define SL_IO_DOCUMENT_H

#include "base/output.h"

#include <stdint.h>

enum { SL_FORMAT_VERSION = 3, SL_MAX_RANK = 3 };

typedef struct {
    sl_pool *pool;
    sl_error *error;
    const char *label;
    bool failed;
    int64_t file;      /* HDF5's handle */
    sl_output *output; /* of a document that is being written */
    sl_bytes image;    /* of one that lives in memory */
    bool owns_image;
} sl_document;

/* Both are closed with the pool. A document that is not committed leaves nothing behind. */
sl_document *sl_document_open(sl_pool *pool, const char *path, sl_error *error);
sl_document *sl_document_create(sl_pool *pool, const char *path, sl_error *error);
/* One that may be too large for memory, and is built in its file. HDF5 can crash when a write
 * fails, so the most bytes that it may take are reserved first. */
sl_document *sl_document_create_on_disk(sl_pool *pool, const char *path, size_t most_bytes,
                                        sl_error *error);
/* From bytes that have been read already. */
sl_document *sl_document_from_bytes(sl_pool *pool, sl_bytes bytes, const char *label,
                                    sl_error *error);
/* One that is written and read, but never leaves memory. */
sl_document *sl_document_scratch(sl_pool *pool, const char *label, sl_error *error);
bool sl_document_commit(sl_document *document);

/* Whether bytes start like HDF5's. */
bool sl_is_hdf5(const char *bytes);

void sl_document_fail(sl_document *document, const char *format, ...) SL_PRINTF(2, 3);
/* Passes on the result of an HDF5 call, and reports a negative one as a fault at `path`. */
int64_t sl_document_check(sl_document *document, int64_t result, const char *path);

typedef enum { SL_REAL, SL_INTEGER } sl_element_type; /* double, int */

typedef struct {
    sl_element_type type;
    int rank;
    size_t shape[SL_MAX_RANK];
    size_t stride; /* of the last index in memory, if rows are padded; or 0 */
} sl_layout;

bool sl_document_has(sl_document *document, const char *path);
void sl_document_group(sl_document *document, const char *path);
void sl_document_copy(sl_document *from, const char *from_path, sl_document *to,
                      const char *to_path);

void sl_write_array(sl_document *document, const char *path, sl_layout layout, const void *data);
/* Gives a box of an array, without padding. */
typedef void sl_box_source(void *context, const size_t *start, const size_t *shape, double *values);
/* An array of reals that is never whole in memory. The source is asked for one chunk after the
 * other, even if the document has failed. False if memory is short. */
bool sl_write_array_from(sl_document *document, const char *path, sl_layout layout,
                         sl_box_source *source, void *context);
/* The first extent of an array, which must be at most `most`. */
size_t sl_read_length(sl_document *document, const char *path, size_t most);
/* The array must have this shape, and hold finite numbers. */
void sl_read_array(sl_document *document, const char *path, sl_layout layout, void *data);

/* The same, for `count` rows from `first` on, along the last index but one. They go to the start of
 * `data`, where the array is only that long. */
void sl_read_rows(sl_document *document, const char *path, sl_layout layout, size_t first,
                  size_t count, void *data);

/* Attributes of the group or array at `path`. */
void sl_write_number(sl_document *document, const char *path, const char *name,
                     sl_element_type type, double value);
void sl_write_text(sl_document *document, const char *path, const char *name, const char *text);
bool sl_has_attribute(sl_document *document, const char *path, const char *name);
double sl_read_number(sl_document *document, const char *path, const char *name);
int sl_read_integer(sl_document *document, const char *path, const char *name, int least, int most);
/* Never NULL. It belongs to `pool`. */
char *sl_read_text(sl_document *document, sl_pool *pool, const char *path, const char *name);

/* Gives `to` the command history of `from`, which may be NULL, and then `command`, likewise. */
void sl_document_inherit(sl_document *from, sl_document *to, const char *command);

#endif
