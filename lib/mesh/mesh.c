#include "mesh/mesh.h"

#include "base/text.h"
#include "mesh/curve.h"

#include <string.h>

sl_vec sl_side_normal(const sl_mesh *mesh, int side) {
    sl_vec along = sl_side_vector(mesh, side);
    return sl_scale(1 / sl_norm(along), (sl_vec){along.y, -along.x});
}

bool sl_side_is_periodic(const sl_mesh *mesh, int side) {
    int other = mesh->across[side];
    return other != SL_NO_SIDE && mesh->corners[side] != mesh->corners[sl_side_next(other)];
}

sl_inverse sl_frame_invert(sl_frame frame) {
    double scale = 1 / sl_cross(frame.e1, frame.e2);
    return (sl_inverse){sl_scale(scale, (sl_vec){frame.e2.y, -frame.e2.x}),
                        sl_scale(scale, (sl_vec){-frame.e1.y, frame.e1.x})};
}

sl_vec sl_triangle_point(const sl_mesh *mesh, int t, sl_vec reference) {
    sl_frame frame = sl_triangle_frame(mesh, t);
    return sl_add(frame.origin, sl_frame_offset(frame, reference));
}

sl_vec sl_triangle_centroid(const sl_mesh *mesh, int t) {
    return sl_triangle_point(mesh, t, (sl_vec){1.0 / 3, 1.0 / 3});
}

double sl_triangle_area(const sl_mesh *mesh, int t) {
    sl_frame frame = sl_triangle_frame(mesh, t);
    return sl_cross(frame.e1, frame.e2) / 2;
}

double sl_triangle_inradius(const sl_mesh *mesh, int t) {
    double perimeter = 0;
    for (int k = 0; k < 3; k++)
        perimeter += sl_norm(sl_side_vector(mesh, 3 * t + k));
    return 2 * sl_triangle_area(mesh, t) / perimeter;
}

bool sl_triangle_is_sound(sl_vec a, sl_vec b, sl_vec c) {
    sl_vec e1 = sl_sub(b, a), e2 = sl_sub(c, a);
    double size = sl_dot(e1, e1) + sl_dot(e2, e2);
    return size > 1e-100 && size < 1e100 && sl_cross(e1, e2) > 1e-12 * size;
}

sl_box sl_box_join(sl_box a, sl_box b) {
    return (sl_box){{sl_min(a.low.x, b.low.x), sl_min(a.low.y, b.low.y)},
                    {sl_max(a.high.x, b.high.x), sl_max(a.high.y, b.high.y)}};
}

sl_box sl_mesh_box(const sl_mesh *mesh) {
    sl_box box = {sl_side_start(mesh, 0), sl_side_start(mesh, 0)};
    for (int side = 0; side < sl_side_count(mesh); side++)
        box = sl_box_join(box, (sl_box){sl_side_start(mesh, side), sl_side_start(mesh, side)});
    for (int c = 0, parts = 32; c < mesh->curve_count; c++)
        for (int i = 1; i < parts; i++) {
            const sl_vec point = sl_curve_point(mesh, mesh->curves[c].side, (double)i / parts);
            box = sl_box_join(box, (sl_box){point, point});
        }
    return box;
}

static bool find_among(int count, const sl_group *groups, const char *name, const char *kind,
                       int *index, sl_error *error) {
    const char *names[count + 1];
    for (int g = 0; g < count; g++)
        names[g] = groups[g].name;
    names[count] = NULL;
    double number;
    if (sl_names_find(names, name) < 0 && sl_text_number(name, &number))
        for (*index = 0; *index < count; ++*index)
            if (groups[*index].number == number)
                return true;
    return sl_names_choose(names, name, kind, index, error);
}

bool sl_mesh_find_group(const sl_mesh *mesh, const char *name, int *group, sl_error *error) {
    if (mesh->group_count == 0)
        return sl_fail(error,
                       "unknown boundary '%.80s': the mesh has no named boundary; give its curves "
                       "a Physical Curve (periodic edges are no boundary)",
                       name);
    return find_among(mesh->group_count, mesh->groups, name, "boundary", group, error);
}

bool sl_mesh_find_surface(const sl_mesh *mesh, const char *name, int *surface, sl_error *error) {
    if (mesh->surface_count == 0)
        return sl_fail(error,
                       "unknown surface '%.80s': the mesh keeps no Physical Surface; name one, and "
                       "pass it through sl-mesh again",
                       name);
    return find_among(mesh->surface_count, mesh->surfaces, name, "surface", surface, error);
}

const sl_polyline *sl_mesh_find_line(const sl_mesh *mesh, const char *name) {
    double number = NAN;
    sl_text_number(name, &number);
    for (int i = 0; i < mesh->line_count; i++)
        if (sl_text_same(mesh->lines[i].name, name) || mesh->lines[i].number == number)
            return sl_mesh_find_group(mesh, name, &(int){0}, &(sl_error){0}) ? NULL
                                                                             : &mesh->lines[i];
    return NULL;
}

static bool same_group(const sl_group *a, const sl_group *b) {
    return strcmp(a->name, b->name) == 0 && a->number == b->number &&
           a->side_count == b->side_count &&
           memcmp(a->sides, b->sides, (size_t)a->side_count * sizeof(int)) == 0;
}

bool sl_mesh_same(const sl_mesh *a, const sl_mesh *b) {
    bool same = a->triangle_count == b->triangle_count && a->group_count == b->group_count &&
                a->curve_count == b->curve_count;
    for (int c = 0; same && c < a->curve_count; c++)
        for (int k = 0; k < SL_CURVE_TERMS; k++)
            same &= a->curves[c].side == b->curves[c].side &&
                    a->curves[c].bulge[k] == b->curves[c].bulge[k];
    for (int side = 0; same && side < sl_side_count(a); side++)
        same = a->across[side] == b->across[side] &&
               sl_norm(sl_sub(sl_side_start(a, side), sl_side_start(b, side))) == 0;
    for (int g = 0; same && g < a->group_count; g++)
        same = same_group(&a->groups[g], &b->groups[g]);
    return same;
}

static bool side_is_paired_well(const sl_mesh *mesh, int side) {
    int other = mesh->across[side];
    if (other == SL_NO_SIDE)
        return true;
    if (other < 0 || other >= sl_side_count(mesh) || mesh->across[other] != side)
        return false;
    sl_vec along = sl_side_vector(mesh, side);
    return sl_norm(sl_add(along, sl_side_vector(mesh, other))) <= 1e-2 * sl_norm(along);
}

bool sl_mesh_check(const sl_mesh *mesh, sl_error *error) {
    for (int side = 0; side < sl_side_count(mesh); side++)
        if (mesh->corners[side] < 0 || mesh->corners[side] >= mesh->node_count)
            return sl_fail(error, "triangle %d names node %d, which does not exist", side / 3,
                           mesh->corners[side]);
    for (int side = 0; side < sl_side_count(mesh); side++) {
        if (side % 3 == 0 &&
            !sl_triangle_is_sound(sl_side_start(mesh, side), sl_side_start(mesh, side + 1),
                                  sl_side_start(mesh, side + 2)))
            return sl_fail(error, "triangle %d is degenerate or clockwise", side / 3);
        if (!side_is_paired_well(mesh, side))
            return sl_fail(error, "triangle %d does not fit its neighbour", side / 3);
    }
    for (const sl_group *group = mesh->groups; group && group < mesh->groups + mesh->group_count;
         group++)
        for (int i = 0; i < group->side_count; i++) {
            int side = group->sides[i];
            if (side < 0 || side >= sl_side_count(mesh) || mesh->across[side] != SL_NO_SIDE)
                return sl_fail(error, "boundary '%s' lists a side that is not on the boundary",
                               group->name);
        }
    return true;
}
