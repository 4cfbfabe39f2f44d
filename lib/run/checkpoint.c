#include "run/checkpoint.h"

#include "space/field.h"

/* One list of the numbers serves both directions. */
typedef struct {
    sl_document *document;
    bool loading;
    const char *prefix;
} transfer;

static void real(transfer way, const char *name, double *value) {
    char key[160];
    snprintf(key, sizeof key, "%s%s%s", way.prefix, *way.prefix ? "_" : "", name);
    if (way.loading)
        *value = sl_read_number(way.document, SL_CHECKPOINT_PATH, key);
    else
        sl_write_number(way.document, SL_CHECKPOINT_PATH, key, SL_REAL, *value);
}

static void count(transfer way, const char *name, int least, int most, int *value) {
    double number = *value;
    real(way, name, &number);
    if (number < least || number > most || number != floor(number))
        sl_document_fail(way.document, "the document is damaged: the checkpoint's '%s' is wrong",
                         name);
    else
        *value = (int)number;
}

static void flag(transfer way, const char *name, bool *value) {
    int number = *value;
    count(way, name, 0, 1, &number);
    *value = number;
}

static transfer within(transfer way, const char *prefix) {
    return (transfer){way.document, way.loading, prefix};
}

static void transfer_control(transfer way, sl_control *control) {
    count(way, "order", 0, SL_MAX_LEVELS, &control->order);
    count(way, "age", 0, SL_MAX_STEPS, &control->age);
    real(way, "accurate", &control->accurate);
    real(way, "least", &control->least);
    count(way, "held", 0, SL_MAX_STEPS, &control->held);
    count(way, "patience", 0, SL_MAX_STEPS, &control->patience);
    count(way, "order_votes", -SL_MAX_STEPS, SL_MAX_STEPS, &control->order_votes);
    real(way, "calm", &control->stability.calm);
    real(way, "drift", &control->stability.drift);
    count(way, "alarms", 0, SL_MAX_STEPS, &control->stability.alarms);
    count(way, "cuts", 0, SL_MAX_STEPS, &control->stability.cuts);
    real(way, "stable_step", &control->stability.limit);
    real(way, "stable_drift", &control->stability.limit_drift);
    flag(way, "grew", &control->grew);
    flag(way, "impulsive", &control->impulsive);
    count(way, "bound", 0, SL_BOUNDS - 1, &control->bound);
    count(way, "retaken", 0, SL_MAX_STEPS, &control->retaken);
    for (int b = 0; b < SL_BOUNDS; b++) {
        char name[32];
        snprintf(name, sizeof name, "bounded_%d", b);
        count(way, name, 0, SL_MAX_STEPS, &control->bounded_steps[b]);
    }
}

static void transfer_error(transfer way, const sl_space *space, const sl_case *spec,
                           sl_error_record *record) {
    real(way, "integral", &record->integral);
    real(way, "weight", &record->weight);

    real(way, "time", &record->time);
    count(way, "unknown", -1, spec->unknown_count - 1, &record->unknown);
    count(way, "triangle", 0, space->whole->triangles - 1, &record->triangle);
}

static void transfer_numbers(transfer way, const sl_space *space, const sl_case *spec,
                             sl_state *state) {
    sl_clock *clock = &state->clock;
    double absent = 0;
    real(way, "time", &clock->time);
    real(way, "start", &clock->start);
    count(way, "steps", 0, SL_MAX_STEPS, &clock->steps);
    real(way, "last_step", &clock->last_step);
    real(way, "wanted_step", &state->control.wanted);
    count(way, "levels", 1, SL_MAX_LEVELS, &clock->levels);
    real(way, "age_1", &clock->ages[1]);
    real(way, "age_2", &clock->ages[2]);
    real(way, "age_3", &clock->ages[3]);
    if (clock->levels > 4)
        real(way, "age_4", &clock->ages[4]);
    real(way, "weight", &state->weight);
    count(way, "repeats", 0, SL_MAX_STEPS, &state->repeats);
    real(way, "velocity_scale", spec->has_flow ? state->ceilings : &absent);
    real(way, "scalar_scale", spec->scalar_count ? state->ceilings + spec->has_flow : &absent);
    real(way, "change", &state->change);
    if (way.loading && !sl_has_attribute(way.document, SL_CHECKPOINT_PATH, "control_age")) {
        /* Release 1 stored no more. The next step finds the rest, and its own rate of change. */
        state->control.age = clock->steps;
        state->control.order = clock->levels;
        return;
    }
    count(way, "blind_steps", 0, SL_MAX_STEPS, &state->blind_steps);
    real(way, "blind_time", &state->blind_time);
    real(way, "turned", &state->turned);
    transfer_control(within(way, "control"), &state->control);
    transfer_error(within(way, "time_error"), space, spec, &state->time_error);
    transfer_error(within(way, "space_error"), space, spec, &state->space_error);
    for (int u = 0; u < spec->unknown_count; u++) {
        const transfer own = within(way, spec->unknowns[u].name);
        if (u > spec->has_flow)
            real(own, "ceiling", &state->ceilings[u]);
        real(own, "spread", &state->spreads[u].spread);
        real(own, "recent_spread", &state->spreads[u].recent);
        real(own, "travel", &state->spreads[u].travel);
        real(own, "peak_spread", &state->spreads[u].peak);
    }
}

void sl_store_checkpoint(sl_document *document, const sl_space *space, const sl_case *spec,
                         const sl_state *state, int snapshots) {
    sl_state copy = *state;
    sl_store_fields(document, SL_CHECKPOINT_PATH, space, state->field_count, state->fields);
    sl_write_number(document, SL_CHECKPOINT_PATH, "snapshots", SL_INTEGER, snapshots);
    transfer_numbers((transfer){document, false, ""}, space, spec, &copy);
}

/* Without a named scheme, a fixed and an automatic step keep different counts of earlier levels.
 * Returns the count of levels that the state has got. */
static int load_fields(sl_document *document, const sl_space *space, const sl_case *spec,
                       sl_state *state) {
    const int room = spec->time.scheme->stages ? 0 : spec->time.scheme->order - 1,
              others = state->field_count - room * spec->carried,
              stored = (int)sl_read_length(document, SL_CHECKPOINT_PATH,
                                           (size_t)(others + (SL_MAX_LEVELS - 1) * spec->carried));
    if (stored == state->field_count || stored < others || (stored - others) % spec->carried) {
        sl_load_fields(document, SL_CHECKPOINT_PATH, space, state->field_count, state->fields);
        return room + 1;
    }
    const int past = (stored - others) / spec->carried, kept = past < room ? past : room,
              rest = others - spec->stored_count;
    sl_pool scratch = {0};
    double *fields = sl_field_create(&scratch, space, stored);
    if (sl_load_fields(document, SL_CHECKPOINT_PATH, space, stored, fields)) {
        sl_field_copy(space, spec->stored_count + kept * spec->carried, fields, state->fields);
        sl_field_copy(space, rest, fields + sl_at(space, stored - rest, 0), state->tendency);
    }
    sl_pool_destroy(&scratch);
    return kept + 1;
}

bool sl_load_checkpoint(sl_document *document, const sl_space *space, const sl_case *spec,
                        sl_state *state, int *snapshots) {
    const int levels = load_fields(document, space, spec, state);
    *snapshots = sl_read_integer(document, SL_CHECKPOINT_PATH, "snapshots", 1, SL_MAX_SNAPSHOTS);
    transfer_numbers((transfer){document, true, ""}, space, spec, state);
    state->clock.levels = state->clock.levels < levels ? state->clock.levels : levels;
    return !document->failed;
}
