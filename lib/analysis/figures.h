/* The numbers that a case asks for in its [figure] sections. */
#ifndef SL_ANALYSIS_FIGURES_H
#define SL_ANALYSIS_FIGURES_H

#include "base/table.h"
#include "io/result.h"

/* Before a run: whether each can be taken on this mesh, from a history with these columns. */
bool sl_figures_check(const sl_result *input, const sl_case *spec, sl_history columns,
                      sl_error *error);

/* One for each of the case's. NAN, with a notice, where the run has no such thing. */
bool sl_figures_take(sl_result *run, double *values, sl_error *error);

/* With the columns figure and value. */
bool sl_figures_table(sl_result *run, sl_table *table, sl_error *error);

/* Whether it needs only the last state. */
bool sl_figure_is_final(const sl_figure_section *figure);

#endif
