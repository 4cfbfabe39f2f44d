#include "run/checkpoint.h"

/* One list of the numbers serves both directions. */
typedef struct {
    sl_document *document;
    bool loading;
} transfer;

static void real(transfer way, const char *name, double *value) {
    if (way.loading)
        *value = sl_read_number(way.document, SL_CHECKPOINT_PATH, name);
    else
        sl_write_number(way.document, SL_CHECKPOINT_PATH, name, SL_REAL, *value);
}

static void count(transfer way, const char *name, int least, int most, int *value) {
    if (way.loading)
        *value = sl_read_integer(way.document, SL_CHECKPOINT_PATH, name, least, most);
    else
        sl_write_number(way.document, SL_CHECKPOINT_PATH, name, SL_REAL, *value);
}

static void transfer_numbers(transfer way, const sl_case *spec, sl_state *state) {
    const sl_scheme *scheme = spec->time.scheme;
    sl_clock *clock = &state->clock;
    double absent = 0;
    real(way, "time", &clock->time);
    real(way, "start", &clock->start);
    count(way, "steps", 0, SL_MAX_STEPS, &clock->steps);
    real(way, "last_step", &clock->last_step);
    real(way, "wanted_step", &clock->wanted_step);
    count(way, "levels", 1, scheme->stages ? 1 : scheme->order, &clock->levels);
    real(way, "age_1", &clock->ages[1]);
    real(way, "age_2", &clock->ages[2]);
    real(way, "age_3", &clock->ages[3]);
    real(way, "weight", &state->weight);
    count(way, "repeats", 0, SL_MAX_STEPS, &state->repeats);
    real(way, "velocity_scale", spec->has_flow ? state->ceilings : &absent);
    real(way, "scalar_scale", spec->scalar_count ? state->ceilings + spec->has_flow : &absent);
    real(way, "change", &state->change);
}

void sl_store_checkpoint(sl_document *document, const sl_space *space, const sl_case *spec,
                         const sl_state *state, int snapshots) {
    sl_state copy = *state;
    sl_store_fields(document, SL_CHECKPOINT_PATH, space, state->field_count, state->fields);
    sl_write_number(document, SL_CHECKPOINT_PATH, "snapshots", SL_INTEGER, snapshots);
    transfer_numbers((transfer){document, false}, spec, &copy);
}

bool sl_load_checkpoint(sl_document *document, const sl_space *space, const sl_case *spec,
                        sl_state *state, int *snapshots) {
    sl_load_fields(document, SL_CHECKPOINT_PATH, space, state->field_count, state->fields);
    *snapshots = sl_read_integer(document, SL_CHECKPOINT_PATH, "snapshots", 1, SL_MAX_SNAPSHOTS);
    transfer_numbers((transfer){document, true}, spec, state);
    return !document->failed;
}
