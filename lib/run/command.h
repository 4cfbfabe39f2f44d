/* What sl-run, sl-steady and their forms for ranks share: their options, and the way from a command
 * line to a run. */
#ifndef SL_RUN_COMMAND_H
#define SL_RUN_COMMAND_H

#include "cli/tool.h"
#include "run/run.h"

extern const sl_option sl_run_tool_options[];

/* `ranks` may be NULL. Leaves the time of each phase in `profile`. */
bool sl_run_command(const sl_call *call, const sl_ranks *ranks, bool steady, sl_profile *profile);

/* If the call asks for it. Not for ranks. */
void sl_run_tell_profile(const sl_call *call, const sl_profile *profile);

#endif
