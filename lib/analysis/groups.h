/* The groups of a table's rows that agree in some columns, in the order in which they first appear.
 */
#ifndef SL_ANALYSIS_GROUPS_H
#define SL_ANALYSIS_GROUPS_H

#include "base/table.h"

typedef struct {
    sl_table keys; /* those columns alone */
    int count;
    int *of_row;
    size_t *first_row; /* [group] */
} sl_row_groups;

bool sl_table_group(const sl_table *table, const char *const *columns, sl_row_groups *groups,
                    sl_error *error);

#endif
