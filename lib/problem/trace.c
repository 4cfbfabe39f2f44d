#include "problem/trace.h"

#include "case/enclosure.h"
#include "control/constants.h"

#include <stdlib.h>

enum {
    FIRST_GAPS = 8,
    MOST_HALVINGS = 64, /* of a gap, by when no number is left inside it */
};

/* Few traces fill it, so it is not cleared. */
sl_trace_room sl_trace_room_create(sl_pool *pool, int capacity) {
    sl_sample *samples = malloc(2 * (size_t)capacity * sizeof *samples);
    if (samples && sl_pool_defer(pool, free, samples))
        return (sl_trace_room){capacity, {samples, samples + capacity}};
    pool->failed = true;
    return (sl_trace_room){0};
}

double sl_extent_width(sl_extent extent) {
    const sl_range range = extent.range;
    return sl_max(range.high - range.low,
                  SL_ROUNDING / SL_NOTICEABLE * sl_max(fabs(range.low), fabs(range.high)));
}

static sl_range enclose(const sl_formula *formula, sl_vec place, double from, double to) {
    return sl_formula_enclose(formula, (sl_range[]){{place.x, place.x},
                                                    {place.y, place.y},
                                                    {from, to},
                                                    {SL_OBLIQUE.x, SL_OBLIQUE.x},
                                                    {SL_OBLIQUE.y, SL_OBLIQUE.y}});
}

/* One that is not finite is left to the step that meets it. */
static double value_at(const sl_formula *formula, sl_vec place, double time) {
    double value;
    sl_formula_evaluate(formula, 1,
                        (const double *[]){&place.x, &place.y, &time, &SL_OBLIQUE.x, &SL_OBLIQUE.y},
                        &value);
    return isfinite(value) ? value : NAN;
}

static sl_extent widened(sl_extent known, int count, const sl_sample *samples) {
    double impulse = 0, first = NAN;
    for (int i = 0; i < count; i++) {
        if (isnan(samples[i].value))
            continue;
        first = isnan(first) ? samples[i].value : first;
        known.range = sl_range_with(known.range, samples[i].value);
        impulse += fabs(samples[i].value - first) *
                   (samples[i + (i + 1 < count)].time - samples[i - (i > 0)].time) / 2;
    }
    return (sl_extent){known.range, sl_max(known.impulse, impulse)};
}

/* By the height of what may lie beyond the two samples, or by the area that is in doubt. */
static bool may_hide(const sl_sample *sample, sl_extent extent) {
    const double a = sample[0].value, b = sample[1].value, gap = sample[1].time - sample[0].time,
                 height =
                     sl_max(sample->ahead.high - sl_max(a, b), sl_min(a, b) - sample->ahead.low);
    return !isnan(a + b) && gap > SL_INSTANT * fabs(sample->time) &&
           (height > SL_NOTICEABLE * sl_extent_width(extent) ||
            (sample->ahead.high - sample->ahead.low) * gap > SL_NOTICEABLE * extent.impulse);
}

sl_trace_in_time sl_trace_formula(const sl_trace_room *room, const sl_formula *formula,
                                  sl_vec place, sl_range times, sl_extent known) {
    sl_sample *samples = room->samples[0];
    int count = FIRST_GAPS + 1;
    for (int i = count - 1; i >= 0; i--) {
        const double time =
            i == FIRST_GAPS ? times.high : times.low + (times.high - times.low) * i / FIRST_GAPS;
        samples[i] = (sl_sample){time, value_at(formula, place, time), {0, 0}};
        if (i < FIRST_GAPS)
            samples[i].ahead = enclose(formula, place, time, samples[i + 1].time);
    }
    for (int round = 1, before = 0;; round++) {
        const sl_extent extent = widened(known, count, samples);
        if (count == before || 2 * count > room->capacity || round > MOST_HALVINGS)
            return (sl_trace_in_time){count, samples, extent};
        sl_sample *finer = room->samples[round % 2];
        before = count;
        count = 0;
        for (const sl_sample *s = samples; s < samples + before; s++) {
            finer[count++] = *s;
            if (s + 1 == samples + before || !may_hide(s, extent))
                continue;
            const double middle = s[0].time + (s[1].time - s[0].time) / 2;
            finer[count - 1].ahead = enclose(formula, place, s[0].time, middle);
            finer[count++] = (sl_sample){middle, value_at(formula, place, middle),
                                         enclose(formula, place, middle, s[1].time)};
        }
        samples = finer;
    }
}

/* Closes in on the greater change, for as long as a good part of the first is left. */
double sl_trace_find_jump(const sl_formula *formula, sl_vec place, const sl_sample *sample) {
    sl_sample a = sample[0], b = sample[1];
    const double first = fabs(b.value - a.value);
    for (int i = 0; i < MOST_HALVINGS; i++) {
        sl_sample middle = {.time = a.time + (b.time - a.time) / 2};
        if (!(middle.time > a.time && middle.time < b.time))
            break;
        middle.value = value_at(formula, place, middle.time);
        *(fabs(middle.value - a.value) > fabs(b.value - middle.value) ? &b : &a) = middle;
        if (!(fabs(b.value - a.value) > SL_NOTICEABLE * first))
            return NAN;
    }
    return a.time;
}

static double above_chord(const sl_formula *formula, sl_vec place, const sl_sample *from,
                          double slope, double time) {
    return value_at(formula, place, time) - from->value - slope * (time - from->time);
}

/* Closes in on the farthest point by thirds. Round a kink, a small share of the interval still
 * bends by that share; round a smooth peak, by its square. */
double sl_trace_find_kink(const sl_formula *formula, sl_vec place, sl_trace_in_time trace) {
    const sl_sample *first = trace.samples, *last = first + trace.count - 1, *farthest = first;
    const double slope = (last->value - first->value) / (last->time - first->time);
    double most = 0;
    for (const sl_sample *s = first + 1; s < last; s++) {
        const double apart = s->value - first->value - slope * (s->time - first->time);
        farthest = fabs(apart) > fabs(most) ? s : farthest;
        most = s == farthest ? apart : most;
    }
    if (fabs(most) <= SL_STILL * sl_extent_width(trace.extent))
        return NAN;
    sl_range around = {farthest[-1].time, farthest[1].time};
    for (int i = 0; i < 2 * MOST_HALVINGS; i++) {
        const double third = (around.high - around.low) / 3;
        if (most * above_chord(formula, place, first, slope, around.low + third) <
            most * above_chord(formula, place, first, slope, around.high - third))
            around.low += third;
        else
            around.high -= third;
    }
    const double share = SL_NOTICEABLE * SL_NOTICEABLE, time = around.low,
                 near = share * (last->time - first->time),
                 bend = 2 * value_at(formula, place, time) - value_at(formula, place, time - near) -
                        value_at(formula, place, time + near);
    return bend / most > share * SL_HIDDEN && time > first->time + near && time < last->time - near
               ? time
               : NAN;
}
