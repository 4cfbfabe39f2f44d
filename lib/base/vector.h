/* Points and vectors of the plane. */
#ifndef SL_BASE_VECTOR_H
#define SL_BASE_VECTOR_H

#include <math.h>

typedef struct {
    double x, y;
} sl_vec;

static inline sl_vec sl_add(sl_vec a, sl_vec b) {
    return (sl_vec){a.x + b.x, a.y + b.y};
}

static inline sl_vec sl_sub(sl_vec a, sl_vec b) {
    return (sl_vec){a.x - b.x, a.y - b.y};
}

static inline sl_vec sl_scale(double s, sl_vec a) {
    return (sl_vec){s * a.x, s * a.y};
}

/* a + s b */
static inline sl_vec sl_step(sl_vec a, double s, sl_vec b) {
    return sl_add(a, sl_scale(s, b));
}

/* From a at s = 0 to b at s = 1. */
static inline sl_vec sl_mix(sl_vec a, sl_vec b, double s) {
    return sl_step(a, s, sl_sub(b, a));
}

static inline double sl_dot(sl_vec a, sl_vec b) {
    return a.x * b.x + a.y * b.y;
}

static inline double sl_cross(sl_vec a, sl_vec b) {
    return a.x * b.y - a.y * b.x;
}

static inline double sl_norm(sl_vec a) {
    return sqrt(sl_dot(a, a));
}

static inline double sl_component(sl_vec a, int c) {
    return c ? a.y : a.x;
}

/* Unlike fmin and fmax these compile to one instruction. */
static inline double sl_min(double a, double b) {
    return a < b ? a : b;
}

static inline double sl_max(double a, double b) {
    return a > b ? a : b;
}

typedef struct {
    double low, high;
} sl_range;

#define SL_EMPTY_RANGE ((sl_range){INFINITY, -INFINITY})

static inline sl_range sl_range_with(sl_range range, double value) {
    return (sl_range){sl_min(range.low, value), sl_max(range.high, value)};
}

#endif
