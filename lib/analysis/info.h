/* What sl-info prints. */
#ifndef SL_ANALYSIS_INFO_H
#define SL_ANALYSIS_INFO_H

#include "base/table.h"
#include "io/result.h"

/* Lines of key, tab, value. */
bool sl_info_write(const sl_result *result, FILE *stream);
bool sl_history_table(const sl_history *history, sl_table *table, sl_error *error);
bool sl_info_history(const sl_result *run, sl_table *table);

#endif
