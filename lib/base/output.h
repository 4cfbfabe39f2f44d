/* Files out, which appear under their name only when they are complete, and temporary files. */
#ifndef SL_BASE_OUTPUT_H
#define SL_BASE_OUTPUT_H

#include "base/file.h"

typedef struct {
    FILE *stream;
    const char *label;
    const char *path;      /* NULL for what is written directly */
    const char *temporary; /* what is written until the commit; removed with the pool */
} sl_output;

/* Whether it is a pipe, a device, or a descriptor that is open already, such as /dev/stdout. */
bool sl_output_is_direct(const char *path);

/* A file that is replaced keeps its mode. */
sl_output *sl_output_open(sl_pool *pool, const char *path, sl_error *error);
/* Brings the data to the disk, then gives them their name, and brings that to the disk too. */
bool sl_output_commit(sl_output *output, sl_error *error);
/* Claims room on the disk. False with the cause in errno. */
bool sl_output_reserve(const sl_output *output, size_t bytes);
/* Fails with the cause in errno. */
bool sl_output_fail(const sl_output *output, sl_error *error);

/* Brings the names in the folder that holds `path` to the disk. False with the cause in errno. */
bool sl_sync_parent(const char *path);

/* These are removed with the pool, or on a signal. The folder is in TMPDIR. */
const char *sl_folder_temporary(sl_pool *pool, sl_error *error);
bool sl_file_temporary(sl_pool *pool, const char *path, sl_bytes content, sl_error *error);

#endif
