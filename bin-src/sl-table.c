#include "analysis/query.h"
#include "base/machine.h"
#include "cli/tool.h"

#include <limits.h>
#include <string.h>

static const sl_option options[] = {
    {"add", 0, "NAME=FORMULA", "add or replace a column; formulas name columns"},
    {"label", 0, "NAME=TEXT", "add a first column with one text"},
    {"where", 0, "CONDITION", "keep the rows where a formula is true, or where COLUMN=TEXT"},
    {"join", 0, "TABLE",
     "extend each row by the rows of TABLE that agree in the columns they share"},
    {"reduce", 0, "NAME=KIND(FORMULA)",
     "reduce the rows to one; KIND is min, max, sum, mean, median, first or last; or, over the "
     "column t or as KIND(FORMULA, COLUMN), average, integral, frequency, peak, trough, argmax, "
     "argmin, zero, rise, "
     "fall or growth; neighbouring --reduce act together"},
    {"melt", 0, NULL, "turn the columns into rows of quantity and value"},
    {"by", 0, "COLUMNS", "the columns that --reduce groups by, and that --melt leaves alone"},
    {"columns", 0, "COLUMNS", "keep these columns, each NAME or NEW=OLD, with commas between"},
    {"check", 0, "CONDITION", "add a column check of pass or fail, and fail if a row does"},
    {"no-fail", 0, NULL, "let --check only add its column"},
    SL_FORMAT_OPTION,
    SL_OUTPUT_OPTION,
    {0},
};

static bool is(const sl_call *call, int i, const char *name) {
    return i < call->given_count && strcmp(call->given_names[i], name) == 0;
}

/* Applies option *i, and with --reduce those that follow it. */
static bool apply(const sl_call *call, int *i, sl_table *table, size_t *failures) {
    const char *value = call->given_values[*i], **keys = sl_option_list(call, "by");
    sl_call these = sl_option_alone(call, *i);
    for (; is(call, *i, "reduce") && is(call, *i + 1, "reduce"); ++*i)
        these.given_count++;
    const char **columns = sl_option_list(&these, "columns"),
               **reductions = sl_option_all(&these, "reduce");
    sl_table other;
    if (!keys || !columns || !reductions)
        return false;
    if (is(call, *i, "add"))
        return sl_table_compute(table, value, call->error);
    if (is(call, *i, "label"))
        return sl_table_label(table, value, call->error);
    if (is(call, *i, "where"))
        return sl_table_filter(table, value, call->error);
    if (is(call, *i, "join"))
        return sl_table_read(call->pool, value, &other, call->error) &&
               sl_table_join(table, &other, call->error);
    if (is(call, *i, "reduce"))
        return sl_table_reduce(table, keys, reductions, call->error);
    if (is(call, *i, "melt"))
        return sl_table_melt(table, keys, call->error);
    if (is(call, *i, "columns"))
        return sl_table_select(table, columns, call->error);
    return !is(call, *i, "check") || sl_table_check(table, value, failures, call->error);
}

static bool run(const sl_call *call) {
    sl_table table, more;
    size_t failures = 0;
    if (!sl_table_read(call->pool, call->operands[0], &table, call->error))
        return false;
    for (int i = 1; i < call->operand_count; i++)
        if (!sl_table_read(call->pool, call->operands[i], &more, call->error) ||
            !sl_table_append(&table, &more, call->error))
            return false;
    for (int i = 0; i < call->given_count; i++)
        if (!apply(call, &i, &table, &failures))
            return false;
    if (!sl_call_write_table(call, &table))
        return false;
    return !failures || sl_option_text(call, "no-fail") ||
           sl_fail(call->error, "%s: %zu row(s) fail the check", table.label, failures);
}

int main(int argc, char **argv) {
    const sl_tool tool = {
        .name = "sl-table",
        .summary = "compute with tables, check them and lay them out",
        .operands = "[TABLE]...",
        .description = "Reads tables with the same columns as one, applies the options in the "
                       "order given, and prints the result.",
        .example = "  sl-info run.h5 --history | sl-table --where 't > 5' --reduce "
                   "'peak=max(scalar_max)' --check 'peak < 1'",
        .most_operands = INT_MAX,
        .options = options,
        .repeatable = " add label where join reduce by columns check ",
        .run = run,
    };
    sl_threads_choose(1, 0);
    return sl_tool_main(&tool, argc, argv);
}
