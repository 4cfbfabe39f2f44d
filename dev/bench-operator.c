/* The rate of the operator K beside the measured peak of multiply-adds and the memory bandwidth,
 * on one thread. The three are timed in turn, several times, and a row is printed for each round.
 */
#include "base/machine.h"
#include "cli/tool.h"
#include "io/result.h"
#include "space/field.h"

static double peak_rate(const sl_kernels *kernels) {
    double sink = 0.5;
    const double start = sl_wall_seconds(), flops = kernels->burn(20000000, &sink);
    return flops / (sl_wall_seconds() - start);
}

static double bandwidth(const sl_kernels *kernels, size_t size, const double *x, double *y) {
    const double start = sl_wall_seconds();
    kernels->combine(size, 1, x, 1, y);
    return 3.0 * sizeof(double) * (double)size / (sl_wall_seconds() - start);
}

static double seconds_per_triangle(const sl_system *system, const double *x, double *y) {
    const int triangles = system->stiffness->space->triangles, repeats = 1 + 2000000 / triangles;
    const double start = sl_wall_seconds();
    for (int i = 0; i < repeats; i++)
        sl_system_apply(system, x, y);
    return (sl_wall_seconds() - start) / repeats / triangles;
}

static bool run(const sl_call *call) {
    const size_t stream_size = (size_t)1 << 25;
    const sl_result *input =
        sl_result_open(call->pool, call->operands[0], SL_HAS_OPERATORS, call->error);
    const sl_stiffness *stiffness =
        input ? sl_stiffness_create(call->pool, input->space, call->error) : NULL;
    if (!stiffness)
        return false;
    const sl_space *space = input->space;
    const sl_system system = {stiffness, 1,
                              sl_new(call->pool, sl_constraint, space->boundary_count), 0, 1};
    double *x = sl_field_create(call->pool, space, 2),
           *stream = sl_new(call->pool, double, 2 * stream_size);
    if (!sl_pool_ok(call->pool, call->error))
        return false;
    for (size_t i = 0; i < space->size; i++)
        x[i] = (int)(i % (size_t)space->stride) < space->count ? sin((double)i) : 0;
    for (size_t i = 0; i < 2 * stream_size; i++)
        stream[i] = 1;

    sl_table table = {.pool = call->pool};
    for (const char *const *name =
             (const char *[]){"kernels", "degree", "triangles", "ns_per_triangle", "gflops",
                              "peak_gflops", "bandwidth_gb", NULL};
         *name; name++)
        sl_table_add_column(&table, *name);
    for (int round = 0; round < 9; round++) {
        const double seconds = seconds_per_triangle(&system, x, x + space->size);
        sl_table_add_text(&table, space->kernels->name);
        sl_table_add_number(&table, space->degree);
        sl_table_add_number(&table, space->triangles);
        sl_table_add_number(&table, 1e9 * seconds);
        sl_table_add_number(&table, 1e-9 * sl_stiffness_flops(stiffness) / seconds);
        sl_table_add_number(&table, 1e-9 * peak_rate(space->kernels));
        sl_table_add_number(
            &table, 1e-9 * bandwidth(space->kernels, stream_size, stream, stream + stream_size));
    }
    return sl_call_write_table(call, &table);
}

int main(int argc, char **argv) {
    static const sl_option options[] = {SL_FORMAT_OPTION, SL_OUTPUT_OPTION, {0}};
    const sl_tool tool = {.name = "bench-operator",
                          .summary = "time the operator K",
                          .operands = "[DOCUMENT]",
                          .description =
                              "Times K on the mesh and degree of a document from sl-ops.",
                          .example = "  bench-operator ops.h5",
                          .most_operands = 1,
                          .options = options,
                          .run = run};
    sl_threads_choose(1, 0);
    return sl_tool_main(&tool, argc, argv);
}
