/* Pictures of meshes and fields. There is a panel for each document, field and time; all have the
 * true aspect ratio, and those of one quantity share their colour scale. In a film each time is a
 * frame. */
#ifndef SL_PLOT_FIELD_H
#define SL_PLOT_FIELD_H

#include "io/result.h"
#include "plot/script.h"

typedef struct {
    const char *title;
    const char *const *fields, *const *times; /* lists, which may be empty */
    bool mesh, dual, arrows, transpose;
    int contours, streamlines, columns;
    double range[2], window[4]; /* NAN where they are not given */
} sl_field_request;

bool sl_plot_fields(const sl_script *script, int count, sl_result *const *documents,
                    const sl_field_request *request, sl_error *error);

#endif
