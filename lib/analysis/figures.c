#include "analysis/figures.h"

#include "analysis/info.h"
#include "analysis/probe.h"
#include "analysis/query.h"
#include "analysis/reductions.h"
#include "base/text.h"
#include "case/parser.h"
#include "io/modes.h"

#include <ctype.h>
#include <string.h>

enum { LINE_POINTS = 4001 }; /* far closer than any mesh's own */

typedef struct {
    const char *start, *end; /* of KIND(...) in a text; NULL if there is none */
} call;

static bool is_letter(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

/* The end of a reduction that starts here, or NULL. min and max of two are functions. */
static const char *reduction_end(const char *at) {
    char name[16] = "";
    size_t length = 0;
    for (; is_letter(at[length]) && length + 1 < sizeof name; length++)
        name[length] = at[length];
    const int kind = sl_names_find(sl_reduction_names, name);
    at += length + strspn(at + length, " ");
    if (kind < 0 || *at != '(')
        return NULL;
    for (int depth = 0; *at; at++) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 1 && *at == ',' && !sl_reduction_needs_places(kind))
            return NULL;
        if (depth == 0)
            return at + 1;
    }
    return NULL;
}

static call next_reduction(const char *text) {
    for (const char *at = text; *at; at++)
        if ((at == text || !is_letter(at[-1])) && reduction_end(at))
            return (call){at, reduction_end(at)};
    return (call){NULL, NULL};
}

static bool names(const char *text, const char *name) {
    for (const char *at = text; (at = strstr(at, name)); at++)
        if ((at == text || !is_letter(at[-1])) && !is_letter(at[strlen(name)]))
            return true;
    return false;
}

bool sl_figure_is_final(const sl_figure_section *figure) {
    if (names(figure->value->value, "t"))
        return false;
    if (figure->wall || figure->line || figure->mode)
        return true;
    for (call c = next_reduction(figure->value->value); c.start; c = next_reduction(c.end))
        if (strncasecmp(c.start, "last", 4) != 0)
            return false;
    return !figure->where;
}

/* The case's constants that a text names become columns, unless one has that name. */
static bool add_constants(sl_table *table, const sl_case *spec, const char *text, sl_error *error) {
    double value;
    for (const sl_definition *d; (d = sl_next_definition(&spec->scope, &text));) {
        bool is_hidden = false;
        for (int c = 0; c < table->columns; c++)
            is_hidden |= strcmp(table->names[c], d->name) == 0;
        if (is_hidden || !sl_formula_constant(d->formula, &value))
            continue;
        const char *assignment = sl_pool_format(table->pool, "%s=%.17g", d->name, value);
        if (!sl_pool_ok(table->pool, error) || !sl_table_compute(table, assignment, error))
            return false;
    }
    return true;
}

/* Each reduction in the text becomes a column of one row, and the rest a formula of those. */
static bool reduce(sl_table table, const sl_case *spec, const char *text, double *value,
                   sl_error *error) {
    sl_pool *pool = table.pool;
    const char **reductions = sl_new(pool, const char *, strlen(text) + 2), *formula = "",
               *rest = next_reduction(text).start ? text : sl_pool_format(pool, "last(%s)", text);
    int count = 0;
    for (call c; !pool->failed && (c = next_reduction(rest)).start; rest = c.end, count++) {
        reductions[count] =
            sl_pool_format(pool, "reduced_%d=%.*s", count, (int)(c.end - c.start), c.start);
        formula =
            sl_pool_format(pool, "%s%.*sreduced_%d", formula, (int)(c.start - rest), rest, count);
    }
    formula = pool->failed ? NULL : sl_pool_format(pool, "%s%s", formula, count ? rest : text);
    if (!sl_pool_ok(pool, error) || !add_constants(&table, spec, text, error) ||
        !sl_table_reduce(&table, (const char *[]){NULL}, reductions, error) ||
        !add_constants(&table, spec, formula, error))
        return false;
    const double *values = sl_table_evaluate(&table, formula, error);
    *value = values ? *values : NAN;
    return values != NULL;
}

/* Of so many snapshots, which are the last. */
static bool tabulate(sl_result *run, const sl_figure_section *figure, int snapshots,
                     sl_table *table, sl_error *error) {
    const sl_probing probing = {.run = run,
                                .first = run->snapshot_count - snapshots,
                                .count = snapshots,
                                .table = table,
                                .values = (const char *[]){NULL},
                                .region.curve = figure->wall ? figure->wall->value : NULL};
    sl_point_list line;
    if (figure->wall)
        return sl_probe_wall(&probing, error) || sl_fail_at(error, "%s", figure->wall->origin);
    return sl_points_on_line(table->pool, figure->ends, LINE_POINTS, &line, error) &&
           sl_probe_points(&probing, &line, false, error);
}

static bool take_of_mode(sl_result *run, const sl_figure_section *figure, sl_pool *pool,
                         double *value, sl_error *error) {
    sl_table table = {.pool = pool};
    *value = NAN;
    if (sl_mode_count(run) < figure->mode)
        return true;
    const char *row = sl_pool_format(pool, "mode == %d", figure->mode);
    if (!sl_modes_table(run, &table) || !sl_table_filter(&table, row, error))
        return false;
    table.label = figure->value->origin;
    return reduce(table, run->spec, figure->value->value, value, error);
}

static bool check_figure(sl_result *run, const sl_figure_section *figure, const sl_history *columns,
                         sl_error *error) {
    sl_table table = {.pool = run->pool};
    sl_error quiet = {0};
    double unused;
    if (!(figure->wall || figure->line
              ? tabulate(run, figure, 0, &table, error)
              : sl_history_table(figure->mode ? &(sl_history){2, "growth\tomega", 0, NULL}
                                              : columns,
                                 &table, error)))
        return false;
    for (int c = 0; c < table.columns; c++)
        sl_table_add_number(&table, 0);
    bool ok = sl_pool_ok(run->pool, &quiet);
    for (int k = 0; ok && k < 2; k++) {
        const sl_ini_entry *entry = k ? figure->where : figure->value;
        table.label = entry ? entry->origin : NULL;
        ok = !entry || (k ? add_constants(&table, run->spec, entry->value, &quiet) &&
                                sl_table_evaluate(&table, entry->value, &quiet)
                          : reduce(table, run->spec, entry->value, &unused, &quiet));
    }
    return ok || sl_fail(error, "%s", quiet.message);
}

bool sl_figures_check(const sl_result *input, const sl_case *spec, sl_history columns,
                      sl_error *error) {
    sl_pool scratch = {0};
    sl_result run = *input;
    bool ok = true;
    run.pool = &scratch;
    run.spec = spec;
    columns.rows = 0;
    for (int f = 0; ok && f < spec->figure_count; f++)
        ok = check_figure(&run, &spec->figures[f], &columns, error);
    sl_pool_destroy(&scratch);
    return ok;
}

static bool take(sl_result *run, const sl_figure_section *figure, const sl_table *history,
                 double *value, sl_error *error) {
    const bool is_along = figure->wall || figure->line;
    sl_table table = is_along ? (sl_table){.pool = history->pool} : *history;
    table.label = figure->value->origin;
    *value = NAN;
    if ((is_along && !tabulate(run, figure, 1, &table, error)) ||
        (figure->where && !(add_constants(&table, run->spec, figure->where->value, error) &&
                            sl_table_filter(&table, figure->where->value, error))))
        return false;
    if (sl_table_rows(&table) && !reduce(table, run->spec, figure->value->value, value, error))
        return false;
    if (!isfinite(*value))
        sl_notice(error, "%s: warning: the figure %s has no value in this run%s", table.label,
                  figure->name, sl_table_rows(&table) ? "" : ", since 'where' leaves no row");
    return true;
}

bool sl_figures_take(sl_result *run, double *values, sl_error *error) {
    sl_pool scratch = {0};
    sl_table history = {.pool = &scratch};
    bool ok = sl_info_history(run, &history);
    for (int f = 0; ok && f < run->spec->figure_count; f++)
        ok = run->spec->figures[f].mode
                 ? take_of_mode(run, &run->spec->figures[f], &scratch, &values[f], error)
                 : take(run, &run->spec->figures[f], &history, &values[f], error);
    sl_pool_destroy(&scratch);
    return ok;
}

bool sl_figures_table(sl_result *run, sl_table *table, sl_error *error) {
    double *values = sl_new(table->pool, double, run->spec->figure_count);
    if (!sl_pool_ok(table->pool, error) || !sl_figures_take(run, values, error))
        return false;
    sl_table_add_column(table, "figure");
    sl_table_add_column(table, "value");
    for (int f = 0; f < run->spec->figure_count; f++) {
        sl_table_add_text(table, run->spec->figures[f].name);
        sl_table_add_number(table, values[f]);
    }
    return sl_pool_ok(table->pool, error);
}
