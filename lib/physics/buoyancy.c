#include "physics/buoyancy.h"

#include "space/field.h"

void sl_add_buoyancy(const sl_problem *problem, const double *fields, double a, double *velocity) {
    const sl_case *spec = problem->spec;
    const sl_space *space = problem->space;
    for (int d = 0; d < 2; d++) {
        const double g = a * sl_component(spec->gravity, d);
        double uniform = 1;
        if (g == 0)
            continue;
        for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
            sl_field_combine(space, 1, -g * s->expansion, fields + sl_at(space, s->field, 0), 1,
                             velocity + sl_at(space, d, 0));
            uniform += s->expansion * s->reference;
        }
        sl_field_shift(space, g * uniform, velocity + sl_at(space, d, 0));
    }
}
