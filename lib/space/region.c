#include "space/region.h"

#include "mesh/curve.h"
#include "space/wall.h"

#include <stdlib.h>
#include <string.h>

#define ON_SIDE 1e-9  /* of its length: a line that is no further from a side runs along it */
#define ON_CURVE 1e-6 /* likewise, for a curve that has been cut and joined */
enum { SAMPLES = 32, HALVINGS = 50, MOST_BREAKS = 2 + 3 * SAMPLES };

typedef struct {
    sl_pool *pool;
    const sl_space *space;
    const sl_mesh *mesh; /* the whole */
    sl_line_rule rule;
    sl_region *region;
} builder;

static void add_point(const builder *b, int t, sl_vec point, sl_vec normal, double weight) {
    sl_region *region = b->region;
    const sl_frame frame = sl_triangle_frame(b->mesh, t);
    region->points = sl_pool_grow(b->pool, region->points, region->count, sizeof *region->points);
    if (region->points)
        region->points[region->count++] =
            (sl_region_point){{t - b->space->first, sl_inverse_apply(sl_frame_invert(frame),
                                                                     sl_sub(point, frame.origin))},
                              normal,
                              weight};
}

static void add_side(const builder *b, int side) {
    double places[SL_WALL_POINTS], shares[SL_WALL_POINTS];
    sl_wall_rule(places, shares); /* that of the scheme on a curve */
    for (int q = 0; sl_space_owns(b->space, side / 3) && q < SL_WALL_POINTS; q++) {
        const double s = places[q];
        add_point(b, side / 3, sl_curve_point(b->mesh, side, s), sl_curve_normal(b->mesh, side, s),
                  shares[q] * sl_norm(sl_side_vector(b->mesh, side)) *
                      hypot(1, sl_curve_height(sl_side_curve(b->mesh, side), s).slope));
    }
}

/* How far a point is outside a side, in its lengths. */
static double beyond(const sl_mesh *mesh, int side, sl_vec point) {
    const sl_vec chord = sl_to_chord(mesh, side, sl_sub(point, sl_side_start(mesh, side)));
    return chord.y - sl_curve_height(sl_side_curve(mesh, side), chord.x).value;
}

/* Adds the places within a range at which a segment crosses a side. Returns the new count. */
static int add_breaks(const sl_mesh *mesh, int side, const sl_vec *ends, sl_range within, int count,
                      double *breaks) {
    const int parts = sl_side_curve(mesh, side) ? SAMPLES : 1;
    for (int i = 0; i < parts; i++) {
        double s[2], out[2];
        for (int e = 0; e < 2; e++) {
            s[e] = within.low + (within.high - within.low) * (i + e) / parts;
            out[e] = beyond(mesh, side, sl_mix(ends[0], ends[1], s[e]));
        }
        if ((out[0] > 0) == (out[1] > 0) || sl_max(fabs(out[0]), fabs(out[1])) < ON_SIDE)
            continue;
        for (int k = 0; k < HALVINGS; k++) {
            const double middle = (s[0] + s[1]) / 2;
            s[(beyond(mesh, side, sl_mix(ends[0], ends[1], middle)) > 0) != (out[0] > 0)] = middle;
        }
        breaks[count++] = s[0];
    }
    return count;
}

/* A piece along an edge is shared by its two triangles. */
static double share_of(const sl_mesh *mesh, int t, sl_vec point) {
    double share = 1;
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const double out = beyond(mesh, side, point);
        share *=
            out > ON_SIDE ? 0
            : out > -ON_SIDE && mesh->across[side] != SL_NO_SIDE && !sl_side_is_periodic(mesh, side)
                ? 0.5
                : 1;
    }
    return share;
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void add_crossing(const builder *b, int t, const sl_vec *ends) {
    const sl_vec way = sl_sub(ends[1], ends[0]),
                 centre = sl_sub(sl_triangle_centroid(b->mesh, t), ends[0]);
    const double length = sl_norm(way), along = sl_dot(centre, way) / (length * length);
    double reach = 0; /* of the triangle from its centre, in the segment's lengths */
    for (int side = 3 * t; side < 3 * t + 3; side++)
        reach = sl_max(reach, sl_norm(sl_side_vector(b->mesh, side)) / length);
    const sl_range within = {sl_max(0, along - reach), sl_min(1, along + reach)};
    if (within.low >= within.high || fabs(sl_cross(way, centre)) > reach * length * length)
        return;
    double breaks[MOST_BREAKS] = {within.low, within.high};
    int count = 2;
    for (int side = 3 * t; side < 3 * t + 3; side++)
        count = add_breaks(b->mesh, side, ends, within, count, breaks);
    qsort(breaks, (size_t)count, sizeof *breaks, compare);
    for (int i = 1; i < count; i++) {
        const double span = breaks[i] - breaks[i - 1],
                     share = share_of(b->mesh, t, sl_mix(ends[0], ends[1], breaks[i] - span / 2));
        for (int q = 0; share * span > 0 && q < b->rule.count; q++)
            add_point(b, t, sl_mix(ends[0], ends[1], breaks[i - 1] + span * b->rule.point[q]),
                      (sl_vec){way.y / length, -way.x / length},
                      share * span * length * b->rule.weight[q]);
    }
}

static void add_segment(const builder *b, const sl_vec *ends) {
    for (int t = 0; sl_norm(sl_sub(ends[1], ends[0])) > 0 && t < b->space->triangles; t++)
        add_crossing(b, b->space->first + t, ends);
}

bool sl_curve_is_inner(const sl_mesh *mesh, const char *name) {
    sl_error unused = {0};
    int i;
    return sl_mesh_find_line(mesh, name) || (!sl_mesh_find_group(mesh, name, &i, &unused) &&
                                             sl_mesh_find_surface(mesh, name, &i, &unused));
}

static bool add_outline(const builder *b, const char *name, sl_error *error) {
    bool *is_inside = sl_new(b->pool, bool, b->mesh->triangle_count);
    int s;
    if (!sl_pool_ok(b->pool, error) || !sl_mesh_find_surface(b->mesh, name, &s, error))
        return false;
    for (int i = 0; i < b->mesh->surfaces[s].side_count; i++)
        is_inside[b->mesh->surfaces[s].sides[i] / 3] = true;
    for (int side = 0; side < sl_side_count(b->mesh); side++)
        if (!is_inside[side / 3] && b->mesh->across[side] != SL_NO_SIDE &&
            is_inside[b->mesh->across[side] / 3])
            add_side(b, side);
    return true;
}

/* Whether an end of a piece lies on a curve between surfaces, and the piece runs its way. */
static bool follows_face(const sl_mesh *mesh, const sl_vec *ends, int end) {
    const sl_vec way = sl_sub(ends[1], ends[0]);
    for (const sl_curve *curve = mesh->curves; curve && curve < mesh->curves + mesh->curve_count;
         curve++) {
        const double s =
            sl_to_chord(mesh, curve->side, sl_sub(ends[end], sl_side_start(mesh, curve->side))).x;
        if (mesh->across[curve->side] != SL_NO_SIDE && fabs(s - 0.5) <= 0.5 + ON_CURVE &&
            fabs(beyond(mesh, curve->side, ends[end])) < ON_CURVE &&
            fabs(sl_dot(way, sl_side_normal(mesh, curve->side))) < M_SQRT1_2 * sl_norm(way))
            return true;
    }
    return false;
}

static bool add_curve(const builder *b, const char *name, sl_error *error) {
    const sl_polyline *line = sl_mesh_find_line(b->mesh, name);
    sl_group part = {.side_count = b->space->whole->boundary_count,
                     .sides = b->space->whole->boundary_sides};
    int g;
    for (int i = 0; line && i < line->count; i++) {
        if (follows_face(b->mesh, line->ends + 2 * i, 0) &&
            follows_face(b->mesh, line->ends + 2 * i, 1))
            return sl_fail(error, "'%.80s' runs along a curved face; name the solid in its place",
                           name);
        add_segment(b, line->ends + 2 * i);
    }
    if (sl_curve_is_inner(b->mesh, name))
        return line || add_outline(b, name, error);
    if (strcmp(name, "*") != 0) {
        if (!sl_mesh_find_group(b->mesh, name, &g, error))
            return false;
        part = b->mesh->groups[g];
    }
    for (int i = 0; i < part.side_count; i++)
        add_side(b, part.sides[i]);
    return true;
}

static bool add_surface(const builder *b, const char *name, sl_error *error) {
    int s;
    b->region->has = sl_new(b->pool, bool, b->space->triangles);
    if (!sl_pool_ok(b->pool, error) || !sl_mesh_find_surface(b->mesh, name, &s, error))
        return false;
    for (int i = 0; i < b->mesh->surfaces[s].side_count; i++)
        if (sl_space_owns(b->space, b->mesh->surfaces[s].sides[i] / 3))
            b->region->has[b->mesh->surfaces[s].sides[i] / 3 - b->space->first] = true;
    return true;
}

bool sl_region_find(sl_pool *pool, const sl_space *space, sl_region_name name,
                    const sl_region **region, sl_error *error) {
    *region = NULL;
    if (!name.curve && !name.surface && !name.line)
        return true;
    const builder b = {pool, space, space->whole->mesh, sl_gauss_legendre(space->degree + 3),
                       sl_new(pool, sl_region, 1)};
    *region = b.region;
    if (!sl_pool_ok(pool, error))
        return false;
    if (!name.line)
        return (name.curve ? add_curve(&b, name.curve, error)
                           : add_surface(&b, name.surface, error)) &&
               sl_pool_ok(pool, error);
    const double *ends = name.line;
    add_segment(&b, (sl_vec[]){{ends[0], ends[1]}, {ends[2], ends[3]}});
    return (sl_ranks_any(space->ranks, b.region->count > 0) ||
            sl_fail(error, "the line from (%g, %g) to (%g, %g) has no length inside the mesh",
                    ends[0], ends[1], ends[2], ends[3])) &&
           sl_pool_ok(pool, error);
}
