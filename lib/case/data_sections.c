#include "case/data_sections.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "case/case.h"
#include "case/parser.h"

#include <string.h>

const char *sl_case_path_of(sl_pool *pool, const sl_ini_entry *entry, const char *case_path) {
    const bool is_here = strncmp(entry->origin, "--set ", 6) == 0 || *entry->value == '/';
    return sl_pool_format(pool, "%.*s%s", is_here ? 0 : (int)(sl_path_name(case_path) - case_path),
                          case_path, entry->value);
}

bool sl_inline_data_files(sl_ini *ini, const char *case_path, sl_error *error) {
    for (int s = 0; s < ini->section_count; s++) {
        const sl_ini_entry *file = sl_ini_find(ini, s, "file"),
                           *columns = sl_ini_find(ini, s, "columns");
        if (!file || !sl_text_same(ini->sections[s].kind, "data"))
            continue;
        const char *origin = file->origin;
        const bool set = strncmp(origin, "--set ", 6) == 0;
        if (!set && sl_ini_find(ini, s, "values"))
            return sl_fail(error, "%s: give 'file' or 'values', not both", origin);

        const char *path = sl_case_path_of(ini->pool, file, case_path),
                   *values =
                       sl_pool_ok(ini->pool, error)
                           ? sl_data_text(ini->pool, path, columns ? columns->value : NULL, error)
                           : NULL;
        if (!values)
            return sl_fail_at(error, "%s", origin);
        sl_ini_remove(ini, file);
        sl_ini_remove(ini, sl_ini_find(ini, s, "columns"));
        if (!sl_ini_put(ini, (sl_ini_entry){s, "values", values, origin, false}, error))
            return false;
        if (sl_ini_size(ini) > SL_MAX_CASE_BYTES)
            return sl_fail(
                error, "%s: with this table the case is past the limit of %zu MiB; use fewer rows",
                origin, SL_MAX_CASE_BYTES >> 20);
    }
    return true;
}

static void read_section(sl_values *in, sl_data *data) {
    static const char *const ways[] = {"linear", "cubic", NULL};
    const sl_ini_entry *values = sl_values_entry(in, "values");
    int cubic = 0;
    sl_values_choice(in, "interpolation", ways, &cubic);
    if (sl_names_find(sl_function_names, data->name) >= 0 ||
        !sl_check_definition_name(in->scope, data->name, &(sl_error){0}))
        sl_values_fail(in, NULL,
                       "'%.60s' cannot name a function; use letters, digits and _, and no name "
                       "that is built in",
                       data->name);
    if (!values)
        sl_values_fail(in, NULL, "[data] needs 'file', a table of two columns, or 'values'");
    else if (!in->failed && !sl_data_parse(in->scope->pool, values->value, cubic, data, in->error))
        sl_values_fail(in, values, "%s", in->error->message);
}

void sl_read_data_sections(sl_values *in) {
    sl_scope *scope = in->scope;
    scope->data = sl_new(scope->pool, sl_data, in->ini->section_count);
    in->failed = in->failed || !sl_pool_ok(scope->pool, in->error);
    for (in->section = 0; in->section < in->ini->section_count && !in->failed; in->section++)
        if (sl_text_same(in->ini->sections[in->section].kind, "data")) {
            scope->data[scope->data_count].name = in->ini->sections[in->section].name;
            read_section(in, &scope->data[scope->data_count++]);
        }
}
