/* The error bar of a figure, from its changes along a ladder of runs. It reads numbers alone. */
#ifndef SL_ADAPT_BAR_H
#define SL_ADAPT_BAR_H

#include <stdbool.h>

/* changes[i] is the size of the figure's change into run i + 1 of `count` + 1. The degree rose in
 * the first `rises` of them. Changes below `noise` need not fall. The bar is that of the last run,
 * and infinite while the changes have not fallen. */
double sl_error_bar(int count, int rises, const double *changes, double noise);

/* Whether the last runs have gained so little that more of them will not help. */
bool sl_has_stalled(int count, const double *changes);

#endif
