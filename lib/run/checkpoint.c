#include "run/checkpoint.h"

#include "space/field.h"

/* One list of the numbers serves both directions. */
typedef struct {
    sl_document *document;
    bool loading;
    const char *prefix;
} transfer;

typedef struct {
    char text[160];
} key;

static key key_of(transfer way, const char *name) {
    key k;
    snprintf(k.text, sizeof k.text, "%s%s%s", way.prefix, *way.prefix ? "_" : "", name);
    return k;
}

static void real(transfer way, const char *name, double *value) {
    if (way.loading)
        *value = sl_read_number(way.document, SL_CHECKPOINT_PATH, key_of(way, name).text);
    else
        sl_write_number(way.document, SL_CHECKPOINT_PATH, key_of(way, name).text, SL_REAL, *value);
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

static sl_path numbered(const char *name, int number) {
    sl_path path;
    snprintf(path.text, sizeof path.text, "%s_%d", name, number);
    return path;
}

static transfer within(transfer way, const char *prefix) {
    return (transfer){way.document, way.loading, prefix};
}

static bool lacks(transfer way, const char *name) {
    return way.loading &&
           !sl_has_attribute(way.document, SL_CHECKPOINT_PATH, key_of(way, name).text);
}

static void transfer_control(transfer way, const sl_space *space, const sl_case *spec,
                             sl_control *control) {
    real(way, "usual", &control->usual);
    real(way, "proposal", &control->proposal);
    count(way, "bound", 0, SL_BOUNDS - 1, &control->bound);
    count(way, "held", 0, SL_MAX_STEPS, &control->held);
    if (!lacks(way, "spare"))
        count(way, "spare", 0, SL_MAX_STEPS, &control->spare);
    count(way, "patience", 0, SL_MAX_STEPS, &control->patience);
    flag(way, "grew", &control->grew);
    count(way, "drop", 0, SL_AUTO_ORDER - 2, &control->drop);
    count(way, "votes", -SL_MAX_STEPS, SL_MAX_STEPS, &control->votes);
    real(way, "stable", &control->stable);
    count(way, "stalls", 0, SL_MAX_STEPS, &control->stalls);
    count(way, "zigzags", 0, SL_MAX_STEPS, &control->zigzags);
    for (int i = 0; i < SL_SKETCH; i++)
        real(way, numbered("sketch", i).text, &control->sketch[i]);
    count(way, "retaken", 0, SL_MAX_STEPS, &control->retaken);
    count(way, "culprit", 0, spec->unknown_count - 1, &control->culprit);
    count(way, "culprit_lead", 0, SL_MAX_STEPS, &control->culprit_lead);
    count(way, "place", -1, space->whole->triangles - 1, &control->place);
    count(way, "place_lead", 0, SL_MAX_STEPS, &control->place_lead);
    for (int b = 0; b < SL_BOUNDS; b++)
        count(way, numbered("bounded", b).text, 0, SL_MAX_STEPS, &control->bounded[b]);
}

static void transfer_error(transfer way, const sl_space *space, const sl_case *spec,
                           sl_error_record *record) {
    real(way, "last", &record->last);
    real(way, "integral", &record->integral);
    real(way, "most", &record->most);
    real(way, "time", &record->time);
    count(way, "unknown", -1, spec->unknown_count - 1, &record->unknown);
    count(way, "triangle", -1, space->whole->triangles - 1, &record->triangle);
}

static void transfer_unknown(transfer way, const sl_unknown *unknown, int u, sl_state *state) {
    sl_gauge *gauge = &state->gauges[u];
    flag(way, "is_amount", &state->amounts[u]);
    real(way, "first_x", &gauge->first.x);
    real(way, "first_y", &gauge->first.y);
    real(way, "origin_x", &gauge->origin.x);
    real(way, "origin_y", &gauge->origin.y);
    real(way, "span", &gauge->span);
    real(way, "reach", &gauge->reach);
    if (!lacks(way, "change"))
        real(way, "change", &gauge->change);
    flag(way, "amplifies", &gauge->amplifies);
    for (int part = 0; part < SL_PARTS; part++) {
        real(way, numbered("size", part).text, &gauge->sizes[part]);
        real(way, numbered("scale", part).text, &gauge->scale[part]);
        real(way, numbered("turn", part).text, &gauge->turn[part]);
    }
    real(way, "mark", &state->settling[u].mark);
    real(way, "since", &state->settling[u].since);
    real(way, "folding", &state->settling[u].folding);
    real(way, "rest_error", &state->ledger.rests[u]);
    real(way, "flattened", &state->ledger.flattened[u]);
    real(way, "altered", &state->ledger.altered[u]);
    real(way, "most_altered", &state->ledger.most_altered[u]);
    real(way, "loss", &state->ledger.losses[u]);
    for (int d = 0, f = unknown->field; d < unknown->components; d++) {
        real(way, numbered("derivative", d).text, &state->ledger.derivatives[f + d]);
        for (int j = 0; j < SL_MAX_LEVELS; j++)
            real(way, numbered("mean_error", 2 * j + d).text, &state->ledger.means[j][f + d]);
    }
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
    state->lacks_gauges = lacks(way, "control_usual");
    if (lacks(way, "control_age")) { /* format version 1 */
        state->control.age = clock->steps;
        return;
    }
    count(way, "control_age", 0, SL_MAX_STEPS, &state->control.age);
    flag(way, "control_impulsive", &state->control.impulsive);
    count(way, "blind_steps", 0, SL_MAX_STEPS, &state->blind_steps);
    real(way, "blind_time", &state->blind_time);
    for (int u = spec->has_flow + 1; u < spec->unknown_count; u++)
        real(within(way, spec->unknowns[u].name), "ceiling", &state->ceilings[u]);
    if (state->lacks_gauges) /* version 2, whose control was another */
        return;
    real(way, "to_come", &state->to_come);
    if (spec->numerics.transport == SL_UPWIND) {
        real(way, "roughness", &state->gauges->roughness);
        real(way, "anchor_time", &state->anchor.time);
        real(way, "anchor_weight", &state->anchor.weight);
    }
    if (spec->averages && !lacks(way, "goes_on_averaging"))
        flag(way, "goes_on_averaging", &state->goes_on_averaging);
    int lumps = spec->bulk_origin ? 2 : 0;
    for (int b = 0; b < spec->boundary_count; b++)
        lumps += spec->boundaries[b].resistance > 0;
    for (int j = 0; j < lumps && j < SL_MAX_LUMPS; j++) {
        real(way, numbered("multiplier", j).text, &state->multipliers.values[j]);
        real(way, numbered("multiplier_change", j).text, &state->multipliers.changes[j]);
    }
    count(way, "ledger_order", 0, SL_MAX_LEVELS, &state->ledger.order);
    transfer_control(within(way, "control"), space, spec, &state->control);
    transfer_error(within(way, "time_error"), space, spec, &state->ledger.time);
    transfer_error(within(way, "space_error"), space, spec, &state->ledger.space);
    for (int u = 0; u < spec->unknown_count; u++)
        transfer_unknown(within(way, numbered("unknown", u).text), &spec->unknowns[u], u, state);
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
