/* The quantities that are drawn and exported: a run's fields, and those derived from them. */
#ifndef SL_ANALYSIS_VIEW_H
#define SL_ANALYSIS_VIEW_H

#include "io/result.h"

typedef enum {
    SL_VIEW_FIELD,
    SL_VIEW_SPEED,
    SL_VIEW_VORTICITY,
    SL_VIEW_EXACT,
    SL_VIEW_ERROR
} sl_view_kind;

typedef struct {
    sl_view_kind kind;
    int quantity;
    char name[24];
} sl_view;

/* By name: u, v, p, c, theta, speed, vorticity, NAME_exact or NAME_error. NULL gives the scalar if
 * there is one, and otherwise the speed. */
bool sl_view_find(const sl_result *run, const char *name, sl_view *view, sl_error *error);

/* At points of the loaded snapshot. A location with the triangle -1 gives NAN. */
bool sl_view_values(const sl_result *run, const sl_view *view, size_t count, const sl_location *at,
                    double *values, sl_error *error);

#endif
