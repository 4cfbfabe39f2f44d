/* The one place that runs Gmsh. */
#include "mesh/import.h"

#include "base/limits.h"
#include "base/process.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

/* With `assigned`, only where the name stands before a single '='. */
static bool mentions(const char *script, const char *name, bool assigned) {
    for (const char *at = strstr(script, name); at; at = strstr(at + 1, name)) {
        const char *rest = at + strlen(name), *next = rest + strspn(rest, " \t");
        const int before = at > script ? (unsigned char)at[-1] : ' ', after = (unsigned char)*rest;
        if (!isalnum(before) && before != '_' && !isalnum(after) && after != '_' &&
            (!assigned || (next[0] == '=' && next[1] != '=')))
            return true;
    }
    return false;
}

/* Gmsh takes any name in silence, and a plain assignment in the file overrides it. */
static bool is_parameter(const char *script, const char *name) {
    const bool declares = strstr(script, "DefineConstant") || strstr(script, "Exists");
    return mentions(script, "Include", false) ||
           (mentions(script, name, false) && (declares || !mentions(script, name, true)));
}

/* Appends -setnumber NAME VALUE, neither of which can be taken for anything else. */
static bool add_parameter(sl_pool *pool, const char *script, const char *parameter,
                          const char **arguments, sl_error *error) {
    size_t length = 0;
    double value;
    while (isalnum((unsigned char)parameter[length]) || parameter[length] == '_')
        length++;
    if (!length || parameter[length] != '=' || !sl_text_number(parameter + length + 1, &value))
        return sl_fail_usage(error, "--set takes NAME=NUMBER, not '%.80s'", parameter);
    arguments[0] = "-setnumber";
    arguments[1] = sl_pool_text(pool, parameter, length);
    arguments[2] = sl_pool_format(pool, "%.17g", value);
    if (!sl_pool_ok(pool, error))
        return false;
    return is_parameter(script, arguments[1]) ||
           sl_fail(error, "there is no parameter '%s'; declare it with DefineConstant[%s = ...];",
                   arguments[1], arguments[1]);
}

/* Gmsh's first error, without its heading. */
static const char *complaint(char *log) {
    for (char *line; (line = sl_text_line(&log));)
        if (strncmp(line, "Error", 5) == 0)
            return line + 5 + strspn(line + 5, " :");
    return NULL;
}

bool sl_geo_mesh(sl_pool *pool, const char *path, const char *const *parameters, sl_bytes *bytes,
                 sl_error *error) {
    sl_bytes script;
    const char *folder = sl_file_read(pool, path, SL_MAX_TABLE_BYTES, &script, error)
                             ? sl_folder_temporary(pool, error)
                             : NULL;
    if (!folder)
        return false;
    size_t count = 0;
    while (parameters[count])
        count++;
    const char *output = sl_pool_format(pool, "%s/mesh.msh", folder),
               *input = sl_pool_format(pool, "%s%s", *path == '-' ? "./" : "", path);
    const char *fixed[] = {"gmsh", input,     "-2",    "-nt",  "1",  "-v",
                           "2",    "-format", "msh41", "-bin", "-o", output};
    const size_t fixed_count = sizeof fixed / sizeof *fixed;
    const char **arguments = sl_new(pool, const char *, fixed_count + 3 * count + 1);
    if (!sl_pool_ok(pool, error))
        return false;
    memcpy(arguments, fixed, sizeof fixed);
    for (size_t i = 0; i < count; i++)
        if (!add_parameter(pool, script.data, parameters[i], arguments + fixed_count + 3 * i,
                           error))
            return sl_fail_at(error, "%s", path);

    bool succeeded;
    char *log;
    if (!sl_process_run(pool, &(sl_process){arguments, "gmsh", -1}, &succeeded, &log, error))
        return false;
    const char *cause = complaint(log);
    if (cause || !succeeded || !sl_path_exists(output))
        return sl_fail(error, "%s: Gmsh failed: %s", path, cause ? cause : "it wrote no mesh");
    return sl_file_read(pool, output, SL_MAX_MESH_BYTES, bytes, error);
}
