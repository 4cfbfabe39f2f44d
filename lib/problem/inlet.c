#include "problem/inlet.h"

#include "mesh/curve.h"

typedef struct {
    const sl_boundary *boundary;
    int *place,
        *previous; /* [boundary side] in the patch, or -1 once it is done; and the one before */
    double *speeds, volume;
} inlet;

static double length_up_to(const sl_boundary *boundary, int b, double end) {
    const int side = boundary->space->boundary_sides[b];
    const sl_curve *curve = sl_side_curve(boundary->space->mesh, side);
    double sum = 0;
    for (int q = 0; q < boundary->rule.count; q++)
        sum += boundary->rule.weight[q] *
               hypot(1, sl_curve_height(curve, end * boundary->rule.point[q]).slope);
    return sum * end * sl_norm(sl_side_vector(boundary->space->mesh, side));
}

/* From 1 for a wall without slip to 0 for none: the end has grip w = (1 - grip) width w'. */
static double grip_of(const sl_boundary *boundary, int b, double width) {
    const double friction = width * boundary->fixed[b].robin;
    return boundary->flow[b] == SL_NO_SLIP || boundary->flow[b] == SL_VELOCITY
               ? 1
               : friction / (1 + friction);
}

/* One run of sides, from its first. With z from 0 to 1, w is width^2 (level + rise z - z^2 / 2). */
static void develop(inlet *in, int first) {
    const sl_boundary *boundary = in->boundary;
    const sl_line_rule *rule = &boundary->rule;
    double width = 0, passed = 0;
    int after = first;
    do {
        width += length_up_to(boundary, after, 1);
        after = sl_boundary_next(boundary->space, after);
    } while (after != first && in->place[after] >= 0);
    const double start = after == first ? 0 : grip_of(boundary, in->previous[first], width),
                 end = after == first ? 0 : grip_of(boundary, after, width),
                 factor = start + end > 0 ? (1 - end / 2) / (start + end - start * end) : 0;
    for (int b = first; in->place[b] >= 0; b = sl_boundary_next(boundary->space, b)) {
        const int side = boundary->space->boundary_sides[b];
        for (int q = 0; q < rule->count; q++) {
            const double z = (passed + length_up_to(boundary, b, rule->point[q])) / width,
                         speed = width * width *
                                 (factor > 0 ? factor * (1 - start + start * z) - z * z / 2 : 1),
                         slope = sl_curve_height(sl_side_curve(boundary->space->mesh, side),
                                                 rule->point[q])
                                     .slope;
            in->speeds[in->place[b] * rule->count + q] = speed;
            in->volume += rule->weight[q] * hypot(1, slope) *
                          sl_norm(sl_side_vector(boundary->space->mesh, side)) * speed;
        }
        passed += length_up_to(boundary, b, 1);
        in->place[b] = -1;
    }
}

double *sl_developed_profile(sl_pool *pool, const sl_boundary *boundary,
                             const sl_boundary_patch *patch) {
    const int sides = boundary->space->boundary_count, points = patch->count * boundary->rule.count;
    inlet in = {boundary, sl_new(pool, int, sides), sl_new(pool, int, sides),
                sl_new(pool, double, points), 0};
    if (pool->failed)
        return NULL;
    for (int b = 0; b < sides; b++) {
        in.place[b] = -1;
        in.previous[sl_boundary_next(boundary->space, b)] = b;
    }
    for (int i = 0; i < patch->count; i++)
        in.place[patch->sides[i]] = i;
    for (int loops = 0; loops < 2; loops++) /* what is left after the open runs has no ends */
        for (const int *b = patch->sides; b < patch->sides + patch->count; b++)
            if (in.place[*b] >= 0 && (loops || in.place[in.previous[*b]] < 0))
                develop(&in, *b);
    for (int i = 0; i < points; i++)
        in.speeds[i] *= -sl_component(patch->normals[i], patch->row) / in.volume;
    return in.speeds;
}
