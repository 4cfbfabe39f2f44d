#include "analysis/convergence.h"
#include "base/machine.h"
#include "cli/tool.h"

#include <limits.h>
#include <math.h>

static const sl_option options[] = {
    {"field", 0, "NAMES", "only velocity, p, c or theta (default: all that can be compared)"},
    {"against", 0, "RUN", "compare with another run, on any mesh, instead of [exact]"},
    {"max", 0, "E", "fail if an error is above E"},
    {"min-order", 0, "Q", "fail if an order is below Q"},
    SL_FORMAT_OPTION,
    SL_OUTPUT_OPTION,
    {0},
};

static bool run(const sl_call *call) {
    sl_convergence study = {.pool = call->pool,
                            .fields = sl_option_list(call, "field"),
                            .against = sl_option_text(call, "against")};
    sl_table table = {.pool = call->pool};
    double most_error = NAN, least_order = NAN;
    if (!study.fields || !sl_option_numbers(call, "max", 1, &most_error) ||
        !sl_option_numbers(call, "min-order", 1, &least_order))
        return false;
    for (int i = 0; i == 0 || i < call->operand_count; i++)
        if (!sl_convergence_add(&study, call->operands[i], call->error))
            return false;
    sl_convergence_table(&study, &table);
    return sl_call_write_table(call, &table) &&
           sl_convergence_check(&study, most_error, least_order, call->error);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-err",
        .summary = "measure errors and orders of convergence",
        .operands = "[RUN]...",
        .description =
            "Prints the L2 error of each run at its final time, against the [exact] "
            "section of its case. The order is taken between successive runs with the "
            "same scheme, transport, degree, viscosity and end: in the mesh size where the "
            "mesh changes, and otherwise in the step.",
        .example = "  sl-err coarse.h5 medium.h5 fine.h5 --field velocity --min-order 2.5",
        .most_operands = INT_MAX,
        .options = options,
        .repeatable = " field ",
        .run = run,
    };
    sl_threads_choose(1, 0);
    return sl_tool_main(&tool, argc, argv);
}
