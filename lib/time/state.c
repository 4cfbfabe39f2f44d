#include "time/state.h"

#include "space/field.h"

sl_state sl_state_create(sl_pool *pool, const sl_space *space, const sl_case *spec) {
    const sl_scheme *scheme = spec->time.scheme;
    const int past = spec->stored_count;
    const int tendency = past + (scheme->stages ? 0 : scheme->order - 1) * spec->carried;
    const int gradient = tendency + spec->carried, change = gradient + 2 * spec->has_flow;
    const int anchor = change + (scheme->stages ? scheme->stages : 1) * spec->has_flow;
    const int count = anchor + (spec->numerics.transport == SL_UPWIND ? spec->field_count : 0);
    double *fields = sl_field_create(pool, space, count);
    if (!fields)
        return (sl_state){0};
    return (sl_state){.field_count = count,
                      .fields = fields,
                      .past = fields + sl_at(space, past, 0),
                      .tendency = fields + sl_at(space, tendency, 0),
                      .pressure_gradient = fields + sl_at(space, gradient, 0),
                      .pressure_change = fields + sl_at(space, change, 0),
                      .anchor = {.fields = fields + sl_at(space, anchor, 0)}};
}

void sl_state_copy_numbers(const sl_state *from, sl_state *to) {
    const sl_state own = *to;
    *to = *from;
    to->fields = own.fields;
    to->past = own.past;
    to->anchor.fields = own.anchor.fields;
    to->tendency = own.tendency;
    to->pressure_gradient = own.pressure_gradient;
    to->pressure_change = own.pressure_change;
}
