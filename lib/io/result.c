#include "io/result.h"

#include "base/text.h"
#include "io/journal.h"
#include "io/stored_wind.h"
#include "mesh/curve.h"
#include "space/field.h"

#include <string.h>

static bool read_run(sl_result *result) {
    sl_document *document = result->document;
    sl_case *spec = sl_load_case(document, result->pool);
    result->spec = spec;
    if (!spec || !sl_load_wind(document, result->pool, spec))
        return false;
    const sl_mesh *mesh = spec->solid_count
                              ? &result->mesh
                              : sl_mesh_without_inner_curves(result->pool, &result->mesh);
    if (mesh && mesh != &result->mesh) {
        result->mesh = *mesh;
        result->space =
            sl_space_create(result->pool, &result->mesh, &result->operators, document->error);
    }
    if (!sl_pool_ok(result->pool, document->error))
        return false;
    result->finished = sl_read_integer(document, "/solution", "finished", 0, 1);
    result->snapshot_count =
        sl_read_integer(document, "/solution", "snapshots", 1, SL_MAX_SNAPSHOTS);
    result->times = sl_new(result->pool, double, result->snapshot_count);
    result->fields = sl_field_create(result->pool, result->space, result->spec->stored_count);
    if (!sl_pool_ok(result->pool, document->error))
        return false;
    for (int s = 0; s < result->snapshot_count && !document->failed; s++) {
        const sl_path path = sl_snapshot_path(s, NULL);
        result->times[s] = sl_read_number(document, path.text, "time");
        result->steps = sl_read_integer(document, path.text, "step", 0, SL_MAX_STEPS);
        if (!isfinite(result->times[s]) || (s && result->times[s] <= result->times[s - 1]))
            sl_document_fail(document,
                             "the document is damaged: the times of its snapshots do not rise");
    }
    return !document->failed;
}

static sl_result *read_result(sl_pool *pool, sl_document *document, sl_contents needed,
                              sl_contents most) {
    sl_result *result = sl_new(pool, sl_result, 1);
    if (!sl_pool_ok(pool, document->error))
        return NULL;
    *result =
        (sl_result){.pool = pool, .document = document, .label = document->label, .loaded = -1};
    result->contents = sl_document_has(document, "/case")  ? SL_HAS_RUN
                       : sl_document_has(document, "/ops") ? SL_HAS_OPERATORS
                                                           : SL_HAS_MESH;
    if (needed == SL_HAS_RUN && result->contents == SL_HAS_MESH)
        sl_document_fail(
            document,
            "this document holds a mesh but no run; pass it through sl-ops and sl-run first");
    result->contents = result->contents < most ? result->contents : most;
    if (needed > result->contents)
        result->contents = needed; /* its reader says what is missing */
    if (!sl_load_mesh(document, pool, &result->mesh))
        return NULL;
    if (result->contents == SL_HAS_MESH)
        return result;
    if (!sl_load_operators(document, pool, &result->mesh, &result->operators))
        return NULL;
    result->space = sl_space_create(pool, &result->mesh, &result->operators, document->error);
    return result->space && (result->contents == SL_HAS_OPERATORS || read_run(result)) ? result
                                                                                       : NULL;
}

static sl_document *open_document(sl_pool *pool, const char *path, sl_error *error) {
    if (sl_path_is_stream(path))
        return sl_document_open(pool, path, error);
    const sl_journal journal = sl_journal_of(pool, path, error);
    const bool named = journal.folder == path;
    if (!named && (sl_path_exists(path) || !sl_journal_has(&journal, SL_PART_HISTORY))) {
        if (sl_journal_has(&journal, SL_PART_HISTORY))
            sl_notice(error,
                      "%s: an unfinished run has begun to replace this; to read that, name %s",
                      path, journal.folder);
        return sl_document_open(pool, path, error);
    }
    sl_document *whole = sl_document_scratch(pool, path, error);
    if (whole && sl_journal_join(&journal, whole, false))
        return whole;
    return !named && sl_path_exists(path) ? sl_document_open(pool, path, error)
                                          : NULL; /* it has just finished */
}

sl_result *sl_result_open(sl_pool *pool, const char *path, sl_contents needed, sl_error *error) {
    sl_document *document = open_document(pool, path, error);
    sl_result *result = document ? read_result(pool, document, needed, SL_HAS_RUN) : NULL;
    if (result && result->contents == SL_HAS_RUN && !result->finished)
        sl_notice(error, "%s: this run is unfinished; it has reached t = %.10g", result->label,
                  result->times[result->snapshot_count - 1]);
    return result;
}

sl_result *sl_result_from_bytes(sl_pool *pool, sl_bytes bytes, const char *label,
                                sl_contents needed, sl_error *error) {
    sl_document *document = sl_document_from_bytes(pool, bytes, label, error);
    return document ? read_result(pool, document, needed, SL_HAS_RUN) : NULL;
}

sl_result *sl_result_of_run(sl_pool *pool, sl_document *document) {
    return read_result(pool, document, SL_HAS_RUN, SL_HAS_RUN);
}

sl_result *sl_result_without_run(sl_pool *pool, sl_document *document) {
    return read_result(pool, document, SL_HAS_OPERATORS, SL_HAS_OPERATORS);
}

bool sl_result_or_table(sl_pool *pool, const char *path, sl_contents needed, sl_result **result,
                        sl_table *table, sl_error *error) {
    char first[SL_PEEK];
    const sl_journal journal = sl_journal_of(pool, path ? path : "-", error);
    *result = NULL;
    if (sl_file_peek(path, first)
            ? sl_is_hdf5(first)
            : !sl_path_is_stream(path) && sl_journal_has(&journal, SL_PART_HISTORY))
        return (*result = sl_result_open(pool, path, needed, error)) != NULL;
    sl_bytes bytes;
    const char *label = sl_path_label(path);
    if (!sl_file_read(pool, path, PTRDIFF_MAX, &bytes, error))
        return false;
    if (sl_is_hdf5(bytes.data) || bytes.data[0] == '$')
        return (*result = sl_result_from_bytes(pool, bytes, label, needed, error)) != NULL;
    if (bytes.size > SL_MAX_TABLE_BYTES)
        return sl_fail(error, "%s: larger than the limit of %zu MiB for a table", label,
                       SL_MAX_TABLE_BYTES >> 20);
    char *text = sl_text_decode(pool, bytes.data, bytes.size, error);
    *table = (sl_table){.pool = pool, .label = label};
    return text ? sl_table_parse(table, text, NULL, error)
                : sl_fail(error, "%s: this is neither a document nor a table", label);
}

static void turn_mode(const sl_result *result, double degrees) {
    const int count = result->spec->field_count;
    sl_field_combine(result->space, count, cos(degrees * M_PI / 180), result->mode.fields, 0,
                     result->fields);
    sl_field_combine(result->space, count, -sin(degrees * M_PI / 180),
                     result->mode.fields + sl_at(result->space, count, 0), 1, result->fields);
}

bool sl_result_load(sl_result *result, int snapshot) {
    if (result->mode.number)
        turn_mode(result, result->times[snapshot]);
    else if (snapshot != result->loaded &&
             !sl_load_snapshot(result->document, snapshot, result->space, result->spec->stored,
                               result->fields))
        return false;
    result->loaded = snapshot;
    return true;
}

bool sl_result_sample(const sl_result *result, const sl_locator *locator, int field, size_t count,
                      const sl_vec *points, double *values, sl_error *error) {
#pragma omp parallel for
    for (size_t i = 0; i < count; i++) {
        sl_location at;
        const double distance = sl_locate_nearest(locator, points[i], &at);
        values[i] = distance <= sqrt(result->space->area[at.triangle])
                        ? sl_field_value(result->space, sl_result_field(result, field), at)
                        : NAN;
    }
    for (size_t i = 0; i < count; i++)
        if (isnan(values[i]))
            return sl_fail(error, "%s: its mesh does not reach (%g, %g); the domains differ",
                           result->label, points[i].x, points[i].y);
    return true;
}

bool sl_result_select(const sl_result *result, const char *time, int *first, int *count,
                      sl_error *error) {
    const int last = result->snapshot_count - 1;
    double wanted;
    *count = time && sl_text_same(time, "all") ? last + 1 : 1;
    *first = (time ? sl_text_same(time, "last") : !result->mode.number) ? last : 0;
    if (!time || sl_names_find((const char *[]){"first", "last", "all", NULL}, time) >= 0)
        return true;
    if (!sl_text_number(time, &wanted))
        return sl_fail_usage(error, "--time takes a time, first, last or all, not '%.80s'", time);
    for (int s = 1; s <= last; s++)
        if (fabs(result->times[s] - wanted) < fabs(result->times[*first] - wanted))
            *first = s;
    if (fabs(result->times[*first] - wanted) <= 1e-6 * (result->times[last] - result->times[0]))
        return true;
    if (result->mode.number)
        return sl_fail(
            error,
            "%s: for a mode --time is the phase in degrees, and the nearest that it shows is %g",
            result->label, result->times[*first]);
    return sl_fail(error,
                   "%s: there is no snapshot at t = %g; the nearest is at %.10g, and output.every "
                   "sets their times",
                   result->label, wanted, result->times[*first]);
}
