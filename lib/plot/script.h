/* A gnuplot script with its data inside, and the one place that runs gnuplot. The user's text
 * enters it only through sl_script_text, and no path enters it at all. */
#ifndef SL_PLOT_SCRIPT_H
#define SL_PLOT_SCRIPT_H

#include "base/output.h"

typedef struct {
    sl_pool *pool;
    const char *path;     /* of the script */
    const char *terminal; /* the suffix */
    bool is_film;
    sl_output *script, *picture;
    FILE *stream;
} sl_script;

/* The picture's suffix chooses its format; without a path it is a PNG on standard output.
 * `script_path` is where to keep the script: NULL for nowhere, "" for beside the picture. */
bool sl_script_open(sl_pool *pool, const char *picture_path, const char *script_path,
                    sl_script *script, sl_error *error);

/* The terminal, of this size in points, and the common style. */
void sl_script_begin(const sl_script *script, double width, double height);
/* One of the other scripts of plots/. */
typedef enum { SL_STYLE_CURVES, SL_STYLE_FIELD } sl_plot_style;
void sl_script_style(const sl_script *script, sl_plot_style style);
/* Writes: before "text" after */
void sl_script_text(const sl_script *script, const char *before, const char *text,
                    const char *after);

bool sl_script_run(const sl_script *script, sl_error *error);

#endif
