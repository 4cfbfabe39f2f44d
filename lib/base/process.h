/* Runs another program, without a shell. */
#ifndef SL_BASE_PROCESS_H
#define SL_BASE_PROCESS_H

#include "base/pool.h"

typedef struct {
    const char *const *arguments; /* ends with NULL; the first is looked up in PATH */
    const char *package;          /* named when the program is missing */
    int output;                   /* descriptor for standard output; -1 joins it to the log */
} sl_process;

/* Waits for the program. False only if it cannot start; *log is what it said. */
bool sl_process_run(sl_pool *pool, const sl_process *process, bool *succeeded, char **log,
                    sl_error *error);

#endif
