#include "mesh/locate.h"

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
            box = sl_box_join(
                box, (sl_box){sl_side_start(mesh, 3 * t + k), sl_side_start(mesh, 3 * t + k)});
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

static double triangle_distance(const sl_mesh *mesh, int t, sl_vec point, sl_vec *reference) {
    sl_frame frame = sl_triangle_frame(mesh, t);
    sl_inverse inverse = sl_frame_invert(frame);
    *reference = sl_inverse_apply(inverse, sl_sub(point, frame.origin));
    if (reference->x >= 0 && reference->y >= 0 && reference->x + reference->y <= 1)
        return 0;
    double least = INFINITY;
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        sl_vec along = sl_side_vector(mesh, side);
        double s = sl_dot(sl_sub(point, sl_side_start(mesh, side)), along) / sl_dot(along, along);
        sl_vec nearest = sl_side_point(mesh, side, sl_max(0, sl_min(1, s)));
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

bool sl_locate(const sl_locator *locator, sl_vec point, sl_location *location) {
    double distance = sl_locate_nearest(locator, point, location);
    return distance == 0 ||
           distance <= 1e-6 * sl_norm(sl_side_vector(locator->mesh, 3 * location->triangle));
}
