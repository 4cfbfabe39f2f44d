#include "mesh/edit.h"

#include "base/limits.h"
#include "base/machine.h"
#include "mesh/curve.h"

#include <string.h>

#define GAIN 1e-6 /* of quality: less may be rounding, and could be undone for ever */

static void *enlarged(sl_pool *pool, const void *old, size_t kept, size_t count, size_t size) {
    void *made = sl_pool_alloc(pool, count, size);
    return made && old ? memcpy(made, old, kept * size) : made;
}

/* Each new triangle brings at most one node and one curve. */
bool sl_editor_reserve(sl_editor *e, int more, sl_error *error) {
    const double bytes_per_triangle = 600;
    sl_mesh *m = &e->mesh;
    if (m->triangle_count + more <= e->room)
        return true;
    if (m->triangle_count + more > SL_MAX_TRIANGLES)
        return sl_fail(error, "the new mesh would pass the limit of %d triangles",
                       SL_MAX_TRIANGLES);
    e->room = 2 * (m->triangle_count + more);
    if (!sl_memory_check(bytes_per_triangle * e->room, "the new mesh", error))
        return false;
    const size_t sides = (size_t)sl_side_count(m), room = (size_t)e->room,
                 nodes = (size_t)m->node_count, curves = (size_t)m->curve_count;
    m->corners = enlarged(e->pool, m->corners, sides, 3 * room, sizeof(int));
    m->across = enlarged(e->pool, m->across, sides, 3 * room, sizeof(int));
    m->curve_of = enlarged(e->pool, m->curve_of, sides, 3 * room, sizeof(int));
    e->origin = enlarged(e->pool, e->origin, sides, 3 * room, sizeof(int));
    m->zones = enlarged(e->pool, m->zones, sides / 3, room, sizeof(int));
    m->nodes = enlarged(e->pool, m->nodes, nodes, nodes + room, sizeof(sl_vec));
    e->sizes = enlarged(e->pool, e->sizes, nodes, nodes + room, sizeof(double));
    m->curves = enlarged(e->pool, m->curves, curves, curves + 2 * room, sizeof(sl_curve));
    return sl_pool_ok(e->pool, error);
}

/* The first side of the original that has the same groups as each. */
static void set_origins(const sl_mesh *mesh, int count, const sl_group *groups, int *origin,
                        int *successor) {
    for (int side = 0; side < sl_side_count(mesh); side++)
        origin[side] = -1;
    for (int group = 0; group < count; group++) {
        const sl_group *g = &groups[group];
        for (int i = 0; i < g->side_count; i++)
            successor[1 + origin[g->sides[i]]] = -1;
        for (int i = 0; i < g->side_count; i++) {
            int *first = &successor[1 + origin[g->sides[i]]];
            origin[g->sides[i]] = *first = *first < 0 ? g->sides[i] : *first;
        }
    }
}

bool sl_editor_create(sl_pool *scratch, const sl_mesh *mesh, sl_editor *e, sl_error *error) {
    int *successor = sl_new(scratch, int, 1 + sl_side_count(mesh));
    *e = (sl_editor){.mesh = *mesh, .pool = scratch, .original = mesh};
    if (!sl_editor_reserve(e, 1, error))
        return false;
    for (int side = 0; !mesh->curve_of && side < sl_side_count(mesh); side++)
        e->mesh.curve_of[side] = -1;
    for (int n = 0; n < mesh->node_count; n++)
        e->sizes[n] = 1;
    set_origins(mesh, mesh->surface_count, mesh->surfaces, e->origin, successor);
    for (int t = 0; t < mesh->triangle_count; t++)
        e->mesh.zones[t] = e->origin[3 * t];
    set_origins(mesh, mesh->group_count, mesh->groups, e->origin, successor);
    return true;
}

static void carry_group(const sl_editor *e, const int *number, bool *marks, sl_pool *pool,
                        bool is_surface, sl_group *group) {
    const sl_group old = *group;
    for (int i = 0; i < old.side_count; i++)
        marks[old.sides[i]] = true;
    for (int pass = 0; pass < 2; pass++) {
        group->sides = pass ? sl_new(pool, int, group->side_count) : NULL;
        group->side_count = 0;
        for (int side = 0; side < sl_side_count(&e->mesh); side++) {
            const int origin = !is_surface ? e->origin[side]
                               : side % 3  ? -1
                                           : e->mesh.zones[side / 3];
            const bool belongs = sl_editor_has(e, side) && origin >= 0 && marks[origin];
            if (belongs && group->sides)
                group->sides[group->side_count] = number[side];
            group->side_count += belongs;
        }
    }
    for (int i = 0; i < old.side_count; i++)
        marks[old.sides[i]] = false;
}

bool sl_editor_finish(const sl_editor *e, sl_pool *pool, sl_mesh *mesh, sl_error *error) {
    const sl_mesh *from = &e->mesh;
    const size_t nodes = (size_t)from->node_count, groups = (size_t)from->group_count,
                 surfaces = (size_t)from->surface_count;
    int *number = sl_new(e->pool, int, sl_side_count(from)), sides = 0;
    bool *marks = sl_new(e->pool, bool, sl_side_count(e->original));
    for (int side = 0; number && side < sl_side_count(from); side++)
        number[side] = sl_editor_has(e, side) ? sides++ : SL_NO_SIDE;
    sl_mesh to = {.node_count = from->node_count,
                  .triangle_count = sides / 3,
                  .group_count = from->group_count,
                  .refinement = from->refinement,
                  .nodes = enlarged(pool, from->nodes, nodes, nodes, sizeof(sl_vec)),
                  .corners = sl_new(pool, int, sides),
                  .across = sl_new(pool, int, sides),
                  .groups = enlarged(pool, from->groups, groups, groups, sizeof(sl_group)),
                  .surface_count = from->surface_count,
                  .surfaces = enlarged(pool, from->surfaces, surfaces, surfaces, sizeof(sl_group)),
                  .line_count = from->line_count,
                  .lines = from->lines,
                  .curves = sl_new(pool, sl_curve, from->curve_count),
                  .curve_of = sl_new(pool, int, sides)};
    if (!sl_pool_ok(e->pool, error) || !sl_pool_ok(pool, error))
        return false;
    for (int side = 0; side < sl_side_count(from); side++) {
        if (!sl_editor_has(e, side))
            continue;
        to.corners[number[side]] = from->corners[side];
        to.across[number[side]] =
            from->across[side] == SL_NO_SIDE ? SL_NO_SIDE : number[from->across[side]];
        if (sl_side_curve(from, side)) {
            to.curves[to.curve_count] = *sl_side_curve(from, side);
            to.curves[to.curve_count++].side = number[side];
        }
    }
    sl_mesh_index_curves(&to);
    for (int g = 0; g < to.group_count; g++)
        carry_group(e, number, marks, pool, false, &to.groups[g]);
    for (int s = 0; s < to.surface_count; s++)
        carry_group(e, number, marks, pool, true, &to.surfaces[s]);
    *mesh = to;
    return sl_pool_ok(pool, error);
}

sl_star sl_star_of(const sl_mesh *mesh, int side) {
    sl_star star = {0};
    int first = side;
    while (!star.is_closed && sl_side_is_inner(mesh, first))
        star.is_closed = (first = sl_side_next(mesh->across[first])) == side;
    for (int at = first; star.count < SL_MAX_STAR;) {
        star.sides[star.count++] = at;
        if (!sl_side_is_inner(mesh, sl_side_previous(at)) ||
            (at = mesh->across[sl_side_previous(at)]) == first)
            return star;
    }
    return (sl_star){0};
}

double sl_triangle_quality(const sl_mesh *mesh, int t) {
    if (!sl_triangle_is_sound(sl_side_start(mesh, 3 * t), sl_side_start(mesh, 3 * t + 1),
                              sl_side_start(mesh, 3 * t + 2)))
        return -2;
    double squares = 0;
    bool carries = true;
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        squares += sl_dot(sl_side_vector(mesh, side), sl_side_vector(mesh, side));
        carries &= !sl_side_curve(mesh, side) || sl_curve_is_sound(mesh, sl_side_curve(mesh, side));
    }
    return 4 * sqrt(3) * sl_triangle_area(mesh, t) / squares - !carries;
}

double sl_star_quality(const sl_mesh *mesh, const sl_star *star) {
    double least = 1;
    for (int i = 0; i < star->count; i++)
        least = sl_min(least, sl_triangle_quality(mesh, star->sides[i] / 3));
    return least;
}

/* All that a side has but its start, into a place that is free. */
static void move_side(sl_editor *e, int from, int to) {
    sl_mesh *m = &e->mesh;
    e->origin[to] = e->origin[from];
    if ((m->across[to] = m->across[from]) != SL_NO_SIDE)
        m->across[m->across[to]] = to;
    if ((m->curve_of[to] = m->curve_of[from]) >= 0)
        m->curves[m->curve_of[to]].side = to;
}

static void join(sl_editor *e, int a, int b) {
    e->mesh.across[a] = b;
    e->mesh.across[b] = a;
    e->mesh.curve_of[a] = e->mesh.curve_of[b] = e->origin[a] = e->origin[b] = -1;
}

/* Of the triangle that a flip leaves at the end of this side, as a mesh by itself. */
static double quality_after_turn(const sl_mesh *m, int side) {
    const int outer[] = {sl_side_previous(m->across[side]), sl_side_next(side)};
    int corners[] = {m->corners[outer[0]], m->corners[outer[1]],
                     m->corners[sl_side_previous(side)]},
        curve_of[] = {-1, -1, -1};
    sl_curve curves[2];
    for (int k = 0; k < 2; k++)
        if (sl_side_curve(m, outer[k])) {
            curves[k] = *sl_side_curve(m, outer[k]);
            curves[k].side = curve_of[k] = k;
        }
    return sl_triangle_quality(
        &(sl_mesh){.nodes = m->nodes, .corners = corners, .curves = curves, .curve_of = curve_of},
        0);
}

bool sl_edit_flip(sl_editor *e, int side, double least) {
    const sl_mesh *m = &e->mesh;
    if (!sl_side_is_inner(m, side))
        return false;
    const int other = m->across[side];
    const double before =
        sl_min(sl_triangle_quality(m, side / 3), sl_triangle_quality(m, other / 3));
    if (!(sl_min(quality_after_turn(m, side), quality_after_turn(m, other)) >
          sl_max(least, before + GAIN)))
        return false;
    const int near = sl_side_previous(side), far = sl_side_previous(other);
    move_side(e, far, side);
    move_side(e, near, other);
    join(e, near, far);
    e->mesh.corners[side] = m->corners[far];
    e->mesh.corners[other] = m->corners[near];
    return true;
}

bool sl_edit_move(sl_editor *e, const sl_star *star, sl_vec place, double least) {
    if (!star->is_closed)
        return false;
    sl_vec *node = &e->mesh.nodes[e->mesh.corners[star->sides[0]]];
    const sl_vec before = *node;
    least = sl_max(least, sl_star_quality(&e->mesh, star) + GAIN);
    *node = place;
    const bool is_better = sl_star_quality(&e->mesh, star) > least;
    *node = is_better ? place : before;
    return is_better;
}

static int add_node(sl_editor *e, int side, double s) {
    sl_mesh *m = &e->mesh;
    m->nodes[m->node_count] = sl_side_point(m, side, s);
    e->sizes[m->node_count] =
        (1 - s) * e->sizes[m->corners[side]] + s * e->sizes[m->corners[sl_side_next(side)]];
    return m->node_count++;
}

/* Of one triangle. */
static int split_at(sl_editor *e, int side, int node) {
    sl_mesh *m = &e->mesh;
    const int made = 3 * m->triangle_count++, next = sl_side_next(side);
    m->zones[made / 3] = m->zones[side / 3];
    m->corners[made] = node;
    m->corners[made + 1] = m->corners[next];
    m->corners[made + 2] = m->corners[sl_side_previous(side)];
    m->corners[next] = node;
    move_side(e, next, made + 1);
    join(e, next, made + 2);
    e->origin[made] = e->origin[side];
    m->across[made] = SL_NO_SIDE;
    m->curve_of[made] = m->curve_of[side] = -1;
    return made;
}

int sl_edit_split(sl_editor *e, int side, double s) {
    int *across = e->mesh.across;
    const int node = add_node(e, side, s),
              twin = sl_side_is_periodic(&e->mesh, side) ? add_node(e, across[side], 1 - s) : node,
              second = split_at(e, side, node), other = across[side];
    if (other == SL_NO_SIDE)
        return second;
    const int other_second = split_at(e, other, twin), first = across[other];
    across[across[first] = other_second] = first;
    across[across[second] = other] = second;
    return second;
}

void sl_edit_set_curve(sl_editor *e, int side, sl_curve curve) {
    sl_mesh *m = &e->mesh;
    if (m->curve_of[side] < 0)
        m->curve_of[side] = m->curve_count++;
    curve.side = side;
    m->curves[m->curve_of[side]] = curve;
}

void sl_edit_remove(sl_editor *e, int side, int gone) {
    sl_mesh *m = &e->mesh;
    const int opposite = m->corners[side] == gone ? sl_side_next(side) : sl_side_previous(side),
              inner = m->corners[side] == gone ? sl_side_previous(side) : sl_side_next(side);
    move_side(e, opposite, m->across[inner]);
    for (int k = 0; k < 3; k++)
        m->corners[side / 3 * 3 + k] = -1;
}
