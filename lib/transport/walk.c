#include "transport/walk.h"

#include "mesh/curve.h"

#include <string.h>

static sl_vec from_origin(const sl_mesh *mesh, int side) {
    return sl_sub(sl_side_start(mesh, side), sl_side_start(mesh, side - side % 3));
}

bool sl_walker_create(sl_pool *pool, const sl_space *space, const sl_mesh_part *part,
                      sl_walker *walker, sl_error *error) {
    const sl_mesh *mesh = part ? &part->mesh : space->mesh;
    *walker = (sl_walker){
        .mesh = mesh,
        .kernels = space->kernels,
        .triangles = sl_new(pool, sl_waypoint, mesh->triangle_count),
        .inverse = part ? sl_part_select(pool, part, space->inverse, sizeof *space->inverse)
                        : space->inverse,
        .part = part,
        .fell_short = sl_new(pool, atomic_bool, 1),
        .missed = sl_new(pool, atomic_int, 1),
        .open = sl_new(pool, bool, sl_side_count(mesh))};
    if (!sl_pool_ok(pool, error))
        return false;
#pragma omp parallel for
    for (int t = 0; t < mesh->triangle_count; t++) {
        sl_waypoint *waypoint = &walker->triangles[t];
        waypoint->inverse = walker->inverse[t];
        for (int k = 0; k < 3; k++) {
            const int other = mesh->across[3 * t + k];
            waypoint->next[k] =
                other != SL_NO_SIDE ? other / 3
                : space->mesh->across[sl_walker_whole_side(walker, 3 * t + k)] == SL_NO_SIDE ? -1
                                                                                             : -2;
            if (other != SL_NO_SIDE)
                waypoint->hop[k] =
                    sl_sub(from_origin(mesh, sl_side_next(other)), from_origin(mesh, 3 * t + k));
        }
    }
    return true;
}

enum { ARRIVED = -1, LOST = -2 };

/* Moves the cursor along the segment. Returns the boundary side that stops it, with the share of
 * the segment before it; or ARRIVED or LOST. */
static int follow(const sl_walker *walker, sl_vec from, sl_vec to, sl_cursor *cursor,
                  double *share) {
    for (int hop = 0; hop < SL_LONGEST_PATH; hop++) {
        double start[3], end[3];
        sl_walk_margins(walker, *cursor, from, start);
        sl_walk_margins(walker, *cursor, to, end);
        int exit = -1;
        for (int k = 0; k < 3; k++) {
            if (end[k] >= -SL_ON_EDGE)
                continue;
            double crossing = start[k] > 0 ? start[k] / (start[k] - end[k]) : 0;
            if (exit >= 0 && crossing >= *share)
                continue;
            exit = k;
            *share = crossing;
        }
        if (exit < 0)
            return ARRIVED;
        sl_cursor next = sl_walk_across(walker, *cursor, exit);
        if (next.triangle < 0)
            return 3 * cursor->triangle + exit;
        *cursor = next;
    }
    return LOST;
}

static double place_on_side(const sl_mesh *mesh, int side, sl_cursor cursor, sl_vec position) {
    sl_vec along = sl_side_vector(mesh, side);
    return sl_dot(sl_sub(sl_add(position, cursor.shift), from_origin(mesh, side)), along) /
           sl_dot(along, along);
}

/* The boundary side after or before this one, found by turning about the corner between them. */
static int next_wall(const sl_walker *walker, int side, bool forward, sl_cursor *cursor) {
    while (true) {
        side = forward ? sl_side_next(side) : sl_side_previous(side);
        const sl_cursor next = sl_walk_across(walker, *cursor, side % 3);
        if (next.triangle < 0)
            return side;
        *cursor = next;
        side = walker->mesh->across[side];
    }
}

/* Goes along the boundary towards the target. True if it stops at the nearest point, `place` on
 * `side`; false if it has rounded a corner, at `place`, and may head for the target again. */
static bool slide(const sl_walker *walker, sl_vec to, sl_cursor *cursor, int *side, double *place) {
    *place = place_on_side(walker->mesh, *side, *cursor, to);
    const bool forward = *place > 1;
    for (int hop = 0; hop < SL_LONGEST_PATH && (forward ? *place > 1 : *place < 0); hop++) {
        double margins[3];
        *side = next_wall(walker, *side, forward, cursor);
        *place = place_on_side(walker->mesh, *side, *cursor, to);
        sl_walk_margins(walker, *cursor, to, margins);
        if (margins[*side % 3] > SL_ON_EDGE) {
            *place = !forward;
            return false;
        }
    }
    return true;
}

static void stop_on_side(int side, double place, sl_foot *foot) {
    foot->along = sl_max(0, sl_min(1, place));
    foot->at = (sl_location){side / 3, sl_reference_side_point(side % 3, foot->along)};
}

static sl_vec chord_position(const sl_mesh *mesh, int side, sl_cursor cursor, sl_vec position) {
    return sl_to_chord(mesh, side, sl_sub(sl_add(position, cursor.shift), from_origin(mesh, side)));
}

/* In chord coordinates. */
static double beyond_curve(const sl_curve *curve, sl_vec chord) {
    return chord.y - sl_curve_height(curve, chord.x).value;
}

/* Takes a foot on a chord on into the sliver outside it, towards the target. True if it gets there.
 */
static bool enter_sliver(const sl_mesh *mesh, int side, sl_cursor cursor, sl_vec to,
                         sl_foot *foot) {
    const double height = sl_curve_height(sl_side_curve(mesh, side), foot->along).value;
    if (!(height > 0))
        return false;
    const double wanted = chord_position(mesh, side, cursor, to).y;
    foot->at.reference =
        sl_chord_to_reference(mesh, side, (sl_vec){foot->along, sl_min(height, wanted)});
    return wanted <= height;
}

/* The share of a path before it crosses an open curve, found by bisection; or 1 if it ends inside.
 * It crosses the chord at `share`. */
static double cross_curve(const sl_curve *curve, sl_vec from, sl_vec to, double share) {
    if (beyond_curve(curve, to) <= 0)
        return 1;
    double inside = beyond_curve(curve, sl_mix(from, to, share)) <= 0 ? share : 0,
           outside = inside < share ? share : 1;
    for (int bit = 0; bit < 40; bit++) {
        const double middle = (inside + outside) / 2;
        *(beyond_curve(curve, sl_mix(from, to, middle)) <= 0 ? &inside : &outside) = middle;
    }
    return inside;
}

/* For a path that meets an open side, or ends in its triangle. */
static void leave(const sl_mesh *mesh, int side, sl_cursor cursor, sl_vec from, sl_vec to,
                  double share, sl_foot *foot) {
    const sl_curve *curve = sl_side_curve(mesh, side);
    if (curve) {
        from = chord_position(mesh, side, cursor, from);
        to = chord_position(mesh, side, cursor, to);
        share = cross_curve(curve, from, to, share);
        foot->along = sl_max(0, sl_min(1, sl_mix(from, to, share).x));
        foot->at = (sl_location){
            side / 3,
            sl_chord_to_reference(
                mesh, side,
                share == 1 ? to
                           : (sl_vec){foot->along, sl_curve_height(curve, foot->along).value})};
        if (share == 1)
            return;
    } else {
        stop_on_side(side, place_on_side(mesh, side, cursor, sl_mix(from, to, share)), foot);
    }
    foot->exit = side;
    foot->inside += (1 - foot->inside) * share;
}

/* An open curve of the cursor's triangle that the position is beyond, or SL_NO_SIDE. */
static int open_curve_before(const sl_walker *walker, sl_cursor cursor, sl_vec position) {
    for (int side = 3 * cursor.triangle; walker->mesh->curve_of && side < 3 * cursor.triangle + 3;
         side++)
        if (walker->open[side] && sl_side_curve(walker->mesh, side) &&
            beyond_curve(sl_side_curve(walker->mesh, side),
                         chord_position(walker->mesh, side, cursor, position)) > 0)
            return side;
    return SL_NO_SIDE;
}

/* A foot that is well beyond the wall where its path has stopped may be in the fluid behind it. */
static void look_behind(const sl_walker *walker, int side, sl_vec to, sl_cursor *cursor,
                        sl_foot *foot) {
    const sl_mesh *mesh = walker->mesh;
    const sl_vec origin = sl_side_start(mesh, 3 * cursor->triangle),
                 point = sl_add(origin, sl_add(to, cursor->shift));
    sl_location found;
    if (!walker->locator ||
        sl_norm(sl_sub(point, sl_side_point(mesh, side, foot->along))) <
            sl_norm(sl_side_vector(mesh, side)) / 4 ||
        !sl_locate(walker->locator, point, &found))
        return;
    const int wanted = found.triangle;
    if (walker->part && (found.triangle = sl_part_from_whole(walker->part, wanted)) < 0) {
        *walker->missed = 1 + wanted;
        *walker->fell_short = true;
        return;
    }
    *cursor =
        (sl_cursor){found.triangle,
                    sl_add(cursor->shift, sl_sub(origin, sl_side_start(mesh, 3 * found.triangle)))};
    foot->at = found;
}

bool sl_walk(const sl_walker *walker, int home, sl_vec from, sl_vec to, sl_cursor *cursor,
             sl_foot *foot) {
    const int most_corners = 32;
    *cursor = (sl_cursor){home, {0, 0}};
    *foot = (sl_foot){.at = {home, {0, 0}}, .exit = SL_NO_SIDE};
    if (!isfinite(to.x + to.y))
        return false;
    for (int corner = 0; corner < most_corners; corner++) {
        double share = 0, place, margins[3];
        int side = follow(walker, from, to, cursor, &share);
        if (side < 0) {
            foot->at =
                (sl_location){cursor->triangle, sl_walk_margins(walker, *cursor, to, margins)};
            if (side == LOST)
                return false;
            side = open_curve_before(walker, *cursor, to);
            if (side != SL_NO_SIDE)
                leave(walker->mesh, side, *cursor, from, to, 1, foot);
            return true;
        }
        if (walker->open[side]) {
            leave(walker->mesh, side, *cursor, from, to, share, foot);
            return true;
        }
        foot->inside += (1 - foot->inside) * share;
        bool stopped = slide(walker, to, cursor, &side, &place);
        stop_on_side(side, place, foot);
        if (stopped) {
            if (!enter_sliver(walker->mesh, side, *cursor, to, foot))
                look_behind(walker, side, to, cursor, foot);
            return true;
        }
        sl_vec just_inside = sl_mix(foot->at.reference, (sl_vec){1.0 / 3, 1.0 / 3}, 1e-9);
        from = sl_sub(sl_frame_offset(sl_triangle_frame(walker->mesh, side / 3), just_inside),
                      cursor->shift);
    }
    return true;
}

/* The short cut from the foot of a path nearby. False if it meets the boundary or takes long. */
static bool walk_nearby(const sl_walker *walker, sl_cursor *cursor, sl_vec to, sl_location *at) {
    const int most_hops = 12;
    for (int hop = 0; hop < most_hops; hop++) {
        double margins[3];
        *at = (sl_location){cursor->triangle, sl_walk_margins(walker, *cursor, to, margins)};
        const double least = sl_min(margins[0], sl_min(margins[1], margins[2]));
        if (least >= -SL_ON_EDGE)
            return true;
        const sl_cursor next = sl_walk_across(
            walker, *cursor, (margins[0] > least) + ((margins[0] > least) & (margins[1] > least)));
        if (next.triangle < 0)
            return false;
        *cursor = next;
    }
    return false;
}

/* Such a triangle does not hold every point of its straight self. */
static bool has_open_curve(const sl_walker *walker, int t) {
    bool found = false;
    for (int side = 3 * t; walker->mesh->curve_of && side < 3 * t + 3; side++)
        found |= walker->open[side] && sl_side_curve(walker->mesh, side);
    return found;
}

bool sl_walk_batch(const sl_walker *walker, int home, const sl_vec *from, sl_cursor *cursor,
                   sl_batch *batch, sl_entries *entries) {
    memset(batch->triangle, -1, (size_t)batch->count * sizeof *batch->triangle);
    for (int i = batch->count; i < sl_padded(batch->count); i++) {
        batch->x[i] = batch->y[i] = 0;
        batch->triangle[i] = home;
    }
    entries->count = 0;
    for (int i = 0; i < batch->count;) {
        const sl_vec to = {batch->x[i], batch->y[i]};
        sl_foot *foot = &entries->foot[entries->count];
        if (!walk_nearby(walker, cursor, to, &foot->at) ||
            has_open_curve(walker, cursor->triangle)) {
            if (!sl_walk(walker, home, from[i], to, cursor, foot))
                return false;
            if (foot->exit != SL_NO_SIDE)
                entries->point[entries->count++] = i;
        }
        const int next = has_open_curve(walker, cursor->triangle)
                             ? i
                             : walker->kernels->claim(batch, i, cursor->triangle,
                                                      &walker->triangles[cursor->triangle].inverse,
                                                      cursor->shift);
        if (next != i) { /* it has claimed point i too */
            i = next;
            continue;
        }
        batch->triangle[i] = foot->at.triangle;
        batch->xi[i] = foot->at.reference.x;
        batch->eta[i] = foot->at.reference.y;
        while (i < batch->count && batch->triangle[i] >= 0)
            i++;
    }
    return true;
}
