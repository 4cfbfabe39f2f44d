#include "space/extremes.h"

#include "space/curved.h"
#include "space/field.h"

sl_point_set sl_point_set_create(sl_pool *pool, const sl_space *space, const sl_rule *rule) {
    const sl_point_set set = {space, rule->count, sl_matrix_to_points(pool, space->degree, rule),
                              sl_new(pool, sl_matrix, space->cell_count)};
    for (int c = 0; c < space->cell_count && !pool->failed; c++) {
        sl_rule bent;
        sl_rule_bend(space->mesh, space->cells[c].triangle, rule, &bent);
        set.to_bent_points[c] = sl_matrix_to_points(pool, space->degree, &bent);
    }
    return set;
}

void sl_widen_ranges(const sl_point_set *set, sl_chunk chunk, const double *field,
                     sl_range *ranges) {
    double values[SL_CHUNK * SL_MAX_POINTS];
    set->space->kernels->multiply(&set->to_points, chunk.count, field + chunk.offset,
                                  set->space->stride, values);
    for (int i = 0; i < chunk.count; i++) {
        const int t = chunk.first + i;
        sl_range range = ranges[i];
        if (sl_cell_of(set->space, t))
            set->space->kernels->multiply(&set->to_bent_points[set->space->cell_of[t]], 1,
                                          field + sl_at(set->space, 0, t), 0,
                                          values + i * set->to_points.columns);
        for (int q = 0; q < set->count; q++)
            range = sl_range_with(range, values[i * set->to_points.columns + q]);
        ranges[i] = range;
    }
}

sl_range sl_field_extremes(const sl_point_set *set, const double *field) {
    double low = INFINITY, high = -INFINITY;
#pragma omp parallel for reduction(min : low) reduction(max : high)
    for (int c = 0; c < set->space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(set->space, c);
        sl_range ranges[SL_CHUNK];
        for (int i = 0; i < SL_CHUNK; i++)
            ranges[i] = SL_EMPTY_RANGE;
        sl_widen_ranges(set, chunk, field, ranges);
        for (int i = 0; i < chunk.count; i++) {
            low = sl_min(low, ranges[i].low);
            high = sl_max(high, ranges[i].high);
        }
    }
    return (sl_range){-sl_ranks_most(set->space->ranks, -low),
                      sl_ranks_most(set->space->ranks, high)};
}
