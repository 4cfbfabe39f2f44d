/* Pictures of tables. What is not asked for follows from the columns: a table of errors gives
 * convergence curves, a history one panel for each column, and any other table its columns against
 * the one that varies. */
#ifndef SL_PLOT_CURVES_H
#define SL_PLOT_CURVES_H

#include "base/table.h"
#include "plot/script.h"

typedef struct {
    const char *title, *x_label, *y_label;
    const char *x;
    const char *const *y, *const *by, *const *marks; /* lists of columns, which may be empty */
    const char *log;                                 /* holds 'x' or 'y' for each such axis */
} sl_curves_request;

bool sl_plot_curves(const sl_script *script, sl_table *table, const sl_curves_request *request,
                    sl_error *error);

#endif
