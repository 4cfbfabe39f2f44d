/* The one place that runs Gmsh. It reads the user's file and then one of ours, which meshes unless
 * the first has, and saves in our format whatever the first has asked for. */
#include "mesh/import.h"

#include "base/limits.h"
#include "base/output.h"
#include "base/process.h"
#include "base/text.h"
#include "mesh/geo_scan.h"

#include <ctype.h>
#include <string.h>

enum { MOST_WARNINGS = 5 };

static const char ending[] = "If (%d || Mesh.NbTriangles + Mesh.NbQuadrangles == 0)\n"
                             "  Mesh 2;\n"
                             "EndIf\n"
                             "Mesh.Format = 1;\n"
                             "Mesh.MshFileVersion = 4.1;\n"
                             "Mesh.Binary = 1;\n"
                             "Mesh.PartitionSplitMeshFiles = 0;\n"
                             "Save \"/dev/fd/3\";\n%s";

/* The lines once more, at high order. Without the surfaces that costs next to nothing. */
static const char save_curves[] = "Delete { Surface{:}; }\n"
                                  "Mesh.HighOrderOptimize = 0;\n"
                                  "Mesh.SecondOrderLinear = 0;\n"
                                  "SetOrder 10;\n"
                                  "Mesh.SaveAll = 1;\n"
                                  "Save \"/dev/fd/3\";\n";

/* Moves the second file of the output, if it is there and whole, to `curves`. */
static sl_mesh_files split(sl_bytes output, bool whole) {
    static const char opening[] = "\n$MeshFormat\n4.1 1 ";
    for (size_t at = 0; at + sizeof opening < output.size; at++)
        if (output.data[at] == '\n' && memcmp(output.data + at, opening, sizeof opening - 1) == 0)
            return (sl_mesh_files){
                {output.data, at + 1}, {output.data + at + 1, whole ? output.size - at - 1 : 0}, 0};
    return (sl_mesh_files){.mesh = output};
}

/* Appends -setnumber NAME VALUE, neither of which can be taken for anything else. */
static bool add_parameter(sl_pool *pool, const char *path, const char *script,
                          const char *parameter, const char **arguments, sl_error *error) {
    size_t length = 0;
    double value;
    while (isalnum((unsigned char)parameter[length]) || parameter[length] == '_')
        length++;
    if (!length || parameter[length] != '=' || !sl_text_number(parameter + length + 1, &value))
        return sl_fail_usage(error, "--set takes NAME=NUMBER, not '%.80s'", parameter);
    const char *name = arguments[1] = sl_pool_text(pool, parameter, length);
    arguments[0] = "-setnumber";
    arguments[2] = sl_pool_format(pool, "%.17g", value);
    if (!sl_pool_ok(pool, error))
        return false;
    const sl_parameter_use use = sl_geo_parameter_use(path, script, name);
    if (use == SL_PARAMETER_UNREAD)
        sl_notice(error, "%s: warning: the parameter '%s' is declared but never used", path, name);
    if (use == SL_PARAMETER_ASSIGNED)
        return sl_fail(error,
                       "the file assigns '%s' itself, which would undo --set; write "
                       "DefineConstant[%s = ...]; in place of that",
                       name, name);
    return use != SL_PARAMETER_ABSENT ||
           sl_fail(error, "there is no parameter '%s'; declare it with DefineConstant[%s = ...];",
                   name, name);
}

/* The file for Gmsh to read. A mended copy lies beside it if that can be written, since its paths
 * start from its own folder. */
static const char *input_for(sl_pool *pool, const char *path, const char *script,
                             const char *folder, sl_error *error) {
    const char *dot = *path == '-' ? "./" : "", *name = sl_path_name(path);
    char *copy = sl_geo_mended(pool, script);
    if (!copy)
        return sl_pool_format(pool, "%s%s", dot, path);
    const char *beside = sl_pool_format(pool, "%s%.*s.%s.geo", dot, (int)(name - path), path,
                                        sl_path_name(folder)),
               *apart = sl_pool_format(pool, "%s/copy.geo", folder);
    const sl_bytes content = {copy, strlen(copy)};
    if (!sl_pool_ok(pool, error))
        return NULL;
    return sl_file_temporary(pool, beside, content, error)  ? beside
           : sl_file_temporary(pool, apart, content, error) ? apart
                                                            : NULL;
}

/* What follows a heading such as "Warning : ", or NULL. */
static const char *message_of(const char *line, const char *heading) {
    return strncmp(line, heading, strlen(heading)) == 0
               ? line + strlen(heading) + strspn(line + strlen(heading), " :")
               : NULL;
}

/* What Gmsh says of every periodic mesh, and its summary of what it has said already. */
static bool is_routine(const char *warning) {
    static const char *const texts[] = {"ANN support",        "-----",      "error summary",
                                        "Check the full log", "Aborting '", NULL};
    const char *count = warning + strspn(warning, " 0123456789");
    for (int i = 0; texts[i]; i++)
        if (strstr(warning, texts[i]))
            return true;
    return count > warning &&
           (strncmp(count, "warning", 7) == 0 || strncmp(count, "error", 5) == 0);
}

/* Gmsh logs a Periodic Curve that does not fit as mere information, and meshes it as two walls. */
static bool read_log(char *log, const char *path, bool periodic_counts, sl_error *error) {
    const char *warnings[MOST_WARNINGS + 1] = {NULL};
    int count = 0, more = 0;
    for (char *line; (line = sl_text_line(&log));) {
        const char *fault = message_of(line, "Error"), *info = message_of(line, "Info"),
                   *warning = message_of(line, "Warning");
        if (fault)
            return sl_fail(error, "%s: Gmsh failed: %s", path, fault);
        if (info && strstr(info, "Error in transformation") && periodic_counts)
            return sl_fail(error,
                           "%s: a Periodic Curve does not fit, so Gmsh has dropped it: %s; mend "
                           "its Translate, or choose with --periodic",
                           path, info);
        if (!warning || is_routine(warning) || sl_names_find(warnings, warning) >= 0)
            continue;
        if (count < MOST_WARNINGS)
            warnings[count++] = warning;
        else
            more++;
    }
    for (int i = 0; i < count; i++)
        sl_notice(error, "%s: warning: Gmsh says: %s", path, warnings[i]);
    if (more)
        sl_notice(error, "%s: Gmsh has %d more warnings; run it on the file to see them", path,
                  more);
    return true;
}

/* Once the mesh is saved, only its curves can be lost. */
static bool take_files(sl_process_outcome gmsh, const char *path, const sl_geo_request *request,
                       sl_mesh_files *files, sl_error *error) {
    char *saved = strstr(gmsh.log, "Done writing '/dev/fd/3'");
    *files = split(gmsh.result, gmsh.succeeded && saved && !strstr(saved, "\nError"));
    if (saved)
        *saved = '\0';
    if (!read_log(gmsh.log, path, request->periodic_counts, error))
        return false;
    if (!gmsh.succeeded && !saved)
        return sl_fail(error, "%s: Gmsh crashed or was killed; run it on the file to see why",
                       path);
    if (!files->mesh.size)
        return sl_fail(error,
                       "%s: Gmsh ended before it had saved the mesh; take Exit out of the files "
                       "that this one includes",
                       path);
    if (request->curved && !files->curves.size)
        sl_notice(error,
                  "%s: warning: Gmsh could not follow the curves, so they may be polygons; "
                  "--straight accepts that",
                  path);
    return true;
}

bool sl_geo_mesh(sl_pool *pool, const char *path, const sl_geo_request *request,
                 sl_mesh_files *files, sl_error *error) {
    sl_bytes script;
    const char *folder = sl_file_read(pool, path, SL_MAX_TABLE_BYTES, &script, error)
                             ? sl_folder_temporary(pool, error)
                             : NULL,
               *input = folder ? input_for(pool, path, script.data, folder, error) : NULL;
    if (!input)
        return pool->failed && sl_out_of_memory(error);
    size_t count = 0;
    while (request->parameters[count])
        count++;
    char *text = sl_pool_format(pool, ending, !sl_geo_meshes_itself(path, script.data),
                                request->curved ? save_curves : "");
    const char *ours = sl_pool_format(pool, "%s/save.geo", folder),
               *options = sl_pool_format(pool, "%s%s.opt", *path == '-' ? "./" : "", path),
               *home = sl_pool_format(pool, "GMSH_HOME=%s",
                                      folder); /* so that no saved option counts */
    const char **arguments = sl_new(pool, const char *, 3 * count + 10), **next = arguments;
    if (!sl_pool_ok(pool, error) ||
        !sl_file_temporary(pool, ours, (sl_bytes){text, strlen(text)}, error))
        return false;
    for (const char *const *word =
             (const char *[]){"gmsh", "-parse_and_exit", "-nt", "1", "-v", "4", input, NULL};
         *word; word++)
        *next++ = *word;
    if (sl_path_exists(options))
        sl_notice(error, "%s: Gmsh also reads the options in %s.opt, which can change the mesh",
                  path, path);
    if (sl_path_exists(options) && !sl_path_same(input, path))
        *next++ = options;
    *next++ = ours;
    for (size_t i = 0; i < count; i++)
        if (!add_parameter(pool, path, script.data, request->parameters[i], next + 3 * i, error))
            return sl_fail_at(error, "%s", path);

    sl_process_outcome gmsh;
    const bool ok =
        sl_process_run(pool, &(sl_process){arguments, "gmsh", home, 3, 0}, &gmsh, error) &&
        take_files(gmsh, path, request, files, error);
    files->digest = sl_bytes_digest(script);
    return ok;
}
