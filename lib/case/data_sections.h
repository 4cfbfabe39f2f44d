/* The [data] sections of a case. */
#ifndef SL_CASE_DATA_SECTIONS_H
#define SL_CASE_DATA_SECTIONS_H

#include "case/values.h"

/* Puts the numbers of each `file` in its place, as `values`, so that the stored case needs no file.
 * Paths start from the folder of the case, or in --set from the present one. */
bool sl_inline_data_files(sl_ini *ini, const char *case_path, sl_error *error);
/* Makes each a function of the scope. */
void sl_read_data_sections(sl_values *in);

#endif
