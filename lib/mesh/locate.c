#include "mesh/locate.h"

#include "mesh/curve.h"

static sl_box box_of_side(const sl_mesh *mesh, int side) {
    const sl_curve *curve = sl_side_curve(mesh, side);
    sl_box box = {sl_side_start(mesh, side), sl_side_start(mesh, side)};
    for (int end = 0; curve && end < 2; end++) {
        const sl_vec point =
            sl_add(sl_side_start(mesh, side),
                   sl_from_chord(mesh, side, (sl_vec){end, sl_curve_reach(curve)}));
        box = sl_box_join(box, (sl_box){point, point});
    }
    return box;
}

bool sl_locator_create(sl_pool *pool, const sl_mesh *mesh, sl_locator *locator, sl_error *error) {
    int leaves = 1;
    while (leaves < mesh->triangle_count)
        leaves *= 2;
    sl_box *boxes = sl_new(pool, sl_box, 2 * leaves);
    if (!sl_pool_ok(pool, error))
        return false;
    for (int t = 0; t < leaves; t++) {
        sl_box box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
        for (int k = 0; t < mesh->triangle_count && k < 3; k++)
            box = sl_box_join(box, box_of_side(mesh, 3 * t + k));
        boxes[leaves + t] = box;
    }
    for (int b = leaves - 1; b > 0; b--)
        boxes[b] = sl_box_join(boxes[2 * b], boxes[2 * b + 1]);
    *locator = (sl_locator){mesh, leaves, boxes};
    return true;
}

static double box_distance(sl_box box, sl_vec p) {
    return sl_norm((sl_vec){sl_max(0, sl_max(box.low.x - p.x, p.x - box.high.x)),
                            sl_max(0, sl_max(box.low.y - p.y, p.y - box.high.y))});
}

static bool holds(const sl_mesh *mesh, int t, sl_vec point, sl_vec reference) {
    if (!sl_triangle_is_curved(mesh, t))
        return reference.x >= 0 && reference.y >= 0 && reference.x + reference.y <= 1;
    bool inside = true;
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const sl_vec chord = sl_to_chord(mesh, side, sl_sub(point, sl_side_start(mesh, side)));
        inside &= chord.y <= sl_curve_height(sl_side_curve(mesh, side), chord.x).value;
    }
    return inside;
}

/* Goes from the place s on a side towards the nearest, along the curve's tangents. */
static sl_vec nearest_on_side(const sl_mesh *mesh, int side, sl_vec point, double s) {
    const sl_curve *curve = sl_side_curve(mesh, side);
    for (int iteration = 0; curve && iteration < 2; iteration++) {
        const sl_vec chord = sl_to_chord(mesh, side, sl_sub(point, sl_side_start(mesh, side)));
        const sl_height h = sl_curve_height(curve, s);
        s = sl_max(0, sl_min(1, s + (chord.x - s + (chord.y - h.value) * h.slope) /
                                        (1 + h.slope * h.slope)));
    }
    return sl_curve_point(mesh, side, s);
}

static double triangle_distance(const sl_mesh *mesh, int t, sl_vec point, sl_vec *reference) {
    sl_frame frame = sl_triangle_frame(mesh, t);
    sl_inverse inverse = sl_frame_invert(frame);
    *reference = sl_inverse_apply(inverse, sl_sub(point, frame.origin));
    if (holds(mesh, t, point, *reference))
        return 0;
    double least = INFINITY;
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        sl_vec along = sl_side_vector(mesh, side);
        double s = sl_dot(sl_sub(point, sl_side_start(mesh, side)), along) / sl_dot(along, along);
        sl_vec nearest = nearest_on_side(mesh, side, point, sl_max(0, sl_min(1, s)));
        if (sl_norm(sl_sub(point, nearest)) >= least)
            continue;
        least = sl_norm(sl_sub(point, nearest));
        *reference = sl_inverse_apply(inverse, sl_sub(nearest, frame.origin));
    }
    return least;
}

double sl_locate_nearest(const sl_locator *locator, sl_vec point, sl_location *location) {
    int stack[64] = {1}, depth = 1;
    double least = INFINITY;
    *location = (sl_location){0, {0, 0}};
    while (depth > 0) {
        int b = stack[--depth];
        if (!(box_distance(locator->boxes[b], point) < least))
            continue;
        if (b < locator->leaves) {
            int nearer = 2 * b + (box_distance(locator->boxes[2 * b + 1], point) <
                                  box_distance(locator->boxes[2 * b], point));
            stack[depth++] = nearer ^ 1;
            stack[depth++] = nearer;
            continue;
        }
        sl_location candidate = {.triangle = b - locator->leaves};
        double distance =
            triangle_distance(locator->mesh, candidate.triangle, point, &candidate.reference);
        if (distance < least) {
            least = distance;
            *location = candidate;
        }
    }
    return least;
}

/* A point on a true wall may miss a curve of low order by a small share of its height. */
bool sl_locate(const sl_locator *locator, sl_vec point, sl_location *location) {
    const sl_mesh *mesh = locator->mesh;
    const double distance = sl_locate_nearest(locator, point, location);
    if (distance == 0)
        return true;
    double tolerance = 1e-6 * sl_norm(sl_side_vector(mesh, 3 * location->triangle));
    for (int side = 3 * location->triangle; side < 3 * location->triangle + 3; side++)
        tolerance =
            sl_max(tolerance, 0.02 * fabs(sl_curve_height(sl_side_curve(mesh, side), 0.5).value) *
                                  sl_norm(sl_side_vector(mesh, side)));
    return distance <= tolerance;
}
