#include "io/stored_wind.h"

#include "base/file.h"
#include "io/store.h"

#include <string.h>

enum { PARTS = 4 };
static const char *const kept[PARTS] = {"/case/wind/mesh", "/case/wind/ops", "/case/wind/case",
                                        "/case/wind/state"};

static sl_path own_path(int part, int snapshot) {
    static const sl_path paths[] = {{"/mesh"}, {"/ops"}, {"/case"}};
    return part < PARTS - 1 ? paths[part] : sl_snapshot_path(snapshot, NULL);
}

bool sl_read_wind(sl_pool *pool, sl_case *spec, const char *case_path, sl_error *error) {
    const sl_ini_entry *from = spec->wind_from;
    if (!from || spec->stored_wind)
        return true;
    const char *path = sl_case_path_of(pool, from, case_path);
    if (!sl_pool_ok(pool, error))
        return false;
    if (sl_path_is_stream(path))
        return sl_fail(error, "%s: 'from' takes a file", from->origin);
    sl_result *flow = sl_result_open(pool, path, SL_HAS_RUN, error);
    if (!flow || !sl_result_load(flow, flow->snapshot_count - 1))
        return sl_fail_at(error, "%s", from->origin);
    spec->stored_wind = flow->spec->has_flow ? flow : flow->spec->stored_wind;
    return spec->stored_wind ||
           sl_fail(error, "%s: %s has no flow; name a run of navier-stokes or boussinesq",
                   from->origin, path);
}

void sl_store_wind(sl_document *document, const sl_result *flow) {
    sl_document_group(document, "/case/wind");
    for (int part = 0; part < PARTS; part++)
        sl_document_copy(flow->document, own_path(part, flow->loaded).text, document, kept[part]);
}

bool sl_load_wind(sl_document *document, sl_pool *pool, sl_case *spec) {
    if (!spec->wind_from)
        return true;
    sl_document *own = sl_document_scratch(
        pool, sl_pool_format(pool, "%s:/case/wind", document->label), document->error);
    if (!own || !sl_pool_ok(pool, document->error))
        return false;
    sl_document_group(own, "/solution");
    for (int part = 0; part < PARTS; part++)
        sl_document_copy(document, kept[part], own, own_path(part, 0).text);
    sl_store_summary(own, 1, true);
    if (sl_document_has(own, "/case/wind"))
        sl_document_fail(own, "the document is damaged: its wind has a wind");
    sl_result *flow = own->failed || document->failed ? NULL : sl_result_of_run(pool, own);
    if (flow && !flow->spec->has_flow)
        sl_document_fail(own, "the document is damaged: its wind has no flow");
    spec->stored_wind = flow;
    return flow && sl_result_load(flow, 0);
}
