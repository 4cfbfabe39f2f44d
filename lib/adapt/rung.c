#include "adapt/rung.h"

#include "analysis/figures.h"
#include "analysis/info.h"
#include "base/machine.h"
#include "base/process.h"
#include "base/text.h"
#include "control/constants.h"
#include "io/modes.h"

#include <string.h>

#define FIRST_ACCURACY 1e-2
#define ACCURACY_FALL 0.25
#define LEAST_ACCURACY 1e-9
/* Of the solves, over the accuracy. A steady state is told by a rate, which needs more digits. */
#define TOLERANCE 1e-3
#define STEADY_TOLERANCE 1e-5
#define LEAST_TOLERANCE 1e-12
#define CHEAP_MESH                                                                                 \
    150 /* triangles. The user's mesh may be far too fine, and is coarsened so far                 \
         */
#define STEP_FALL 0.7
#define FIRST_MESH_ERROR 4e-2
#define MESH_ERROR_FALL 0.5
/* With either, a rung has about 1.7 times the unknowns of the last. */
#define GROWTH_WITH_DEGREE 1.2
#define GROWTH_ALONE 1.7
enum { FIRST_DEGREE = 3, LAST_DEGREE = 6, SNAPSHOTS = 32, STRETCHES = 4, SEARCHES = 2 };

sl_rung sl_rung_plan(int index) {
    const bool rises = FIRST_DEGREE + index <= LAST_DEGREE;
    return (sl_rung){.index = index,
                     .degree = rises ? FIRST_DEGREE + index : LAST_DEGREE,
                     .accuracy = sl_max(LEAST_ACCURACY, FIRST_ACCURACY * pow(ACCURACY_FALL, index)),
                     .mesh_error = FIRST_MESH_ERROR * pow(MESH_ERROR_FALL, index),
                     .growth = index < 2 ? 1
                               : rises   ? GROWTH_WITH_DEGREE
                                         : GROWTH_ALONE,
                     .pause = INFINITY};
}

typedef struct {
    sl_pool *pool;
    const char **words;
    size_t count;
} command;

static void add(command *c, const char *word) {
    c->words = c->pool->failed ? NULL : sl_pool_grow(c->pool, c->words, c->count, sizeof *c->words);
    if (c->words)
        c->words[c->count++] = word;
}

static void add_option(command *c, const char *name, const char *value) {
    add(c, name);
    add(c, value);
}

static command tool(sl_pool *pool, const sl_ladder_setup *setup, const char *name,
                    const char *output) {
    command c = {.pool = pool};
    add(&c, sl_pool_format(pool, "%s%s", setup->tools, name));
    add_option(&c, "-o", output);
    return c;
}

/* A tool's error is its last line, which starts with its name. */
static const char *cause_in(sl_pool *pool, const char *log) {
    const char *cause = "it was killed";
    char *rest = sl_pool_format(pool, "%s", log);
    for (const char *line; rest && (line = sl_text_line(&rest));)
        cause = strncmp(line, "sl-", 3) == 0 && strstr(line, ": ") ? strstr(line, ": ") + 2 : cause;
    return cause;
}

static bool perform(command *c, double deadline, sl_process_outcome *outcome, sl_error *error) {
    add(c, NULL);
    return sl_pool_ok(c->pool, error) &&
           sl_process_run(c->pool, &(sl_process){c->words, "that has it", NULL, 1, deadline},
                          outcome, error);
}

static bool must_perform(command *c, bool is_heard, sl_error *error) {
    sl_process_outcome outcome;
    if (!perform(c, 0, &outcome, error))
        return false;
    if (!outcome.succeeded)
        return sl_fail(error, "%s", cause_in(c->pool, outcome.log));
    for (const char *line; is_heard && (line = sl_text_line(&outcome.log));)
        if (*line)
            sl_notice(error, "%s", cause_in(c->pool, line));
    return true;
}

static bool make_operators(sl_pool *pool, const sl_ladder_setup *setup, const sl_rung *below,
                           const sl_rung *rung, const char *operators, sl_error *error) {
    char first[SL_PEEK];
    const bool is_given = !below && sl_file_peek(setup->geometry, first) && sl_is_hdf5(first);
    const char *mesh =
        is_given ? setup->geometry : sl_pool_format(pool, "%s/mesh.h5", setup->folder);
    command c = tool(pool, setup, below ? "sl-adapt" : "sl-mesh", mesh);
    for (const char *const *parameter = setup->parameters; !below && *parameter; parameter++)
        add_option(&c, "--set", *parameter);
    if (below)
        add_option(&c, "--error", sl_pool_format(pool, "%g", rung->mesh_error));
    if (below)
        add_option(&c, "--triangles",
                   sl_pool_format(pool, "%.0f",
                                  rung->growth * sl_min(below->run->mesh.triangle_count,
                                                        rung->index < 2 ? CHEAP_MESH : INFINITY)));
    add_option(&c, "--", below ? below->path : setup->geometry);
    command ops = tool(pool, setup, "sl-ops", operators);
    add_option(&ops, "-p", sl_pool_format(pool, "%d", rung->degree));
    add_option(&ops, "--", mesh);
    return (is_given || must_perform(&c, !below, error)) && must_perform(&ops, false, error);
}

static int modes_wanted(const sl_case *spec) {
    int most = 0;
    for (int f = 0; f < spec->figure_count; f++)
        most = spec->figures[f].mode > most ? spec->figures[f].mode : most;
    return most;
}

/* Whether only the steady state matters, so that one run can go on from another. */
static bool seeks_rest(const sl_case *spec) {
    bool seeks = (spec->time.steady > 0 || spec->time.accelerate) && !spec->averages;
    for (int f = 0; f < spec->figure_count; f++)
        seeks &= sl_figure_is_final(&spec->figures[f]);
    return seeks;
}

/* Newton's method would also find a state that a run leaves, such as a layer at rest that is heated
 * from below. So a case with an end is first run until it rests. */
static bool takes_newton(const sl_case *spec, const sl_rung *below) {
    return !isfinite(spec->time.end) || modes_wanted(spec) ||
           (below && below->is_steady && seeks_rest(spec));
}

static bool uses_time(int count, const sl_formula *const *formulas) {
    bool uses = false;
    for (int i = 0; i < count; i++)
        uses |= sl_formula_uses(formulas[i], SL_T);
    return uses;
}

static void set(command *c, const char *key, double value) {
    add_option(c, "--set", sl_pool_format(c->pool, "%s=%.17g", key, value));
}

/* A coarse mesh may never come to rest, so each run takes a part of the time. Data that change
 * must be seen whole. */
static void set_steady(command *c, const sl_case *spec, const sl_rung *below, sl_rung *rung,
                       bool can_leap) {
    const sl_timing *time = &spec->time;
    bool changes = uses_time(spec->field_count, spec->source) || uses_time(2, spec->wind);
    for (int b = 0; b < spec->boundary_count; b++)
        changes |= uses_time(spec->field_count, spec->boundaries[b].values);
    /* A run that goes on from another could stop at once, and so share its slowest error. */
    if (time->steady > 0)
        set(c, "time.steady", time->steady * sl_min(1, rung->accuracy / time->accuracy));
    if (can_leap)
        add_option(c, "--set", "time.accelerate=yes");
    if (changes || time->steady == 0)
        return;
    rung->pause = rung->index + 1 < STRETCHES ? time->start + (time->end - time->start) / STRETCHES
                                              : INFINITY;
    set(c, "time.start", time->start);
    set(c, "time.end", time->start + (time->end - time->start) / STRETCHES);
    if (below && !below->failure)
        add_option(c, "--from", below->path);
}

/* The bound on the step falls too, or rungs whose steps it sets would share their error. */
static void set_unsteady(command *c, const sl_timing *time, int index) {
    const double span = time->end - time->start, every = span / SNAPSHOTS;
    set(c, "time.dt_max",
        sl_min(span / SL_FEWEST_STEPS, time->dt_max > 0 ? time->dt_max : INFINITY) *
            pow(STEP_FALL, index));
    set(c, "output.every",
        time->every > 0 && isfinite(time->every) ? time->every / ceil(time->every / every) : every);
}

static command begin(sl_pool *pool, const sl_ladder_setup *setup, const char *const *words) {
    command c = {.pool = pool};
    for (; *words; words++)
        add(&c, *words);
    for (const char *const *setting = setup->settings; *setting; setting++)
        add_option(&c, "--set", *setting);
    return c;
}

/* After the first rungs have searched, a leading mode is followed from one to the next. */
static bool add_modes(sl_pool *pool, const sl_ladder_setup *setup, const sl_rung *below,
                      const sl_rung *rung, const char *steady, sl_process_outcome *outcome,
                      sl_error *error) {
    const int wanted = modes_wanted(setup->spec);
    command c = tool(pool, setup, "sl-modes", rung->path);
    sl_table last = {.pool = pool};
    add_option(&c, "-n", sl_pool_format(pool, "%d", wanted));
    add(&c, "--adjoint");
    if (wanted == 1 && rung->index >= SEARCHES && below->is_steady &&
        sl_modes_table(below->run, &last))
        add(&c, sl_pool_format(pool, "--near=%s,%s", sl_table_cell(&last, 0, 1),
                               sl_table_cell(&last, 0, 2)));
    add_option(&c, "--", steady);
    return perform(&c, setup->deadline, outcome, error);
}

static bool settle(sl_pool *pool, const sl_ladder_setup *setup, const sl_rung *below,
                   const sl_rung *rung, const char *operators, sl_process_outcome *outcome,
                   sl_error *error) {
    const char *steady = modes_wanted(setup->spec)
                             ? sl_pool_format(pool, "%s/steady.h5", setup->folder)
                             : rung->path;
    command c = begin(pool, setup, setup->settler);
    if (below && below->is_steady)
        add_option(&c, "--from", below->path);
    add_option(&c, "-o", steady);
    add_option(&c, "--", setup->case_path);
    add(&c, operators);
    return perform(&c, setup->deadline, outcome, error) &&
           (steady == rung->path || !outcome->succeeded ||
            add_modes(pool, setup, below, rung, steady, outcome, error));
}

static command run_command(sl_pool *pool, const sl_ladder_setup *setup, const sl_rung *below,
                           sl_rung *rung, const char *operators, bool can_leap) {
    const sl_case *spec = setup->spec;
    command c = begin(pool, setup, setup->runner);
    if (sl_step_is_fixed(&spec->time))
        add_option(&c, "--set", spec->time.dt > 0 ? "time.dt=" : "time.steps=");
    set(&c, "time.accuracy", rung->accuracy);
    if (!sl_ini_find(&spec->ini, sl_ini_find_section(&spec->ini, "numerics", ""), "tolerance"))
        set(&c, "numerics.tolerance",
            sl_max(LEAST_TOLERANCE,
                   (spec->time.steady > 0 ? STEADY_TOLERANCE : TOLERANCE) * rung->accuracy));
    if (seeks_rest(spec))
        set_steady(&c, spec, below, rung, can_leap);
    else
        set_unsteady(&c, &spec->time, rung->index);
    add(&c, "--resume");
    add_option(&c, "-o", rung->path);
    add_option(&c, "--", setup->case_path);
    add(&c, operators);
    return c;
}

/* Whether a case may leap depends on its mesh too, so sl-run is asked. */
static bool run(sl_pool *pool, const sl_ladder_setup *setup, const sl_rung *below, sl_rung *rung,
                const char *operators, sl_process_outcome *outcome, sl_error *error) {
    if (takes_newton(setup->spec, below) &&
        !settle(pool, setup, below, rung, operators, outcome, error))
        return false;
    if (takes_newton(setup->spec, below) && (outcome->succeeded || takes_newton(setup->spec, NULL)))
        return true;
    command c = run_command(pool, setup, below, rung, operators, true);
    if (!perform(&c, setup->deadline, outcome, error))
        return false;
    if (outcome->succeeded || !strstr(outcome->log, "'accelerate' cannot be used"))
        return true;
    c = run_command(pool, setup, below, rung, operators, false);
    return perform(&c, setup->deadline, outcome, error);
}

/* Newton's method leaves no change. */
static bool ends_steady(const sl_rung *rung, sl_pool *pool) {
    sl_table history = {.pool = pool};
    int column;
    double change = NAN;
    return !rung->failure && sl_info_history(rung->run, &history) &&
           sl_table_column(&history, "change", &column, &(sl_error){0}) &&
           sl_table_number(&history, sl_table_rows(&history) - 1, column, &change,
                           &(sl_error){0}) &&
           change == 0;
}

bool sl_rung_climb(sl_pool *pool, const sl_ladder_setup *setup, const sl_rung *below, sl_rung *rung,
                   sl_error *error) {
    const char *operators = sl_pool_format(pool, "%s/ops.h5", setup->folder);
    sl_process_outcome outcome = {.succeeded = true, .log = ""};
    sl_error *quiet = sl_new(pool, sl_error, 1); /* the run keeps it */
    rung->path = sl_pool_format(pool, "%s/%d.h5", setup->folder, rung->index);
    if (!sl_pool_ok(pool, error))
        return false;
    run_command(pool, setup, below, rung, operators, false); /* for the pause */
    const bool is_done = sl_path_exists(rung->path);
    if (((!is_done || !below) && !make_operators(pool, setup, below, rung, operators, error)) ||
        (!is_done && !run(pool, setup, below, rung, operators, &outcome, error)))
        return false;
    if (!outcome.succeeded && sl_wall_seconds() > setup->deadline)
        return sl_fail(error, "the time is up in rung %d; the same command goes on from %s",
                       rung->index, setup->folder);
    rung->log = outcome.log;
    rung->failure = outcome.succeeded ? NULL : cause_in(pool, outcome.log);
    if (rung->failure && !strstr(rung->failure, "the last good state is in"))
        return sl_fail(error, "%s", rung->failure);
    rung->run = sl_result_open(pool, rung->path, SL_HAS_RUN, quiet);
    const sl_result *first =
        rung->run && !below ? sl_result_open(pool, operators, SL_HAS_MESH, quiet) : rung->run;
    if (!first)
        return sl_fail(error, "%s", quiet->message);
    rung->is_steady =
        (seeks_rest(setup->spec) || takes_newton(setup->spec, NULL)) && ends_steady(rung, pool);
    rung->pause = rung->is_steady ? INFINITY : rung->pause;
    /* A .geo file may include others. */
    return below || sl_mesh_same(&first->mesh, &rung->run->mesh) ||
           sl_fail(error, "%s has changed since the runs in %s; remove that folder",
                   setup->geometry, setup->folder);
}
