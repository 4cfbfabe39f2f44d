/* What sl-table --reduce can make of a column. */
#ifndef SL_ANALYSIS_REDUCTIONS_H
#define SL_ANALYSIS_REDUCTIONS_H

#include <stdbool.h>
#include <stddef.h>

/* Ends with NULL. A kind is a place in this list. */
extern const char *const sl_reduction_names[];

/* Whether it looks at the values as a function of another column. */
bool sl_reduction_needs_places(int kind);
/* Whether that column must only rise, or only fall. */
bool sl_reduction_needs_order(int kind);
/* Whether it might be taken for an average over time. */
bool sl_reduction_counts_rows(int kind);
/* Of one value or more, which it may reorder. NAN if there is no such thing. */
double sl_reduce(int kind, size_t count, double *values, const double *places);

#endif
