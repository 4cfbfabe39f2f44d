/* Convex polygons inside the reference triangle, and their clipping. */
#ifndef SL_TRANSPORT_POLYGON_H
#define SL_TRANSPORT_POLYGON_H

#include "base/vector.h"

enum { SL_POLYGON_ROOM = 24 };

typedef struct {
    int count;
    sl_vec corners[SL_POLYGON_ROOM];
} sl_polygon;

/* A linear function, by its values at the reference triangle's corners. */
typedef struct {
    double at[3];
} sl_level;

static inline double sl_level_at(sl_level level, sl_vec point) {
    return level.at[0] + point.x * (level.at[1] - level.at[0]) +
           point.y * (level.at[2] - level.at[0]);
}

/* The most that a barycentric coordinate changes along a vector. */
static inline double sl_barycentric_size(sl_vec v) {
    return sl_max(sl_max(fabs(v.x), fabs(v.y)), fabs(v.x + v.y));
}

static inline void sl_polygon_whole(sl_polygon *polygon) {
    polygon->count = 3;
    polygon->corners[0] = (sl_vec){0, 0};
    polygon->corners[1] = (sl_vec){1, 0};
    polygon->corners[2] = (sl_vec){0, 1};
}

/* The part where sign * level >= 0, by Sutherland and Hodgman's method. */
static inline void sl_polygon_clip(const sl_polygon *polygon, sl_level level, double sign,
                                   sl_polygon *part) {
    int count = 0;
    sl_vec previous = polygon->count ? polygon->corners[polygon->count - 1] : (sl_vec){0, 0};
    double before = sign * sl_level_at(level, previous);
    for (int i = 0; i < polygon->count && count + 2 <= SL_POLYGON_ROOM; i++) {
        const sl_vec corner = polygon->corners[i];
        const double here = sign * sl_level_at(level, corner);
        if (before * here < 0)
            part->corners[count++] = sl_mix(previous, corner, before / (before - here));
        part->corners[count] = corner;
        count += here >= 0;
        previous = corner;
        before = here;
    }
    part->count = count;
}

/* As a share of the reference triangle. */
static inline double sl_polygon_area(const sl_polygon *polygon) {
    double area = 0;
    for (int i = 2; i < polygon->count; i++)
        area += sl_cross(sl_sub(polygon->corners[i - 1], polygon->corners[0]),
                         sl_sub(polygon->corners[i], polygon->corners[0]));
    return area;
}

#endif
