/* Whole files in, and files out that appear under their name only when they are complete.
 * A path of NULL or "-" is standard input or output. */
#ifndef SL_BASE_FILE_H
#define SL_BASE_FILE_H

#include "base/pool.h"

#include <stdio.h>

typedef struct {
    char *data; /* followed by a zero byte */
    size_t size;
} sl_bytes;

bool sl_path_is_stream(const char *path);
/* The name of an input in messages. */
const char *sl_path_label(const char *path);
bool sl_path_exists(const char *path);
/* Whether two paths, of which either may be a stream, lead to one regular file. */
bool sl_path_same(const char *a, const char *b);
/* The part after the last slash. */
const char *sl_path_name(const char *path);

enum { SL_PEEK = 8 };
/* The first bytes of a regular file, and a zero. False for anything else, which is left unread. */
bool sl_file_peek(const char *path, char first[SL_PEEK]);

bool sl_file_read(sl_pool *pool, const char *path, size_t limit, sl_bytes *bytes, sl_error *error);
char *sl_file_read_text(sl_pool *pool, const char *path, size_t limit, sl_error *error);

/* A new folder for temporary files, removed with the pool. */
const char *sl_folder_temporary(sl_pool *pool, sl_error *error);
/* Removes a folder and the files in it. */
void sl_folder_remove(const char *path);

typedef struct {
    FILE *stream;
    const char *label;
    const char *path;      /* NULL for a pipe or a device, which is written directly */
    const char *temporary; /* what is written until the commit; removed with the pool */
} sl_output;

sl_output *sl_output_open(sl_pool *pool, const char *path, sl_error *error);
/* Brings the data to the disk, then gives them their name. */
bool sl_output_commit(sl_output *output, sl_error *error);
/* Fails with the cause in errno. */
bool sl_output_fail(const sl_output *output, sl_error *error);

#endif
