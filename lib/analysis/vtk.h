/* A time series for ParaView: NAME.pvd, and one .vtu for each snapshot in the folder NAME.vtus.
 * Each triangle has its own points, so the jumps between triangles are kept. */
#ifndef SL_ANALYSIS_VTK_H
#define SL_ANALYSIS_VTK_H

#include "io/result.h"

/* With `cuts` 0 the cells are Lagrange triangles of the run's degree; otherwise each triangle is
 * cut into cuts^2 linear ones. */
bool sl_export_series(sl_result *run, const char *path, int cuts, sl_error *error);

#endif
