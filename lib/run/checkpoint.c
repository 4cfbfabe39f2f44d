#include "run/checkpoint.h"

static const struct {
    const char *name;
    size_t offset;
} clock_entries[] = {
    {"time", offsetof(sl_clock, time)},
    {"start", offsetof(sl_clock, start)},
    {"steps", offsetof(sl_clock, steps)},
    {"last_step", offsetof(sl_clock, last_step)},
    {"wanted_step", offsetof(sl_clock, wanted_step)},
    {"levels", offsetof(sl_clock, levels)},
    {"age_1", offsetof(sl_clock, ages[1])},
    {"age_2", offsetof(sl_clock, ages[2])},
    {"age_3", offsetof(sl_clock, ages[3])},
    {"weight", offsetof(sl_clock, typical)},
    {"repeats", offsetof(sl_clock, repeats)},
    {"velocity_scale", offsetof(sl_clock, velocity_scale)},
    {"scalar_scale", offsetof(sl_clock, scalar_scale)},
    {"change", offsetof(sl_clock, change)},
};

static double *clock_entry(sl_clock *clock, size_t i) {
    return (double *)((char *)clock + clock_entries[i].offset);
}

void sl_store_checkpoint(sl_document *document, const sl_space *space, const sl_state *state,
                         int snapshots) {
    sl_clock clock = state->clock;
    sl_store_fields(document, SL_CHECKPOINT_PATH, space, state->field_count, state->fields);
    sl_write_number(document, SL_CHECKPOINT_PATH, "snapshots", SL_INTEGER, snapshots);
    for (size_t i = 0; i < sizeof clock_entries / sizeof *clock_entries; i++)
        sl_write_number(document, SL_CHECKPOINT_PATH, clock_entries[i].name, SL_REAL,
                        *clock_entry(&clock, i));
}

bool sl_load_checkpoint(sl_document *document, const sl_space *space, const sl_case *problem,
                        sl_state *state, int *snapshots) {
    sl_load_fields(document, SL_CHECKPOINT_PATH, space, state->field_count, state->fields);
    *snapshots = sl_read_integer(document, SL_CHECKPOINT_PATH, "snapshots", 1, SL_MAX_SNAPSHOTS);
    for (size_t i = 0; i < sizeof clock_entries / sizeof *clock_entries; i++)
        *clock_entry(&state->clock, i) =
            sl_read_number(document, SL_CHECKPOINT_PATH, clock_entries[i].name);
    sl_read_integer(document, SL_CHECKPOINT_PATH, "levels", 1,
                    problem->time.scheme->stages ? 1 : problem->time.scheme->order);
    sl_read_integer(document, SL_CHECKPOINT_PATH, "steps", 0, SL_MAX_STEPS);
    sl_read_integer(document, SL_CHECKPOINT_PATH, "repeats", 0, SL_MAX_STEPS);
    return !document->failed;
}
