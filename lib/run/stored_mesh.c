#include "run/stored_mesh.h"

#include "io/journal.h"
#include "io/stored_wind.h"
#include "mesh/likeness.h"

#include <string.h>

static const char *first_command(const sl_result *result) {
    char *history = sl_read_text(result->document, result->pool, "/", "history");
    return strsep(&history, "\n");
}

/* Or NULL, as in format versions 1 and 2. */
static const char *digest_of(const sl_result *result) {
    return sl_has_attribute(result->document, "/mesh", "input_digest")
               ? sl_read_text(result->document, result->pool, "/mesh", "input_digest")
               : NULL;
}

static bool has_same_input(const sl_result *stored, const sl_result *input) {
    const char *then = digest_of(stored), *now = digest_of(input);
    return strcmp(first_command(stored), first_command(input)) == 0 &&
           (!then || (now && strcmp(then, now) == 0)) &&
           sl_mesh_same_domain(&stored->mesh, &input->mesh);
}

static sl_result *open_stored(sl_pool *pool, const char *path, sl_error *error) {
    const sl_journal journal = sl_journal_of(pool, path, error);
    sl_document *document = sl_journal_has(&journal, SL_PART_CHECKPOINT)
                                ? sl_journal_open(&journal, pool, SL_PART_BASE)
                            : sl_path_exists(path) ? sl_document_open(pool, path, error)
                                                   : NULL;
    return document ? sl_result_without_run(pool, document) : NULL;
}

/* What is wrong with the stored run is told when it is loaded. */
const sl_result *sl_input_for_resuming(sl_pool *pool, const sl_result *input, const char *path,
                                       sl_error *error) {
    sl_pool scratch = {0};
    const sl_result *stored =
        sl_output_is_direct(path) ? NULL : open_stored(&scratch, path, &(sl_error){0});
    const bool serves = stored && stored->space->degree == input->space->degree &&
                        !sl_mesh_same(&stored->mesh, &input->mesh) && has_same_input(stored, input);
    sl_pool_destroy(&scratch);
    if (!serves)
        return input;
    sl_notice(error,
              "%s: the same sl-mesh command now gives another mesh of this domain; the run goes on "
              "with its own",
              path);
    return open_stored(pool, path, error);
}

bool sl_case_for_resuming(sl_pool *pool, sl_case *spec, const char *path, sl_error *error) {
    const sl_result *stored =
        !(spec->wind_from || spec->has_wall_means) || sl_output_is_direct(path)
            ? NULL
            : open_stored(pool, path, error);
    if (stored && !sl_has_attribute(stored->document, "/case", "wall_means"))
        sl_case_drop_wall_means(spec);
    return !stored || !sl_document_has(stored->document, "/case/wind") ||
           sl_load_wind(stored->document, pool, spec);
}
