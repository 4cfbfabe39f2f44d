#include "model/state.h"

#include "space/field.h"

sl_state sl_state_create(sl_pool *pool, const sl_space *space, const sl_case *problem) {
    const sl_scheme *scheme = problem->time.scheme;
    const int past = sl_case_field_count(problem);
    const int tendency = past + (scheme->stages ? 0 : scheme->order - 1) * problem->unknowns;
    const int gradient = tendency + problem->unknowns, change = gradient + 2 * problem->has_flow;
    const int count = change + (scheme->stages ? scheme->stages : 1) * problem->has_flow;
    double *fields = sl_field_create(pool, space, count);
    if (!fields)
        return (sl_state){0};
    return (sl_state){.field_count = count,
                      .fields = fields,
                      .past = fields + sl_at(space, past, 0),
                      .tendency = fields + sl_at(space, tendency, 0),
                      .pressure_gradient = fields + sl_at(space, gradient, 0),
                      .pressure_change = fields + sl_at(space, change, 0)};
}
