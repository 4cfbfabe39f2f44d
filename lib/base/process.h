/* Runs another program, without a shell. What it writes comes back through pipes, since neither
 * Gmsh nor gnuplot notices a write to a file that fails. */
#ifndef SL_BASE_PROCESS_H
#define SL_BASE_PROCESS_H

#include "base/file.h"

typedef struct {
    const char *const *arguments; /* ends with NULL; the first is looked up in PATH */
    const char *package;          /* named when the program is missing */
    const char *variable;         /* NAME=VALUE for its environment, or NULL */
    int descriptor;               /* where it writes its result: 1, or 3 to leave 1 for the log */
    double deadline;              /* by sl_wall_seconds, when it is told to stop; or 0 */
} sl_process;

typedef struct {
    bool succeeded;
    sl_bytes result;
    char *log; /* what it said */
} sl_process_outcome;

/* Waits for the program. False only if it cannot be run or heard. */
bool sl_process_run(sl_pool *pool, const sl_process *process, sl_process_outcome *outcome,
                    sl_error *error);

#endif
