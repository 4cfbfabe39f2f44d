#include "transport/cover.h"

#define NEGLIGIBLE 1e-14 /* of the cell's area */

/* In a periodic mesh, one triangle may be met at several shifts. */
static bool visit(const sl_walker *walker, sl_cover *cover, sl_cursor source) {
    for (int i = 0; i < cover->piece_count; i++) {
        const sl_cursor seen = cover->pieces[i].source;
        if (seen.triangle != source.triangle)
            continue;
        sl_vec apart = sl_inverse_apply(walker->triangles[seen.triangle].inverse,
                                        sl_sub(seen.shift, source.shift));
        if (sl_dot(apart, apart) < 0.01)
            return true;
    }
    if (cover->piece_count == SL_MAX_PIECES)
        return false;
    cover->pieces[cover->piece_count++].source = source;
    return true;
}

static double least_of(sl_level level) {
    return sl_min(level.at[0], sl_min(level.at[1], level.at[2]));
}

static double clip(const sl_walker *walker, const sl_vec feet[3], sl_cover_piece *piece) {
    for (int corner = 0; corner < 3; corner++) {
        double margins[3];
        sl_walk_margins(walker, piece->source, feet[corner], margins);
        for (int k = 0; k < 3; k++)
            piece->margins[k].at[corner] = margins[k];
    }
    sl_polygon other, *from = &other, *to = &piece->polygon;
    int cuts = 0;
    for (int k = 0; k < 3; k++)
        cuts += least_of(piece->margins[k]) < 0;
    if (cuts % 2 == 0) { /* so that the last part lands in the piece */
        from = to;
        to = &other;
    }
    sl_polygon_whole(from);
    for (int k = 0; k < 3; k++) {
        if (!(least_of(piece->margins[k]) < 0))
            continue;
        sl_polygon *const part = to;
        sl_polygon_clip(from, piece->margins[k], 1, part);
        to = from;
        from = part;
    }
    const double area = sl_polygon_area(&piece->polygon);
    if (area > NEGLIGIBLE)
        return area;
    piece->polygon.count = 0;
    return 0;
}

/* Whether the image goes on beyond side k of the piece's source. */
static bool continues(const sl_cover_piece *piece, int k) {
    if (least_of(piece->margins[k]) >= -NEGLIGIBLE)
        return false;
    for (int i = 0; i < piece->polygon.count; i++)
        if (sl_level_at(piece->margins[k], piece->polygon.corners[i]) < 1e-9)
            return true;
    return false;
}

static sl_level normalised(sl_level level) {
    const double size = fabs(level.at[0]) + fabs(level.at[1]) + fabs(level.at[2]);
    return (sl_level){{level.at[0] / size, level.at[1] / size, level.at[2] / size}};
}

/* The sides of one straight wall count once, or rounding would decide where their lines cross. */
static bool add_wall(sl_cover *cover, sl_level margin) {
    const sl_level wall = normalised(margin);
    for (const sl_level *known = cover->walls; known < cover->walls + cover->wall_count; known++)
        if (fabs(known->at[0] - wall.at[0]) + fabs(known->at[1] - wall.at[1]) +
                fabs(known->at[2] - wall.at[2]) <
            1e-10)
            return true;
    if (cover->wall_count == SL_MAX_WALLS)
        return false;
    cover->walls[cover->wall_count++] = wall;
    return true;
}

/* Spreads from the pieces listed so far. Adds their area, or returns false if room runs out. */
static bool flood(const sl_walker *walker, const sl_vec feet[3], sl_cover *cover, double *area) {
    for (int i = 0; i < cover->piece_count; i++) {
        sl_cover_piece *piece = &cover->pieces[i];
        *area += clip(walker, feet, piece);
        for (int k = 0; k < 3; k++) {
            if (!continues(piece, k))
                continue;
            const sl_cursor next = sl_walk_across(walker, piece->source, k);
            if (!(next.triangle >= 0 ? visit(walker, cover, next)
                                     : add_wall(cover, piece->margins[k])))
                return false;
        }
    }
    return true;
}

static bool is_covered(const sl_cover *cover, const sl_polygon *polygon) {
    sl_vec middle = {0, 0};
    for (int i = 0; i < polygon->count; i++)
        middle = sl_step(middle, 1.0 / polygon->count, polygon->corners[i]);
    for (const sl_cover_piece *piece = cover->pieces; piece < cover->pieces + cover->piece_count;
         piece++) {
        sl_level margins = {{sl_level_at(piece->margins[0], middle),
                             sl_level_at(piece->margins[1], middle),
                             sl_level_at(piece->margins[2], middle)}};
        if (piece->polygon.count && least_of(margins) >= -NEGLIGIBLE)
            return true;
    }
    return false;
}

/* Split by the lines of all the walls, each part is wholly inside the mesh or wholly outside. */
static bool find_gaps(sl_cover *cover, const sl_polygon *polygon, int wall) {
    if (sl_polygon_area(polygon) <= NEGLIGIBLE)
        return true;
    if (wall == cover->wall_count) {
        if (is_covered(cover, polygon))
            return true;
        if (cover->gap_count == SL_MAX_GAPS)
            return false;
        cover->gaps[cover->gap_count++] = *polygon;
        return true;
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        sl_polygon part = {0};
        sl_polygon_clip(polygon, cover->walls[wall], sign, &part);
        if (!find_gaps(cover, &part, wall + 1))
            return false;
    }
    return true;
}

/* The centroid for seed -1, and otherwise a point near a corner. */
static sl_vec seed_point(const sl_vec corners[3], int seed) {
    sl_vec centroid = sl_scale(1.0 / 3, sl_add(corners[0], sl_add(corners[1], corners[2])));
    return seed < 0 ? centroid : sl_mix(centroid, corners[seed], 0.99);
}

bool sl_cover_find(const sl_walker *walker, int home, const sl_vec corners[3], const sl_vec feet[3],
                   sl_cover *cover) {
    double area = 0;
    cover->gap_count = 0;
    for (int seed = -1; seed < 3 && area == 0; seed++) {
        sl_foot foot;
        cover->piece_count = 1;
        cover->wall_count = 0;
        if (!sl_walk(walker, home, seed_point(corners, seed), seed_point(feet, seed),
                     &cover->pieces[0].source, &foot) ||
            !flood(walker, feet, cover, &area))
            return false;
    }
    if (area > 0 && cover->wall_count == 0)
        return fabs(area - 1) < 1e-6; /* else the image has collapsed onto an edge */
    sl_polygon whole;
    sl_polygon_whole(&whole);
    return find_gaps(cover, &whole, 0);
}
