#include "analysis/figures.h"
#include "analysis/info.h"
#include "cli/tool.h"
#include "io/modes.h"

static const sl_option options[] = {
    {"history", 0, NULL, "print a run's history instead, one row for each step"},
    {"figures", 0, NULL, "print the figures of a run's case instead"},
    {"modes", 0, NULL, "print the modes that sl-modes has found instead"},
    {"case", 0, NULL, "print the case of a run instead, with --set applied"},
    SL_FORMAT_OPTION,
    SL_OUTPUT_OPTION,
    {0},
};

static bool run(const sl_call *call) {
    const bool history = sl_option_text(call, "history"), case_text = sl_option_text(call, "case"),
               figures = sl_option_text(call, "figures"), modes = sl_option_text(call, "modes");
    if (history + case_text + figures + modes > 1)
        return sl_fail_usage(call->error,
                             "give only one of --history, --figures, --modes and --case");
    if (!history && !figures && !modes && sl_option_text(call, "format"))
        return sl_fail_usage(call->error, "--format is for --history, --figures and --modes");
    sl_result *result = sl_result_open(
        call->pool, call->operands[0],
        history || case_text || figures || modes ? SL_HAS_RUN : SL_HAS_MESH, call->error);
    sl_table table = {.pool = call->pool};
    if (!result)
        return false;
    if (figures && !result->spec->figure_count)
        return sl_fail(call->error, "%s: its case has no [figure] section", result->label);
    if (figures)
        return sl_figures_table(result, &table, call->error) && sl_call_write_table(call, &table);
    if (modes)
        return sl_modes_table(result, &table) && sl_call_write_table(call, &table);
    if (history)
        return sl_info_history(result, &table) && sl_call_write_table(call, &table);
    sl_output *output = sl_output_open(call->pool, sl_option_text(call, "output"), call->error);
    if (output && case_text)
        fputs(sl_read_text(result->document, call->pool, "/case", "text"), output->stream);
    return output && (case_text || sl_info_write(result, output->stream)) &&
           sl_output_commit(output, call->error);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-info",
        .summary = "describe a document",
        .operands = "[DOCUMENT]",
        .description = "Prints lines of key and value: the size and quality of the mesh, its "
                       "boundaries, the state of the run, and the commands that made the document.",
        .example =
            "  sl-mesh domain.geo | sl-info\n  sl-info run.h5 --history | sl-plot -o history.png",
        .most_operands = 1,
        .options = options,
        .run = run,
    };
    return sl_tool_main(&tool, argc, argv);
}
