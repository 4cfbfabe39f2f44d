#include "adapt/ladder.h"

#include "adapt/bar.h"
#include "analysis/figures.h"
#include "analysis/norm.h"
#include "base/machine.h"
#include "base/text.h"
#include "space/field.h"

#include <string.h>
#include <sys/resource.h>

#define NOISE 0.02   /* of the wanted error: changes below it need not fall */
#define UNIFORM 1e-2 /* of its mean: the least that a field counts as its spread */
enum { MOST_FAILURES = 3 };

/* Of the tools that have been run. */
static double cpu_seconds(void) {
    struct rusage used;
    getrusage(RUSAGE_CHILDREN, &used);
    return (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
           1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

static double goal_of(const sl_ladder *ladder, const sl_tracked *figure) {
    return sl_max(ladder->error * fabs(figure->value), figure->enough);
}

static bool start(sl_pool *pool, sl_ladder *ladder, sl_error *error) {
    static const char *const columns[] = {"rung",   "triangles", "degree", "accuracy",
                                          "steps",  "seconds",   "figure", "value",
                                          "change", "error",     NULL};
    const sl_case *spec = ladder->setup.spec;
    ladder->count = spec->figure_count ? spec->figure_count : spec->unknown_count;
    ladder->figures = sl_new(pool, sl_tracked, ladder->count);
    ladder->rungs = (sl_table){.pool = pool};
    for (const char *const *name = columns; *name; name++)
        sl_table_add_column(&ladder->rungs, *name);
    for (int f = 0; ladder->figures && f < ladder->count; f++)
        ladder->figures[f] = (sl_tracked){.name = spec->figure_count ? spec->figures[f].name
                                                                     : spec->unknowns[f].name,
                                          .enough = spec->figure_count ? spec->figures[f].error : 0,
                                          .count = -1};
    return sl_pool_ok(pool, error);
}

static bool measure_field(sl_result *run, sl_result *before, int u, double *value, double *change,
                          sl_error *error) {
    const sl_unknown *unknown = &run->spec->unknowns[u];
    double means[2] = {0, 0};
    if (!sl_result_load(run, run->snapshot_count - 1) ||
        (before &&
         !(sl_result_load(before, before->snapshot_count - 1) &&
           sl_error_norm(run, before,
                         (sl_measured){unknown->name, unknown->field, unknown->components}, change,
                         error))))
        return false;
    *change /= sqrt(run->space->total_area);
    *value = sl_field_spread(run->space, unknown->components, sl_result_field(run, unknown->field),
                             means);
    *value = sl_max(*value, UNIFORM * hypot(means[0], means[1]));
    return true;
}

static void report(sl_ladder *ladder, const sl_rung *rung, const sl_tracked *figure, double change,
                   const sl_error *error) {
    const double before[] = {rung->index,      rung->run->mesh.triangle_count,
                             rung->degree,     rung->accuracy,
                             rung->run->steps, cpu_seconds()},
                 after[] = {figure->value, change, isfinite(figure->error) ? figure->error : NAN};
    for (size_t i = 0; i < sizeof before / sizeof *before; i++)
        sl_table_add_number(&ladder->rungs, before[i]);
    sl_table_add_text(&ladder->rungs, figure->name);
    for (size_t i = 0; i < sizeof after / sizeof *after; i++)
        sl_table_add_number(&ladder->rungs, after[i]);
    if (isfinite(figure->error))
        sl_notice(error, "  %s = %.8g +- %.2g", figure->name, figure->value, figure->error);
    else
        sl_notice(error, "  %s = %.8g", figure->name, figure->value);
}

/* `before` is the last run that finished, or NULL. */
static bool measure(sl_pool *pool, sl_ladder *ladder, const sl_rung *rung, sl_result *before,
                    sl_error *error) {
    const bool has_figures = ladder->setup.spec->figure_count;
    sl_error *inner = rung->run->document->error;
    double *values = sl_new(pool, double, ladder->count);
    if (!sl_pool_ok(pool, error))
        return false;
    bool ok = !has_figures || sl_figures_take(rung->run, values, inner);
    for (int f = 0; ok && f < ladder->count; f++) {
        sl_tracked *figure = &ladder->figures[f];
        double change = before ? fabs(values[f] - figure->value) : NAN;
        ok = has_figures || measure_field(rung->run, before, f, &values[f], &change, inner);
        if (++figure->count)
            figure->changes[figure->count - 1] = change;
        figure->rises += before && before->space->degree < rung->degree;
        figure->value = values[f];
        figure->error = sl_error_bar(figure->count, figure->rises, figure->changes,
                                     NOISE * goal_of(ladder, figure));
        if (rung->run->times[rung->run->snapshot_count - 1] >= rung->pause)
            figure->error = INFINITY;
        report(ladder, rung, figure, change, error);
    }
    return ok || sl_fail(error, "%s", inner->message);
}

/* Those of the run, but for what the ladder is there to mend. */
static void pass_on_warnings(sl_pool *pool, const sl_rung *rung, const sl_error *error) {
    char *rest = sl_pool_format(pool, "%s", rung->log);
    for (const char *line; rest && (line = sl_text_line(&rest));)
        if (strstr(line, "warning: ") && !strstr(line, "too coarse in") && strstr(line, ": "))
            sl_notice(error, "%s", strstr(line, ": ") + 2);
}

/* The first that is not yet known, or NULL. One that has stalled comes last. */
static const sl_tracked *first_open(const sl_ladder *ladder, bool *has_stalled) {
    const sl_tracked *open = NULL;
    *has_stalled = true;
    for (const sl_tracked *f = ladder->figures; f < ladder->figures + ladder->count; f++)
        if (!(f->count > 0 && f->error <= goal_of(ladder, f)) && *has_stalled) {
            open = f;
            *has_stalled = sl_has_stalled(f->count, f->changes);
        }
    return open;
}

static bool give_up(const sl_tracked *figure, sl_error *error) {
    if (!isfinite(figure->value))
        return sl_fail(error, "%s has no value in these runs; look at its section", figure->name);
    return sl_fail(
        error,
        "%s does not converge: its changes have stopped falling. That is so at a singular "
        "point, in chaos, for a flow that does not come to rest by time.end, and for a figure that "
        "is zero, which needs the key 'error'",
        figure->name);
}

/* The rung below stays open for the next, and the last that finished for the comparison. */
typedef struct {
    sl_pool pools[SL_MAX_RUNGS];
    sl_rung rungs[SL_MAX_RUNGS];
    int finished, failures;
} climb;

static bool step_up(sl_pool *pool, sl_ladder *ladder, climb *c, int i, sl_error *error) {
    sl_rung *rung = &c->rungs[i];
    *rung = sl_rung_plan(i);
    if (!sl_rung_climb(&c->pools[i], &ladder->setup, i ? rung - 1 : NULL, rung, error))
        return false;
    sl_notice(error,
              "rung %d: %d triangles of degree %d, accuracy %.1g, %d steps%s; %.1f CPU s so far", i,
              rung->run->mesh.triangle_count, rung->degree, rung->accuracy, rung->run->steps,
              rung->failure ? ", and then a failure" : "", cpu_seconds());
    c->failures = rung->failure ? c->failures + 1 : 0;
    if (rung->failure)
        return c->failures < MOST_FAILURES || sl_fail(error, "%s", rung->failure);
    if (!measure(pool, ladder, rung, c->finished < 0 ? NULL : c->rungs[c->finished].run, error))
        return false;
    for (int below = 0; below < i; below++)
        sl_pool_destroy(&c->pools[below]);
    c->finished = i;
    ladder->best = sl_pool_format(pool, "%s", rung->path);
    return sl_pool_ok(pool, error);
}

static bool climb_all(sl_pool *pool, sl_ladder *ladder, climb *c, sl_error *error) {
    for (int i = 0;; i++) {
        bool has_stalled;
        if (!step_up(pool, ladder, c, i, error)) {
            ladder->may_go_on = i > 0 || sl_wall_seconds() > ladder->setup.deadline;
            return false;
        }
        const sl_tracked *open = first_open(ladder, &has_stalled);
        if (!open)
            return true;
        if (has_stalled || i + 1 == SL_MAX_RUNGS)
            return give_up(open, error);
    }
}

bool sl_ladder_climb(sl_pool *pool, sl_ladder *ladder, sl_error *error) {
    climb c = {.finished = -1};
    const bool ok = start(pool, ladder, error) && climb_all(pool, ladder, &c, error);
    if (c.finished >= 0)
        pass_on_warnings(pool, &c.rungs[c.finished], error);
    for (int i = 0; i < SL_MAX_RUNGS; i++)
        sl_pool_destroy(&c.pools[i]);
    return ok;
}
