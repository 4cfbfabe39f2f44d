#include "adapt/remesh.h"
#include "base/machine.h"
#include "cli/tool.h"
#include "mesh/curve.h"

enum { FEW_SNAPSHOTS = 8 };

static const sl_option options[] = {
    {"error", 0, "E",
     "make each triangle's highest modes about E of the field's spread (default: 1e-3)"},
    {"triangles", 0, "N", "make about N triangles; with --error, at least about N"},
    SL_OUTPUT_OPTION,
    {0},
};

static bool read_wish(const sl_call *call, sl_mesh_wish *wish) {
    int triangles = 0;
    if (!sl_option_integer(call, "triangles", 1, SL_MAX_TRIANGLES, &triangles))
        return false;
    *wish = (sl_mesh_wish){triangles ? 0 : 1e-3, triangles};
    if (!sl_option_numbers(call, "error", 1, &wish->error))
        return false;
    return !sl_option_text(call, "error") || (wish->error > 0 && wish->error < 1) ||
           sl_fail_usage(call->error, "--error must be between 0 and 1");
}

static bool run(const sl_call *call) {
    sl_mesh_wish wish;
    sl_sizing sizing;
    sl_mesh mesh;
    sl_vec place = {0, 0};
    sl_document *output =
        read_wish(call, &wish)
            ? sl_document_create(call->pool, sl_option_text(call, "output"), call->error)
            : NULL;
    sl_result *input =
        output ? sl_result_open(call->pool, call->operands[0], SL_HAS_RUN, call->error) : NULL;
    if (!input || !sl_sizing_create(call->pool, input, &sizing, call->error))
        return false;
    if (!sl_remesh(call->pool, &sizing, wish, &mesh, call->error))
        return sl_fail_at(call->error, "%s", input->label);
    if (sl_mesh_drop_unsound_curves(&mesh, &place))
        return sl_fail(
            call->error,
            "%s: the curve near (%g, %g) has no room in the new mesh; ask for a finer one",
            input->label, place.x, place.y);
    if (input->spec->time.steady == 0 && input->snapshot_count < FEW_SNAPSHOTS)
        sl_notice(call->error,
                  "%s: the mesh serves only the run's %d snapshot(s); set output.every to serve "
                  "the times between",
                  input->label, input->snapshot_count);
    sl_notice(call->error, "%d triangles in place of %d", mesh.triangle_count,
              input->mesh.triangle_count);
    sl_document_inherit(input->document, output, call->command);
    sl_store_mesh(output, &mesh);
    return sl_document_commit(output);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-adapt",
        .summary = "make a mesh with its triangles where a run needs them",
        .operands = "[RUN]",
        .description =
            "Refines and coarsens the mesh of a run, which may be unfinished, by the error "
            "that its snapshots show. Curves, corners, names, periodic pairs and inner "
            "walls are kept. One call makes edges at most four times shorter, or twice as long.",
        .example = "  sl-adapt run.h5 --error 1e-3 | sl-ops -p 5 | sl-run case.ini > better.h5",
        .most_operands = 1,
        .options = options,
        .run = run,
    };
    sl_threads_choose(1, 0);
    return sl_tool_main(&tool, argc, argv);
}
