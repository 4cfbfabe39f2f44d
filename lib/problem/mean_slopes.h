/* How the sources act on an error of the means. */
#ifndef SL_PROBLEM_MEAN_SLOPES_H
#define SL_PROBLEM_MEAN_SLOPES_H

#include "problem/source_laws.h"

/* slopes[i][j] is the mean derivative of field i's source by field j, after a step. */
void sl_mean_slopes(const sl_law_book *book, const double *before, const double *after,
                    double *slopes);

#endif
