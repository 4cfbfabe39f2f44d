/* The least and the greatest value of a field, over a set of points in each triangle. */
#ifndef SL_SPACE_EXTREMES_H
#define SL_SPACE_EXTREMES_H

#include "space/space.h"

typedef struct {
    const sl_space *space;
    int count;
    sl_matrix to_points;
    sl_matrix *to_bent_points; /* [curved cell] */
} sl_point_set;

/* The rule's weights are not used. */
sl_point_set sl_point_set_create(sl_pool *pool, const sl_space *space, const sl_rule *rule);

/* Widens ranges[i] to hold the values on triangle i of the chunk. */
void sl_widen_ranges(const sl_point_set *set, sl_chunk chunk, const double *field,
                     sl_range *ranges);
sl_range sl_field_extremes(const sl_point_set *set, const double *field);

#endif
