/* What sl-run and sl-run-mpi share: their options, and the way from a command line to a run. */
#ifndef SL_RUN_COMMAND_H
#define SL_RUN_COMMAND_H

#include "cli/tool.h"
#include "run/run.h"

extern const sl_option sl_run_tool_options[];

/* `ranks` may be NULL. Leaves the time of each phase in `profile`. */
bool sl_run_command(const sl_call *call, const sl_ranks *ranks, sl_profile *profile);

#endif
