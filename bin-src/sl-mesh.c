#include "base/limits.h"
#include "base/text.h"
#include "cli/tool.h"
#include "io/store.h"
#include "mesh/curve.h"
#include "mesh/import.h"
#include "mesh/mend.h"
#include "mesh/order.h"
#include "mesh/refine.h"

#include <limits.h>

static const sl_option options[] = {
    {"refine", 0, "N", "cut each triangle into N x N"},
    {"periodic", 0, "WHICH",
     "glue the sides x, y or xy of the bounding box, or the boundaries NAME:NAME, or none; may be "
     "repeated (default: the file's $Periodic)"},
    {"set", 0, "NAME=VALUE", "set a parameter of a .geo file; may be repeated"},
    {"surface", 0, "NAME", "keep only this physical surface; may be repeated"},
    {"wall", 0, "NAME", "open this inner curve into a boundary with two faces; may be repeated"},
    {"straight", 0, NULL, "put a chord in the place of each curved side"},
    SL_OUTPUT_OPTION,
    {0},
};

static bool keep_curves(sl_pool *pool, sl_mesh *mesh, const char *label, sl_error *error) {
    const int triangles = mesh->triangle_count;
    sl_mending mending = {0};
    if (!sl_mesh_mend(pool, mesh, &mending, error))
        return false;
    if (mending.swaps + mending.moves + mending.splits)
        sl_notice(error,
                  "%s: to keep the curves, as at (%g, %g), %d edge(s) were swapped, %d node(s) "
                  "moved and %d side(s) split, which adds %d triangle(s) to %d",
                  label, mending.place.x, mending.place.y, mending.swaps, mending.moves,
                  mending.splits, mesh->triangle_count - triangles, triangles);
    const int curves = mesh->curve_count;
    sl_vec place = {0, 0};
    const int dropped = sl_mesh_drop_unsound_curves(mesh, &place);
    if (dropped)
        sl_notice(
            error,
            "%s: warning: %d of %d curved sides, one at (%g, %g), have no room in their triangles "
            "and are left straight; there the wall is of second order, and slip is wrong; "
            "use shorter sides there",
            label, dropped, curves, place.x, place.y);
    return true;
}

static bool run(const sl_call *call) {
    const char *path = call->operands[0], *label = sl_path_label(path);
    const char **parameters = sl_option_all(call, "set"),
               **periodic = sl_option_all(call, "periodic");
    const sl_mesh_choices choices = {periodic, sl_option_all(call, "surface"),
                                     sl_option_all(call, "wall")};
    const bool is_geo = path && sl_text_ends(path, ".geo"),
               curved = !sl_option_text(call, "straight");
    int refine = 1;
    if (!parameters || !periodic || !choices.surfaces || !choices.walls ||
        !sl_option_integer(call, "refine", 1, INT_MAX, &refine))
        return false;
    if (parameters[0] && !is_geo)
        return sl_fail_usage(call->error, "--set is for .geo files");
    sl_document *output =
        sl_document_create(call->pool, sl_option_text(call, "output"), call->error);
    sl_mesh_files files = {0};
    sl_mesh mesh;
    if (!output ||
        !(is_geo
              ? sl_geo_mesh(call->pool, path, &(sl_geo_request){parameters, !periodic[0], curved},
                            &files, call->error)
              : sl_file_read(call->pool, path, SL_MAX_MESH_BYTES, &files.mesh, call->error)))
        return false;
    const uint64_t input = is_geo ? files.digest : sl_bytes_digest(files.mesh);
    if (!sl_mesh_import(call->pool, files, label, choices, &mesh, call->error))
        return false;
    if (!curved) {
        mesh.curve_count = 0;
        sl_mesh_index_curves(&mesh);
    }
    if (!keep_curves(call->pool, &mesh, label, call->error) ||
        !sl_mesh_refine(call->pool, &mesh, refine, call->error) ||
        !keep_curves(call->pool, &mesh, label, call->error) || !sl_mesh_order(&mesh, call->error))
        return sl_fail_at(call->error, "%s", label);
    sl_document_inherit(NULL, output, call->command);
    sl_store_mesh(output, &mesh);
    sl_store_input_digest(output, input);
    return sl_document_commit(output);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-mesh",
        .summary = "make the staggered mesh from a Gmsh file",
        .operands = "[FILE.msh | FILE.geo]",
        .description =
            "Reads a Gmsh mesh, or has Gmsh mesh a .geo file, and writes a document "
            "with the triangles, curves, boundary names, periodic edges and dual mesh. A .geo "
            "file is a program which Gmsh runs, so use only those that you trust.",
        .example = "  sl-mesh square.geo --refine 2 -o mesh.h5",
        .most_operands = 1,
        .options = options,
        .repeatable = " set periodic surface wall ",
        .run = run,
    };
    return sl_tool_main(&tool, argc, argv);
}
