#include "analysis/reductions.h"

#include <math.h>
#include <stdlib.h>

enum {
    MIN,
    MAX,
    SUM,
    MEAN,
    MEDIAN,
    FIRST,
    LAST,
    FREQUENCY,
    PEAK,
    TROUGH,
    ARGMAX,
    ARGMIN,
    ZERO,
    RISE,
    FALL,
    GROWTH,
    AVERAGE,
    INTEGRAL
};
const char *const sl_reduction_names[] = {"min",    "max",     "sum",       "mean", "median",
                                          "first",  "last",    "frequency", "peak", "trough",
                                          "argmax", "argmin",  "zero",      "rise", "fall",
                                          "growth", "average", "integral",  NULL};

bool sl_reduction_needs_places(int kind) {
    return kind >= FREQUENCY;
}

bool sl_reduction_needs_order(int kind) {
    return kind >= AVERAGE;
}

bool sl_reduction_counts_rows(int kind) {
    return kind == MEAN;
}

static int compare(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* From the times at which the values rise through their mean. */
static double frequency(size_t count, const double *values, const double *times, double mean) {
    double first = NAN, last = NAN, periods = -1;
    for (size_t i = 1; i < count; i++) {
        if (!(values[i - 1] < mean && values[i] >= mean))
            continue;
        last = times[i - 1] +
               (times[i] - times[i - 1]) * (mean - values[i - 1]) / (values[i] - values[i - 1]);
        first = ++periods == 0 ? last : first;
    }
    return periods / (last - first);
}

typedef struct {
    double place, value;
} extremum;

/* Of the parabola through row i and its neighbours; at an end, the row itself. */
static extremum vertex_at(size_t count, const double *values, const double *places, size_t i) {
    const extremum row = {places[i], values[i]};
    if (i == 0 || i + 1 == count)
        return row;
    const double before = places[i] - places[i - 1], after = places[i + 1] - places[i],
                 left = (values[i] - values[i - 1]) / before,
                 right = (values[i + 1] - values[i]) / after,
                 bend = (right - left) / (before + after), slope = left + bend * before,
                 shift = -slope / (2 * bend);
    return before * after > 0 && isfinite(shift)
               ? (extremum){places[i] + shift, values[i] + slope * shift / 2}
               : row;
}

static extremum highest(size_t count, const double *values, const double *places, double sign) {
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        best = sign * values[i] > sign * values[best] ? i : best;
    return vertex_at(count, values, places, best);
}

/* The first, in the order of the rows. Touching zero is no crossing. */
static double crossing(int kind, size_t count, const double *values, const double *places) {
    for (size_t i = 1, last = 0; i < count; i++) {
        if ((kind != FALL && values[last] < 0 && values[i] > 0) ||
            (kind != RISE && values[last] > 0 && values[i] < 0))
            return places[last] + (places[last + 1] - places[last]) * values[last] /
                                      (values[last] - values[last + 1]);
        last = values[i] == 0 ? last : i;
    }
    return NAN;
}

/* The slope of log |value|, by least squares. Of an oscillation, only the peaks between its zeros
 * count. */
static double growth(size_t count, const double *values, const double *places) {
    bool oscillates = false;
    for (size_t i = 1; i < count; i++)
        oscillates |=
            values[i] != 0 && values[i - 1] != 0 && (values[i] < 0) != (values[i - 1] < 0);
    double n = 0, mean_place = 0, mean_log = 0, spread = 0, product = 0;
    for (size_t i = 0; i < count; i++) {
        if (values[i] == 0 ||
            (oscillates && (i == 0 || i + 1 == count || fabs(values[i]) <= fabs(values[i - 1]) ||
                            fabs(values[i]) < fabs(values[i + 1]))))
            continue;
        const extremum e =
            oscillates ? vertex_at(count, values, places, i) : (extremum){places[i], values[i]};
        const double apart = e.place - mean_place, level = log(fabs(e.value));
        n++;
        mean_place += apart / n;
        mean_log += (level - mean_log) / n;
        spread += apart * (e.place - mean_place);
        product += apart * (level - mean_log);
    }
    return product / spread;
}

/* Half the second derivative, of the parabola through row i and its neighbours. */
static double bend_at(const double *values, const double *places, size_t i) {
    return ((values[i + 1] - values[i]) / (places[i + 1] - places[i]) -
            (values[i] - values[i - 1]) / (places[i] - places[i - 1])) /
           (places[i + 1] - places[i - 1]);
}

/* Trapezoids, less what the curve bends under each. That is the harmonic mean of the bends at the
 * two nearest inner rows, and nothing if they disagree, so a jump or a kink does not ring. */
static double integral(size_t count, const double *values, const double *places) {
    double sum = 0;
    for (size_t i = 1; i < count; i++) {
        const double width = places[i] - places[i - 1];
        sum += width * (values[i] + values[i - 1]) / 2;
        if (count < 4)
            continue;
        const size_t inner = i < 2 ? 2 : i + 1 < count ? i : i - 1;
        const double left = bend_at(values, places, inner - 1),
                     ratio = left / bend_at(values, places, inner);
        if (ratio > 0 && isfinite(ratio))
            sum -= 2 * left / (1 + ratio) * width * width * width / 6;
    }
    return sum;
}

static double of_function(int kind, size_t count, const double *values, const double *places) {
    if (kind == INTEGRAL)
        return integral(count, values, places);
    if (kind == AVERAGE)
        return count > 1 ? integral(count, values, places) / (places[count - 1] - places[0])
                         : *values;
    if (kind == GROWTH)
        return growth(count, values, places);
    if (kind >= ZERO)
        return crossing(kind, count, values, places);
    const extremum e = highest(count, values, places, kind == PEAK || kind == ARGMAX ? 1 : -1);
    return kind >= ARGMAX ? e.place : e.value;
}

/* A value that is not a number spoils the result, so that no check passes on it. */
double sl_reduce(int kind, size_t count, double *values, const double *places) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    if (kind == FIRST || kind == LAST)
        return values[kind == FIRST ? 0 : count - 1];
    if (kind == FREQUENCY)
        return frequency(count, values, places, sum / (double)count);
    if (kind == SUM || kind == MEAN || isnan(sum))
        return kind == MEAN ? sum / (double)count : sum;
    if (kind > FREQUENCY)
        return of_function(kind, count, values, places);
    qsort(values, count, sizeof *values, compare);
    return kind == MEDIAN ? (values[count / 2] + values[(count - 1) / 2]) / 2
                          : values[kind == MIN ? 0 : count - 1];
}
