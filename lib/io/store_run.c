/* /case and /solution. */
#include "io/store.h"
#include "io/stored_wind.h"

#include <string.h>

void sl_store_case(sl_document *document, const sl_case *spec) {
    const char *text = sl_ini_text(&spec->ini, document->error);
    document->failed |= !text;
    sl_document_group(document, "/case");
    sl_write_text(document, "/case", "text", text);
    sl_write_text(document, "/case", "scheme", spec->time.scheme->name);
    if (spec->has_wall_means)
        sl_write_number(document, "/case", "wall_means", SL_INTEGER, 1);
    if (spec->stored_wind)
        sl_store_wind(document, spec->stored_wind);
}

sl_case *sl_load_case(sl_document *document, sl_pool *pool) {
    if (!sl_document_has(document, "/case"))
        sl_document_fail(document, "this document holds no run; pass it through sl-run first");
    char *text = sl_read_text(document, pool, "/case", "text");
    const char *label = sl_pool_format(pool, "%s:/case", document->label);
    if (document->failed || !sl_pool_ok(pool, document->error))
        return NULL;
    sl_case *spec = sl_case_parse(pool, text, label, (const char *[]){NULL}, document->error);
    if (spec && spec->time.scheme->chooses_order && !sl_has_attribute(document, "/case", "scheme"))
        spec->time.scheme = sl_scheme_named("bdf3"); /* the default of release 1 */
    if (spec && !sl_has_attribute(document, "/case", "wall_means"))
        sl_case_drop_wall_means(spec);
    return spec;
}

sl_path sl_snapshot_path(int index, const char *name) {
    sl_path path;
    snprintf(path.text, sizeof path.text, "/solution/%06d%s%s", index, name ? "/" : "",
             name ? name : "");
    return path;
}

static sl_layout field_layout(const sl_space *space) {
    return (sl_layout){
        SL_REAL, 2, {(size_t)space->whole->triangles, (size_t)space->count}, (size_t)space->stride};
}

typedef struct {
    const sl_space *space;
    const double *fields;
    bool several; /* the array's first index counts them */
} shared_fields;

/* Each rank packs its rows of the box, and sends them to rank 0. */
static void collect_box(void *context, const size_t *start, const size_t *shape, double *values) {
    const shared_fields *s = context;
    const sl_space *space = s->space;
    const int first = (int)start[s->several], rows = (int)shape[s->several],
              from = first > space->first ? first : space->first,
              to = first + rows < space->first + space->triangles ? first + rows
                                                                  : space->first + space->triangles;
    for (int f = 0; f < (s->several ? (int)shape[0] : 1); f++, values += rows * space->count) {
        const double *field = s->fields + sl_at(space, (s->several ? (int)start[0] : 0) + f, 0);
        for (int t = from; t < to; t++)
            memcpy(values + (t - from) * space->count, field + sl_at(space, 0, t - space->first),
                   (size_t)space->count * sizeof *values);
        space->ranks->collect(to > from ? (to - from) * space->count : 0, values);
    }
}

static void write_fields(sl_document *document, const char *path, const sl_space *space,
                         sl_layout layout, const double *fields) {
    if (!space->ranks)
        sl_write_array(document, path, layout, fields);
    else if (!sl_write_array_from(document, path, layout, collect_box,
                                  &(shared_fields){space, fields, layout.rank == 3}))
        sl_document_fail(document, "out of memory");
}

void sl_store_snapshot(sl_document *document, int index, const sl_space *space,
                       const sl_snapshot *snapshot) {
    const sl_path group = sl_snapshot_path(index, NULL);
    sl_document_group(document, group.text);
    sl_write_number(document, group.text, "time", SL_REAL, snapshot->time);
    sl_write_number(document, group.text, "step", SL_INTEGER, snapshot->step);
    for (int f = 0; snapshot->names[f]; f++) {
        const sl_path path = sl_snapshot_path(index, snapshot->names[f]);
        write_fields(document, path.text, space, field_layout(space),
                     snapshot->fields + sl_at(space, f, 0));
    }
}

bool sl_load_snapshot_rows(sl_document *document, int index, const sl_space *space,
                           const char *name, int first, int count, double *field) {
    const sl_path path = sl_snapshot_path(index, name);
    sl_read_rows(document, path.text, field_layout(space), (size_t)first, (size_t)count,
                 field ? field + sl_at(space, 0, first) : NULL);
    return !document->failed;
}

bool sl_load_snapshot(sl_document *document, int index, const sl_space *space,
                      const char *const *names, double *fields) {
    for (int f = 0; names[f]; f++)
        sl_load_snapshot_rows(document, index, space, names[f], 0, space->triangles,
                              fields + sl_at(space, f, 0));
    return !document->failed;
}

static sl_layout fields_layout(const sl_space *space, int count) {
    return (sl_layout){SL_REAL,
                       3,
                       {(size_t)count, (size_t)space->whole->triangles, (size_t)space->count},
                       (size_t)space->stride};
}

void sl_store_fields(sl_document *document, const char *path, const sl_space *space, int count,
                     const double *fields) {
    write_fields(document, path, space, fields_layout(space, count), fields);
}

bool sl_load_fields(sl_document *document, const char *path, const sl_space *space, int count,
                    double *fields) {
    sl_read_rows(document, path, fields_layout(space, count), (size_t)space->first,
                 (size_t)space->triangles, fields);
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

void sl_store_summary(sl_document *document, int snapshots, bool finished) {
    sl_write_number(document, "/solution", "snapshots", SL_INTEGER, snapshots);
    sl_write_number(document, "/solution", "finished", SL_INTEGER, finished);
}
