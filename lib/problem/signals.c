#include "problem/signals.h"

#include <stdlib.h>

enum {
    PART_SAMPLES = 256,
    FORMULA_SAMPLES = 10,
    WATCHED = 24, /* times in a step, and points */
    FINE_SURVEY = 32768,
    MOVING_SURVEY = 8192,
    COARSE_SURVEY = 160,
    SURVEYED = 256,
    MOST_TIMES = 1024,
};

#define NOTICEABLE 1e-3 /* of a datum's swing over the run */

struct sl_signal {
    const sl_formula *formula;
    int points;
    sl_vec at[WATCHED];
    sl_range range;
    double density; /* samples in unit time, for a pattern that moves */
};

/* Sample i of n + 1 from 0 to 1. They are uneven, so that no period hides among them. */
static double fraction(int i, int n) {
    return i == 0 || i == n ? i != 0 : (i + 0.7 * (fmod(0.6180339887498949 * i * i, 1) - 0.5)) / n;
}

/* Times for a whole run: three quarters spread evenly, and the rest crowded towards its start. */
static void spread_times(double start, double end, int count, double *times) {
    for (int i = 0, crowded = count / 4, even = count - crowded; i < count; i++)
        times[i] =
            start + (end - start) * (i < crowded ? 0.01 * pow(1e-6, 1 - fraction(i, crowded))
                                                 : 0.01 + 0.99 * fraction(i - crowded, even - 1));
    times[0] = start;
}

static void sample(const sl_formula *formula, sl_vec point, int count, const double *times,
                   double *values) {
    double x[MOST_TIMES], y[MOST_TIMES], ones[MOST_TIMES]; /* the last stand for any field */
    const double *columns[SL_FIRST_FIELD + SL_MAX_FIELDS] = {x, y};
    for (int i = 0; i < count && i < MOST_TIMES; i++) {
        x[i] = point.x;
        y[i] = point.y;
        ones[i] = 1;
    }
    for (int f = 0; f < SL_MAX_FIELDS; f++)
        columns[SL_FIRST_FIELD + f] = ones;
    for (int first = 0; first < count; first += MOST_TIMES) {
        columns[SL_T] = times + first;
        sl_formula_evaluate(formula,
                            (size_t)(count - first < MOST_TIMES ? count - first : MOST_TIMES),
                            columns, values + first);
    }
}
/* Values that are not finite are left to the step that meets them. */
static sl_range range_of(sl_range range, int count, const double *values) {
    for (int i = 0; i < count; i++)
        if (isfinite(values[i]))
            range = sl_range_with(range, values[i]);
    return range;
}

/* Never so small that rounding counts. */
static double width_of(sl_range range) {
    return sl_max(range.high - range.low, 1e-10 * sl_max(fabs(range.low), fabs(range.high)));
}

/* The first sample from which the values stay near the last, and no longer change at `rate` times
 * their swing. The second shows a jump that is small beside an earlier one. */
static int settling(int count, const double *times, const double *values, double swing,
                    double rate) {
    int i = count - 1;
    while (
        i > 0 && !(fabs(values[i - 1] - values[count - 1]) > NOTICEABLE * swing) &&
        !(fabs(values[i] - values[i - 1]) > swing * sl_max(1e-9, rate * (times[i] - times[i - 1]))))
        i--;
    return i;
}

typedef struct {
    sl_pool *pool;
    sl_signals *signals;
    double start, end, steady;
    double *fine_times, *moving_times, *values;
    int count;
    double times[MOST_TIMES]; /* for the formula at hand */
    sl_error *error;
} survey;

static sl_signal *add_signal(survey *s, const sl_formula *formula) {
    sl_signal *list =
        sl_pool_grow(s->pool, s->signals->list, (size_t)s->signals->count, sizeof *list);
    if (!list)
        return NULL;
    s->signals->list = list;
    list[s->signals->count] = (sl_signal){.formula = formula, .points = 1, .range = SL_EMPTY_RANGE};
    return &list[s->signals->count++];
}

/* At one of its points. Notes the times at which the whole formula is worth a look. */
static void survey_finely(survey *s, sl_signal *signal, int point, int count, const double *times) {
    sample(signal->formula, signal->at[point], count, times, s->values);
    const sl_range range = range_of(SL_EMPTY_RANGE, count, s->values);
    const int settled = settling(count, times, s->values, width_of(range), s->steady);
    int notable[] = {settled, settled - (settled > 0), 0, 0};
    for (int i = 0; i < count; i++) {
        notable[2] = s->values[i] == range.low ? i : notable[2];
        notable[3] = s->values[i] == range.high ? i : notable[3];
    }
    for (int k = 0; k < 4 && s->count < MOST_TIMES; k++)
        s->times[s->count++] = times[notable[k]];
    signal->range = range_of(signal->range, count, s->values);
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Raises *swing to the most that the formula varies at one point. */
static bool survey_formula(survey *s, const sl_formula *formula, int count, const sl_vec *points,
                           double *swing) {
    if (!sl_formula_uses(formula, SL_T))
        return true;
    const sl_formula **parts = sl_formula_parts_in_time(s->pool, formula, s->error);
    spread_times(s->start, s->end, s->count = COARSE_SURVEY, s->times);
    for (; parts && *parts; parts++) {
        sl_signal *part = add_signal(s, *parts);
        if (!part)
            return false;
        survey_finely(s, part, 0, FINE_SURVEY, s->fine_times);
    }
    sl_signal *signal = parts ? add_signal(s, formula) : NULL;
    if (!signal)
        return false;
    signal->points = count < WATCHED ? count : WATCHED;
    for (int i = 0; i < signal->points; i++)
        signal->at[i] = points[(size_t)(2 * i + 1) * (size_t)count / (2 * (size_t)signal->points)];
    signal->density = sl_formula_is_separable(formula) ? 0 : MOVING_SURVEY / (s->end - s->start);
    for (int i = 0; signal->density > 0 && i < signal->points; i++)
        survey_finely(s, signal, i, MOVING_SURVEY, s->moving_times);
    qsort(s->times, (size_t)s->count, sizeof *s->times, compare);
    const int surveyed = count < SURVEYED ? count : SURVEYED;
    double most = 0;
    for (int i = 0; i < surveyed; i++) {
        double *values = s->values + i * s->count;
        sample(formula, points[(size_t)i * (size_t)count / (size_t)surveyed], s->count, s->times,
               values);
        const sl_range range = range_of(SL_EMPTY_RANGE, s->count, values);
        most = range.low <= range.high ? sl_max(most, width_of(range)) : most;
    }
    signal->range = range_of(signal->range, surveyed * s->count, s->values);
    for (int i = 0; i < surveyed; i++)
        s->signals->quiet = sl_max(
            s->signals->quiet,
            s->times[settling(s->count, s->times, s->values + i * s->count, most, s->steady)]);
    *swing = sl_max(*swing, most);
    return true;
}

static bool survey_all(survey *s, const sl_problem *problem, sl_vec *centroids) {
    const sl_case *spec = problem->spec;
    const sl_boundary *boundary = problem->boundary->whole;
    const int triangles = problem->space->whole->triangles;
    double unused = 0;
    bool ok = true;
    for (int t = 0; t < triangles; t++)
        centroids[t] = sl_triangle_centroid(problem->space->whole->mesh, t);
    spread_times(s->start, s->end, FINE_SURVEY, s->fine_times);
    spread_times(s->start, s->end, MOVING_SURVEY, s->moving_times);
    for (int d = 0; ok && d < 2; d++)
        ok = survey_formula(s, spec->wind[d], triangles, centroids, &unused);
    for (int u = 0; u < spec->unknown_count; u++)
        for (int d = 0; ok && d < spec->unknowns[u].components; d++)
            ok = survey_formula(s, spec->source[spec->unknowns[u].field + d], triangles, centroids,
                                &s->signals->source_swing[u]);
    for (const sl_boundary_patch *p = boundary->patches;
         ok && p < boundary->patches + boundary->patch_count; p++) {
        const bool is_pressure = p->row == sl_pressure_row(spec);
        const int u = p->row < 2 || is_pressure ? 0 : p->row - 2 + spec->has_flow;
        const bool is_flux =
            is_pressure ||
            (p->row >= 2 && !sl_boundary_fixes(boundary, &spec->unknowns[u], p->sides[0]));
        double swing = 0;
        if (p->row < 2 && !spec->has_flow)
            continue;
        ok = survey_formula(s, p->formula, p->count * boundary->rule.count, p->points, &swing);
        double *most = is_flux ? &s->signals->source_swing[u] : &s->signals->value_swing[u];
        *most = sl_max(*most, is_flux ? swing / sqrt(problem->space->total_area) : swing);
    }
    return ok;
}

bool sl_signals_survey(sl_pool *pool, const sl_problem *problem, double start, sl_signals *signals,
                       sl_error *error) {
    *signals = (sl_signals){.quiet = start};
    if (!sl_problem_is_timed(problem))
        return true;
    sl_pool scratch = {0};
    survey s = {.pool = pool,
                .signals = signals,
                .start = start,
                .end = problem->spec->time.end,
                .steady = problem->spec->time.steady,
                .moving_times = sl_new(&scratch, double, MOVING_SURVEY),
                .fine_times = sl_new(&scratch, double, FINE_SURVEY),
                .values = sl_new(&scratch, double, SURVEYED *MOST_TIMES),
                .error = error};
    sl_vec *centroids = sl_new(&scratch, sl_vec, problem->space->whole->triangles);
    const bool ok =
        (!scratch.failed && survey_all(&s, problem, centroids)) || sl_out_of_memory(error);
    sl_pool_destroy(&scratch);
    return ok;
}

static int times_between(const sl_signal *signal, double from, double to, double *times) {
    const int count =
        signal->points > 1
            ? (int)sl_min(PART_SAMPLES, FORMULA_SAMPLES + signal->density * (to - from))
            : PART_SAMPLES;
    for (int i = 0; i < count; i++)
        times[i] = from + (to - from) * fraction(i, count - 1);
    times[count - 1] = to;
    return count;
}

/* Relative to the signal's range. */
static double distance_from_line(const sl_signal *signal, double from, double to, bool *hidden) {
    double times[PART_SAMPLES], values[PART_SAMPLES], most = 0, beyond = 0;
    const int count = times_between(signal, from, to, times);
    sl_range range = signal->range;
    for (int p = 0; p < signal->points; p++) {
        sample(signal->formula, signal->at[p], count, times, values);
        range = range_of(range, count, values);
        for (int i = 1; i + 1 < count; i++) {
            const double distance =
                fabs(values[i] - values[0] -
                     (times[i] - from) / (to - from) * (values[count - 1] - values[0]));
            if (!isfinite(distance))
                continue;
            most = sl_max(most, distance);
            beyond = sl_max(beyond, sl_max(values[i] - sl_max(values[0], values[count - 1]),
                                           sl_min(values[0], values[count - 1]) - values[i]));
        }
    }
    *hidden |= beyond > 0.1 * width_of(range) && beyond > 0;
    return most > 0 ? most / width_of(range) : 0;
}

/* For a sine the distance is (omega dt)^2 / 16. */
sl_signal_fit sl_signals_fit(const sl_signals *signals, double from, double to) {
    sl_signal_fit worst = {0};
    for (const sl_signal *signal = signals->list; signal && signal < signals->list + signals->count;
         signal++) {
        const double distance = distance_from_line(signal, from, to, &worst.hidden),
                     error = 16 * distance * distance;
        if (error > worst.error)
            worst = (sl_signal_fit){error, signal, worst.hidden};
    }
    return worst;
}

/* Closes in on the largest change between two samples, for as long as that stays large. */
double sl_signal_find_jump(const sl_signal *signal, double from, double to) {
    const double instant = 1e-10 * (to - from) + 1e-15 * fabs(to);
    for (double first = 0; to - from > instant;) {
        double times[PART_SAMPLES], values[PART_SAMPLES], most = 0;
        const int count = times_between(signal, from, to, times);
        for (int p = 0; p < signal->points; p++) {
            sample(signal->formula, signal->at[p], count, times, values);
            for (int i = 1; i < count; i++)
                if (fabs(values[i] - values[i - 1]) > most) {
                    most = fabs(values[i] - values[i - 1]);
                    from = times[i - 1];
                    to = times[i];
                }
        }
        if (!(most > 0.2 * first))
            return NAN;
        first = first > 0 ? first : most;
    }
    return from;
}
