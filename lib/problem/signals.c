#include "problem/signals.h"

#include "case/enclosure.h"
#include "case/timed_parts.h"
#include "control/constants.h"

/* What may be spent on looking. */
enum {
    WATCHED = 16,           /* places of a signal that depends on the place */
    STEP_SAMPLES = 1 << 11, /* of a signal within a step, */
    MOVING_SAMPLES = 32,    /* or of one that has several */
    RUN_SAMPLES = 1 << 18,  /* over the run, for all the places of a signal */
    SURVEYED = 4096,        /* places at which a whole formula's swing is taken, */
    MOST_TIMES = 64,        /* and the times */
    MOST_LOOKS = 200,       /* at the coming step */
};

struct sl_signal {
    const sl_formula *formula;
    int places;
    sl_vec at[WATCHED];
    sl_extent extent;
};

typedef struct {
    sl_pool *pool;
    sl_signals *signals;
    sl_trace_room room;
    const double *typical;
    int fields;
    sl_error *error;
    double gain; /* the formula at hand times this is a value or a source */
    /* Of the formula at hand: when its parts have their extremes, and the shortest of their
     * impulses over their ranges. */
    int count;
    double times[MOST_TIMES], duration;
} survey;

static sl_vec one_of(int i, int chosen, int count, const sl_vec *places) {
    return places[(size_t)(2 * i + 1) * (size_t)count / (2 * (size_t)chosen)];
}

static bool add_signal(survey *s, const sl_formula *part, int count, const sl_vec *places) {
    sl_signals *signals = s->signals;
    sl_signal *list = sl_pool_grow(s->pool, signals->list, (size_t)signals->count, sizeof *list);
    if (!list)
        return false;
    signals->list = list;
    sl_signal *signal = &list[signals->count++];
    const bool moves = sl_formula_uses(part, SL_X) || sl_formula_uses(part, SL_Y);
    *signal = (sl_signal){part,
                          !moves            ? 1
                          : count < WATCHED ? count
                                            : WATCHED,
                          .extent = {SL_EMPTY_RANGE, 0}};
    double extremes[2] = {signals->start, signals->start};
    s->room.capacity = RUN_SAMPLES / (signal->places * signal->places);
    for (int i = 0; i < signal->places; i++) {
        signal->at[i] = one_of(i, signal->places, count, places);
        const sl_trace_in_time trace =
            sl_trace_formula(&s->room, part, signal->at[i],
                             (sl_range){signals->start, signals->end}, signal->extent);
        signal->extent = trace.extent;
        for (const sl_sample *at = trace.samples; at < trace.samples + trace.count; at++)
            if (at->value == trace.extent.range.low || at->value == trace.extent.range.high)
                extremes[at->value == trace.extent.range.high] = at->time;
    }
    for (int end = 0; end < 2 && s->count < MOST_TIMES; end++)
        s->times[s->count++] = extremes[end];
    if (signal->extent.impulse > 0)
        s->duration = sl_min(s->duration, signal->extent.impulse / sl_extent_width(signal->extent));
    return true;
}

/* The most that a formula varies at one place. */
static double swing_of(const survey *s, const sl_formula *formula, int count,
                       const sl_vec *places) {
    double inputs[SL_FIRST_FIELD + SL_MAX_FIELDS][MOST_TIMES], values[MOST_TIMES], most = 0;
    const double *columns[SL_FIRST_FIELD + SL_MAX_FIELDS] = {inputs[SL_X], inputs[SL_Y], s->times,
                                                             inputs[SL_NX], inputs[SL_NY]};
    for (int k = 0; k < 2 * s->count; k++)
        inputs[SL_NX + k % 2][k / 2] = sl_component(SL_OBLIQUE, k % 2);
    for (int f = 0; f < s->fields; f++) {
        columns[SL_FIRST_FIELD + f] = inputs[SL_FIRST_FIELD + f];
        for (int k = 0; k < s->count; k++)
            inputs[SL_FIRST_FIELD + f][k] = s->typical[f];
    }
    for (int i = 0, chosen = count < SURVEYED ? count : SURVEYED; i < chosen; i++) {
        sl_range range = SL_EMPTY_RANGE;
        for (int k = 0; k < 2 * s->count; k++)
            inputs[k % 2][k / 2] = sl_component(one_of(i, chosen, count, places), k % 2);
        sl_formula_evaluate(formula, (size_t)s->count, columns, values);
        for (int k = 0; k < s->count; k++)
            range = isfinite(values[k]) ? sl_range_with(range, values[k]) : range;
        most = sl_max(most, range.high - range.low);
    }
    return most;
}

/* By bisection. It holds for all places in the box, and for all values of the fields. */
static double quiet_time(const sl_signals *signals, const sl_formula *formula, sl_box box) {
    sl_range variables[SL_FIRST_FIELD + SL_MAX_FIELDS] = {{box.low.x, box.high.x},
                                                          {box.low.y, box.high.y},
                                                          {signals->start, signals->end},
                                                          {-1, 1},
                                                          {-1, 1}};
    for (int f = 0; f < SL_MAX_FIELDS; f++)
        variables[SL_FIRST_FIELD + f] = SL_ANY_VALUE;
    double early = signals->start, late = signals->end;
    while (late - early > SL_INSTANT * (signals->end - signals->start + fabs(late))) {
        const double middle = early + (late - early) / 2;
        *(sl_formula_is_still(formula, variables, middle, SL_STILL) ? &late : &early) = middle;
    }
    return early == signals->start ? early : late;
}

/* A source counts towards the drive with this factor; with 0, the formula is a value. */
static bool survey_formula(survey *s, const sl_formula *formula, int count, const sl_vec *places,
                           sl_box box, sl_drive *drive, double factor) {
    if (!sl_formula_uses(formula, SL_T))
        return true;
    const sl_formula **parts = sl_formula_timed_parts(s->pool, formula, s->error);
    s->count = 2;
    s->times[0] = s->signals->start;
    s->times[1] = s->signals->end;
    s->duration = s->signals->end - s->signals->start;
    for (; parts && *parts; parts++)
        if (!add_signal(s, *parts, count, places))
            return false;
    const double swing = s->gain * swing_of(s, formula, count, places);
    drive->values = sl_max(drive->values, factor > 0 ? 0 : swing);
    drive->sources = sl_max(drive->sources, factor * swing);
    drive->impulse = sl_max(drive->impulse, factor * swing * s->duration);
    s->signals->quiet = sl_max(s->signals->quiet, quiet_time(s->signals, formula, box));
    return parts != NULL;
}

static bool survey_all(survey *s, const sl_problem *problem, sl_vec *centroids) {
    const sl_case *spec = problem->spec;
    const sl_boundary *boundary = problem->boundary->whole;
    const sl_space *whole = problem->space->whole;
    const sl_box box = sl_mesh_box(whole->mesh);
    sl_drive *drives = s->signals->drives;
    bool ok = true;
    for (int t = 0; t < whole->triangles; t++)
        centroids[t] = sl_triangle_centroid(whole->mesh, t);
    for (int d = 0; ok && d < 2; d++)
        ok = survey_formula(s, spec->wind[d], whole->triangles, centroids, box, &(sl_drive){0}, 0);
    for (int u = 0; u < spec->unknown_count; u++)
        for (int d = 0; ok && d < spec->unknowns[u].components; d++)
            ok = survey_formula(s, spec->source[spec->unknowns[u].field + d], whole->triangles,
                                centroids, box, &drives[u], 1);
    for (int u = 0; ok && u < spec->unknown_count; u++)
        ok = survey_formula(s, spec->unknowns[u].law, whole->triangles, centroids, box,
                            &(sl_drive){0}, 0);
    for (const sl_solid *solid = spec->solids; ok && solid < spec->solids + spec->solid_count;
         solid++)
        ok = survey_formula(s, solid->diffusivity, whole->triangles, centroids, box, &(sl_drive){0},
                            0) &&
             survey_formula(s, solid->source, whole->triangles, centroids, box,
                            &drives[spec->has_flow], 1);
    for (const sl_boundary_patch *p = boundary->patches;
         ok && p < boundary->patches + boundary->patch_count; p++) {
        const bool is_pressure = p->row == sl_pressure_row(spec);
        const int u = p->row < 2 || is_pressure ? 0 : p->row - 2 + spec->has_flow;
        const bool is_flux =
            is_pressure ||
            (p->row >= 2 && !sl_boundary_gives(boundary, &spec->unknowns[u], p->sides[0]));
        s->gain = p->profile ? 0 : 1;
        for (int i = 0; p->profile && i < p->count * boundary->rule.count; i++)
            s->gain = sl_max(s->gain, fabs(p->profile[i]));
        ok = (p->row < 2 && !spec->has_flow) ||
             survey_formula(s, p->formula, p->count * boundary->rule.count, p->points, box,
                            &drives[u], is_flux / sqrt(whole->total_area));
    }
    return ok;
}

bool sl_signals_survey(sl_pool *pool, const sl_problem *problem, double start,
                       const double *typical, sl_signals *signals, sl_error *error) {
    *signals = (sl_signals){.start = start, .end = problem->spec->time.end, .quiet = start};
    if (!sl_problem_is_timed(problem))
        return true;
    sl_pool scratch = {0};
    signals->room = sl_trace_room_create(pool, STEP_SAMPLES);
    survey s = {pool,
                signals,
                sl_trace_room_create(&scratch, RUN_SAMPLES),
                typical,
                problem->spec->field_count,
                .error = error,
                .gain = 1};
    sl_vec *centroids = sl_new(&scratch, sl_vec, problem->space->whole->triangles);
    const bool ok = (!scratch.failed && !pool->failed && survey_all(&s, problem, centroids)) ||
                    sl_out_of_memory(error);
    sl_pool_destroy(&scratch);
    return ok;
}

double sl_signals_after(const sl_signals *signals, double time) {
    const double size = sl_max(fabs(time), fabs(signals->start));
    return time + SL_INSTANT * (size > 0 ? size : SL_INSTANT * signals->end);
}

static sl_trace_in_time trace_of(const sl_signals *signals, const sl_signal *signal, sl_vec place,
                                 sl_range times) {
    sl_trace_room room = signals->room;
    room.capacity = signal->places > 1 ? MOVING_SAMPLES : STEP_SAMPLES;
    return sl_trace_formula(&room, signal->formula, place, times, signal->extent);
}

/* A sine strays from its chord by (omega dt)^2 / 16 of its range, so the first measure is
 * (omega dt)^4 / 16. The second, the area between the two, is for a low pulse beside a tall one.
 * A first step takes the data as constant, so it must keep to a level line. */
static double misfit(sl_trace_in_time trace, bool is_first, bool *hidden) {
    const sl_sample *first = trace.samples, *last = first + trace.count - 1;
    const double width = sl_extent_width(trace.extent);
    const double rise = is_first ? fabs(last->value - first->value) : 0;
    double height = rise > 0 ? rise / width : 0,
           area = rise > SL_ROUNDING * fabs(first->value) ? rise * (last->time - first->time) : 0;
    for (const sl_sample *s = first + 1; s < last; s++) {
        const double share = (s->time - first->time) / (last->time - first->time),
                     apart = fabs(s->value - first->value - share * (last->value - first->value));
        if (!(apart > SL_ROUNDING * fabs(s->value)))
            continue;
        height = sl_max(height, apart / width);
        area += apart * (s[1].time - s[-1].time) / 2;
        *hidden |= sl_max(s->value - sl_max(first->value, last->value),
                          sl_min(first->value, last->value) - s->value) > SL_HIDDEN * width;
    }
    return sl_max(16 * height * height, area > 0 ? area / trace.extent.impulse : 0);
}

sl_signal_fit sl_signals_fit(const sl_signals *signals, double from, double to, bool is_first) {
    const sl_range times = {sl_signals_after(signals, from), sl_min(to, signals->end)};
    sl_signal_fit worst = {0};
    for (int i = 0; times.low < times.high && i < signals->count; i++)
        for (int p = 0; p < signals->list[i].places; p++) {
            const sl_signal *s = &signals->list[i];
            const double error =
                misfit(trace_of(signals, s, s->at[p], times), is_first, &worst.hidden);
            if (error > worst.error)
                worst = (sl_signal_fit){error, s, s->at[p], worst.hidden};
        }
    return worst;
}

/* A jump where the signal is steepest, or else a kink. */
static double find_break(const sl_signals *signals, sl_signal_fit fit, double from, double to) {
    const sl_signal *signal = fit.signal;
    const sl_trace_in_time trace =
        trace_of(signals, signal, fit.place,
                 (sl_range){sl_signals_after(signals, from), sl_min(to, signals->end)});
    const sl_sample *steepest = trace.samples;
    for (const sl_sample *s = trace.samples; s + 1 < trace.samples + trace.count; s++)
        if (fabs(s[1].value - s[0].value) > fabs(steepest[1].value - steepest[0].value))
            steepest = s;
    const double jump = sl_trace_find_jump(signal->formula, fit.place, steepest);
    return isnan(jump) && signal->places == 1
               ? sl_trace_find_kink(signal->formula, fit.place, trace)
               : jump;
}

sl_outlook sl_signals_look_ahead(const sl_signals *signals, double time, double horizon,
                                 double accuracy, bool is_first) {
    sl_outlook outlook = {INFINITY, NAN};
    double end = time + horizon;
    for (int look = 0; look < MOST_LOOKS; look++) {
        const sl_signal_fit fit = sl_signals_fit(signals, time, end, is_first);
        if (!fit.signal || fit.error <= accuracy)
            break;
        const double jump = find_break(signals, fit, time, end);
        if (jump < end) {
            outlook = (sl_outlook){INFINITY, end = jump};
            continue;
        }
        outlook.step = (end - time) * sl_min(SL_SAFETY, pow(accuracy / fit.error, 0.25));
        end = time + outlook.step;
    }
    return outlook;
}
