/* The flow of another run, as the wind of a case with [velocity] from. A document keeps that flow's
 * mesh, case and last snapshot in /case/wind. */
#ifndef SL_IO_STORED_WIND_H
#define SL_IO_STORED_WIND_H

#include "io/result.h"

/* Each sets spec->stored_wind, if the case wants one: from the file that it names, which may also
 * be a run in such a wind; or from a document of the case. */
bool sl_read_wind(sl_pool *pool, sl_case *spec, const char *case_path, sl_error *error);
bool sl_load_wind(sl_document *document, sl_pool *pool, sl_case *spec);

void sl_store_wind(sl_document *document, const sl_result *flow);

#endif
