#include "time/bounds.h"

#include "space/field.h"

/* The earlier levels move with the state, or the multistep formula would take what the limiter did
 * for a trend. */
bool sl_apply_bounds(const sl_stepper *stepper, sl_state *state, sl_error *error) {
    const sl_case *spec = stepper->problem->spec;
    const sl_space *space = stepper->problem->space;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
        const size_t at = sl_at(space, s->field, 0);
        if (!s->bounded)
            continue;
        sl_field_copy(space, 1, state->fields + at, stepper->limited);
        if (!sl_limiter_bound(&stepper->physics->limiter, s->bounds, s->conserved,
                              state->fields + at))
            return sl_fail(error,
                           "%s: the mean of %s is outside 'bounds', so its integral cannot be "
                           "kept; widen them",
                           s->conserve_origin, s->name);
        sl_field_combine(space, 1, 1, state->fields + at, -1, stepper->limited);
        for (int j = 1; j < state->clock.levels; j++)
            sl_field_combine(space, 1, 1, stepper->limited, 1,
                             sl_state_level(state, space, spec, j) + at);
    }
    return true;
}
