#include "cli/tool.h"
#include "io/store.h"

static const sl_option options[] = {
    {"degree", 'p', "P",
     "the polynomial degree, from 0 to 8 (default: 4, which usually reaches a given error "
     "soonest)"},
    SL_OUTPUT_OPTION,
    {0},
};

static bool run(const sl_call *call) {
    int degree = 4;
    sl_mesh mesh;
    sl_operators operators;
    if (!sl_option_integer(call, "degree", 0, SL_MAX_DEGREE, &degree))
        return false;
    sl_document *output =
        sl_document_create(call->pool, sl_option_text(call, "output"), call->error);
    sl_document *input =
        output ? sl_document_open(call->pool, call->operands[0], call->error) : NULL;
    if (!input || !sl_load_mesh(input, call->pool, &mesh) ||
        !sl_operators_create(call->pool, &mesh, degree, &operators, call->error))
        return false;
    sl_document_inherit(input, output, call->command);
    sl_document_copy(input, "/mesh", output, "/mesh");
    sl_store_operators(output, &mesh, &operators);
    return sl_document_commit(output);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-ops",
        .summary = "add the discrete operators to a mesh",
        .operands = "[DOCUMENT]",
        .description = "Adds to a mesh from sl-mesh the mass, gradient, divergence and projection "
                       "operators of one degree, with their quadrature and geometric factors.",
        .example = "  sl-mesh square.geo | sl-ops -o ops.h5",
        .most_operands = 1,
        .options = options,
        .run = run,
    };
    return sl_tool_main(&tool, argc, argv);
}
