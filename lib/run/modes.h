/* What sl-modes does: from a steady run to a document that also has its modes. */
#ifndef SL_RUN_MODES_H
#define SL_RUN_MODES_H

#include "io/result.h"

typedef struct {
    int count;
    const double *near; /* a growth and a frequency, or NULL */
    bool adjoint;
    const char *output, *command;
} sl_modes_options;

bool sl_add_modes(sl_pool *pool, sl_result *run, const sl_modes_options *options, sl_error *error);

#endif
