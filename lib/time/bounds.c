#include "time/bounds.h"

#include "space/field.h"

/* Of the bounds' width: a triangle's mean that is further out is no ripple, and is cut for good. */
#define RIPPLE 0.01

static bool reacts(const sl_case *spec, const sl_unknown *scalar) {
    bool found = false;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        found |= s != scalar &&
                 (sl_formula_uses(spec->source[s->field], SL_FIRST_FIELD + scalar->field) ||
                  sl_formula_uses(spec->source[scalar->field], SL_FIRST_FIELD + s->field));
    return found;
}

int sl_bounds_room(const sl_case *spec) {
    int room = 0;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        room = !s->bounded ? room : reacts(spec, s) ? 1 + spec->stored_count : room + !room;
    return room;
}

/* The reactions' totals are sums of integrals, so a species keeps its own if it can. */
static void show(const sl_stepper *stepper, const sl_unknown *scalar, const double *field,
                 double *shown) {
    sl_field_copy(stepper->problem->space, 1, field, shown);
    sl_limiter_bound(&stepper->physics->limiter, scalar->bounds, true, shown);
}

static double size_of(const sl_space *space, const double *change) {
    return sl_field_norm(space, 1, change) / sqrt(space->total_area);
}

/* The earlier levels move with the state, or the multistep formula would take what the limiter did
 * for a trend. */
static bool limit(sl_stepper *stepper, sl_state *state, int u, bool counts, sl_error *error) {
    const sl_case *spec = stepper->problem->spec;
    const sl_space *space = stepper->problem->space;
    const sl_unknown *s = &spec->unknowns[u];
    const size_t at = sl_at(space, s->field, 0);
    const double ripple = RIPPLE * (s->bounds[1] - s->bounds[0]);
    double *field = state->fields + at, *change = stepper->limited, means[2];
    sl_field_copy(space, 1, field, change);
    const double spread = sl_field_spread(space, 1, field, &means[0]);
    if (reacts(spec, s))
        sl_limiter_clip(&stepper->physics->limiter,
                        (double[]){s->bounds[0] - ripple, s->bounds[1] + ripple}, field);
    else if (!sl_limiter_bound(&stepper->physics->limiter, s->bounds, s->conserved, field))
        return sl_fail(
            error,
            "%s: the mean of %s is outside 'bounds', so its integral cannot be kept; widen them",
            s->conserve_origin, s->name);
    const double flattened = spread - sl_field_spread(space, 1, field, &means[1]);
    sl_field_combine(space, 1, 1, field, -1, change);
    for (int j = 1; j < state->clock.levels; j++)
        sl_field_combine(space, 1, 1, change, 1, sl_state_level(state, space, spec, j) + at);
    double size = size_of(space, change);
    if (reacts(spec, s)) {
        show(stepper, s, field, change);
        sl_field_combine(space, 1, -1, field, 1, change);
        size += size_of(space, change);
    }
    if (counts)
        sl_ledger_alter(&state->ledger, u,
                        sl_space_scale(&stepper->reading.unknowns[u], &state->gauges[u]), size,
                        hypot(flattened, means[1] - means[0]));
    return true;
}

bool sl_apply_bounds(sl_stepper *stepper, sl_state *state, bool counts, sl_error *error) {
    const sl_case *spec = stepper->problem->spec;
    for (int u = spec->has_flow; u < spec->unknown_count; u++)
        if (spec->unknowns[u].bounded && !limit(stepper, state, u, counts, error))
            return false;
    return true;
}

sl_state sl_shown_state(const sl_stepper *stepper) {
    const sl_case *spec = stepper->problem->spec;
    const sl_space *space = stepper->problem->space;
    sl_state shown = stepper->state;
    if (sl_bounds_room(spec) <= 1)
        return shown;
    shown.fields = stepper->limited + space->size;
    sl_field_copy(space, spec->stored_count, stepper->state.fields, shown.fields);
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        if (s->bounded && reacts(spec, s))
            show(stepper, s, stepper->state.fields + sl_at(space, s->field, 0),
                 shown.fields + sl_at(space, s->field, 0));
    return shown;
}
