/* Reads the numbers and lines of a Gmsh file, ASCII or binary. After the first fault, which is
 * reported with its line, every read gives 0: callers test `failed` only in their loops. */
#ifndef SL_MESH_SCAN_H
#define SL_MESH_SCAN_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *start, *at, *end; /* *end is a zero byte */
    const char *label;
    sl_error *error;
    bool failed;
    bool binary, swapped; /* how numbers are stored at present */
    bool has_binary;      /* so that places are bytes, not lines */
    int size_width;       /* bytes of a binary size */
} sl_scanner;

void sl_scan_fail(sl_scanner *in, const char *format, ...) SL_PRINTF(2, 3);

int sl_scan_int(sl_scanner *in);
int64_t sl_scan_size(sl_scanner *in);
double sl_scan_real(sl_scanner *in);
void sl_scan_skip_reals(sl_scanner *in, int64_t count);
/* Passes a count on, if the rest of the file could hold so many records. */
int sl_scan_count(sl_scanner *in, int64_t count);

/* Takes the word if it comes next. */
bool sl_scan_word(sl_scanner *in, const char *word);
/* Takes the rest of the line with its end, and gives it without the spaces around it. */
const char *sl_scan_line(sl_scanner *in, size_t *length);

#endif
