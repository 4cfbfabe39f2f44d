/* Paths, and whole files in. A path of NULL or "-" is standard input or output. */
#ifndef SL_BASE_FILE_H
#define SL_BASE_FILE_H

#include "base/pool.h"

#include <stdint.h>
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

/* Fowler, Noll and Vo's hash FNV-1a. It tells an edit, and is no proof against a forger. */
uint64_t sl_bytes_digest(sl_bytes bytes);

/* One read, into memory that the caller frees. *capacity starts as the size to expect. */
bool sl_read_more(int descriptor, sl_bytes *bytes, size_t *capacity, sl_error *error);

#endif
