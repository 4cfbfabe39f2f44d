/* /case and /solution. */
#include "io/store.h"

#include <string.h>

void sl_store_case(sl_document *document, const sl_case *problem) {
    const char *text = sl_ini_text(&problem->ini, document->error);
    document->failed |= !text;
    sl_document_group(document, "/case");
    sl_write_text(document, "/case", "text", text);
}

sl_case *sl_load_case(sl_document *document, sl_pool *pool) {
    if (!sl_document_has(document, "/case"))
        sl_document_fail(document, "this document holds no run; pass it through sl-run first");
    char *text = sl_read_text(document, pool, "/case", "text");
    const char *label = sl_pool_format(pool, "%s:/case", document->label);
    if (document->failed || !sl_pool_ok(pool, document->error))
        return NULL;
    return sl_case_parse(pool, text, label, (const char *[]){NULL}, document->error);
}

sl_path sl_snapshot_path(int index, const char *name) {
    sl_path path;
    snprintf(path.text, sizeof path.text, "/solution/%06d%s%s", index, name ? "/" : "",
             name ? name : "");
    return path;
}

static sl_layout field_layout(const sl_space *space) {
    return (sl_layout){
        SL_REAL, 2, {(size_t)space->triangles, (size_t)space->count}, (size_t)space->stride};
}

void sl_store_snapshot(sl_document *document, int index, const sl_space *space,
                       const sl_case *problem, const sl_state *state) {
    const sl_path group = sl_snapshot_path(index, NULL);
    sl_document_group(document, group.text);
    sl_write_number(document, group.text, "time", SL_REAL, state->clock.time);
    sl_write_number(document, group.text, "step", SL_INTEGER, state->clock.steps);
    for (int quantity = 0; quantity < SL_QUANTITIES; quantity++) {
        const sl_path path = sl_snapshot_path(index, sl_quantity_name(problem, quantity));
        if (sl_case_has(problem, quantity))
            sl_write_array(document, path.text, field_layout(space),
                           state->fields + sl_at(space, sl_case_field_of(problem, quantity), 0));
    }
}

bool sl_load_snapshot(sl_document *document, int index, const sl_space *space,
                      const sl_case *problem, double *fields) {
    for (int quantity = 0; quantity < SL_QUANTITIES; quantity++) {
        const sl_path path = sl_snapshot_path(index, sl_quantity_name(problem, quantity));
        if (sl_case_has(problem, quantity))
            sl_read_array(document, path.text, field_layout(space),
                          fields + sl_at(space, sl_case_field_of(problem, quantity), 0));
    }
    return !document->failed;
}

static sl_layout history_layout(const sl_history *history) {
    return (sl_layout){SL_REAL, 2, {history->rows, (size_t)history->columns}, 0};
}

void sl_store_history(sl_document *document, const sl_history *history) {
    sl_write_array(document, SL_HISTORY_PATH, history_layout(history), history->values);
    sl_write_text(document, SL_HISTORY_PATH, "columns", history->names);
}

bool sl_load_history(sl_document *document, sl_pool *pool, sl_history *history) {
    *history = (sl_history){1, sl_read_text(document, pool, SL_HISTORY_PATH, "columns"),
                            sl_read_length(document, SL_HISTORY_PATH, SL_MAX_STEPS + 1), NULL};
    for (const char *tab = strchr(history->names, '\t'); tab; tab = strchr(tab + 1, '\t'))
        history->columns++;
    history->values = sl_pool_alloc(pool, history->rows, (size_t)history->columns * sizeof(double));
    sl_read_array(document, SL_HISTORY_PATH, history_layout(history), history->values);
    return !document->failed;
}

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

static sl_layout state_layout(const sl_space *space, const sl_state *state) {
    return (sl_layout){SL_REAL,
                       3,
                       {(size_t)state->field_count, (size_t)space->triangles, (size_t)space->count},
                       (size_t)space->stride};
}

void sl_store_checkpoint(sl_document *document, const sl_space *space, const sl_state *state,
                         int snapshots) {
    sl_clock clock = state->clock;
    sl_write_array(document, SL_CHECKPOINT_PATH, state_layout(space, state), state->fields);
    sl_write_number(document, SL_CHECKPOINT_PATH, "snapshots", SL_INTEGER, snapshots);
    for (size_t i = 0; i < sizeof clock_entries / sizeof *clock_entries; i++)
        sl_write_number(document, SL_CHECKPOINT_PATH, clock_entries[i].name, SL_REAL,
                        *clock_entry(&clock, i));
}

bool sl_load_checkpoint(sl_document *document, const sl_space *space, const sl_case *problem,
                        sl_state *state, int *snapshots) {
    sl_read_array(document, SL_CHECKPOINT_PATH, state_layout(space, state), state->fields);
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

void sl_store_summary(sl_document *document, int snapshots, bool finished) {
    sl_write_number(document, "/solution", "snapshots", SL_INTEGER, snapshots);
    sl_write_number(document, "/solution", "finished", SL_INTEGER, finished);
}
