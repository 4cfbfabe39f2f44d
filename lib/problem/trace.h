/* A formula at one place, sampled in time so that nothing noticeable hides between two samples.
 * A gap is halved for as long as the formula's enclosure over it says that something might. */
#ifndef SL_PROBLEM_TRACE_H
#define SL_PROBLEM_TRACE_H

#include "case/formula.h"

/* The normal at which a boundary's formula is watched. Both components count in it. */
#define SL_OBLIQUE ((sl_vec){0.6, 0.8})

typedef struct {
    double time, value;
    sl_range ahead; /* the enclosure up to the next sample */
} sl_sample;

typedef struct {
    int capacity;
    sl_sample *samples[2];
} sl_trace_room;

sl_trace_room sl_trace_room_create(sl_pool *pool, int capacity);

/* What a signal does over the whole run, which tells what is noticeable. */
typedef struct {
    sl_range range;
    double impulse; /* the integral of its distance from its first value */
} sl_extent;

/* Never so small that rounding counts. */
double sl_extent_width(sl_extent extent);

typedef struct {
    int count;
    const sl_sample *samples; /* in the room, until its next use */
    sl_extent extent;         /* the one that was known, and at least its own */
} sl_trace_in_time;

sl_trace_in_time sl_trace_formula(const sl_trace_room *room, const sl_formula *formula,
                                  sl_vec place, sl_range times, sl_extent known);

/* If the formula jumps between a sample and the next, the last time before that; or NAN. */
double sl_trace_find_jump(const sl_formula *formula, sl_vec place, const sl_sample *sample);
/* If it has a kink where it is farthest from the chord of a trace, that time; or NAN. */
double sl_trace_find_kink(const sl_formula *formula, sl_vec place, sl_trace_in_time trace);

#endif
