#include "mesh/import.h"

#include "base/limits.h"
#include "base/machine.h"
#include "mesh/arcs.h"
#include "mesh/connect.h"
#include "mesh/names.h"
#include "mesh/periodic.h"
#include "mesh/select.h"

#include <stdlib.h>
#include <string.h>

static bool check_plane(const sl_msh *file, sl_error *error) {
    const sl_msh_node *first = &file->nodes[file->cells[0].nodes[0]];
    double size = 0, low = first->z, high = first->z;
    for (int c = 0; c < file->cell_count; c++)
        for (int k = 0; k < 4 && file->cells[c].nodes[k] >= 0; k++) {
            const sl_msh_node *node = &file->nodes[file->cells[c].nodes[k]];
            size = sl_max(size, fabs(node->point.x - first->point.x) +
                                    fabs(node->point.y - first->point.y));
            low = sl_min(low, node->z);
            high = sl_max(high, node->z);
        }
    if (high - low > 1e-8 * size && sl_msh_is_one_layer(file))
        return sl_fail(error, SL_ONE_LAYER);
    return high - low <= 1e-8 * size ||
           sl_fail(error,
                   "the mesh is a surface in space, with z from %g to %g; draw it in the xy plane",
                   low, high);
}

static bool add_triangle(sl_connector *connector, const sl_msh_cell *cell, int a, int b, int c,
                         sl_error *error) {
    const sl_vec *x = connector->mesh->nodes;
    const char *fault = "is degenerate or twisted; mend the geometry there and mesh again";
    if (sl_triangle_is_sound(x[a], x[b], x[c])) {
        if (sl_connector_add(connector, a, b, c))
            return true;
        fault = "overlaps another, or is a third cell on one edge (non-manifold); remove the "
                "overlapping surfaces";
    }
    return sl_fail(error, "element %lld at (%g, %g) %s", (long long)cell->tag, x[a].x, x[a].y,
                   fault);
}

/* Turns the cell anticlockwise. A quadrilateral is cut along its shorter diagonal that lies inside.
 */
static bool add_cell(sl_connector *connector, const sl_msh_cell *cell, sl_error *error) {
    const sl_vec *x = connector->mesh->nodes;
    const int *given = cell->nodes, count = given[3] < 0 ? 3 : 4;
    int n[4] = {0}, first = 0;
    for (int k = 1; count == 4 && k < 4; k++)
        first = given[k] < given[first] ? k : first; /* so that a repeated cell is cut alike */
    bool clockwise =
        sl_cross(sl_sub(x[given[2]], x[given[0]]), sl_sub(x[given[count - 1]], x[given[1]])) < 0;
    for (int k = 0; k < count; k++)
        n[k] = given[(first + (clockwise ? count - k : k)) % count];
    if (count == 3)
        return add_triangle(connector, cell, n[0], n[1], n[2], error);

    double length[2];
    for (int d = 0; d < 2; d++) {
        bool inside = sl_triangle_is_sound(x[n[d]], x[n[d + 1]], x[n[d + 2]]) &&
                      sl_triangle_is_sound(x[n[d]], x[n[d + 2]], x[n[(d + 3) % 4]]);
        length[d] = inside ? sl_norm(sl_sub(x[n[d]], x[n[d + 2]])) : INFINITY;
    }
    int d = length[1] < (1 - 1e-6) * length[0];
    return add_triangle(connector, cell, n[d], n[d + 1], n[d + 2], error) &&
           add_triangle(connector, cell, n[d], n[d + 2], n[(d + 3) % 4], error);
}

static bool add_cells(sl_pool *pool, const sl_msh *file, sl_mesh *mesh, sl_connector *connector,
                      sl_error *error) {
    const double bytes_per_triangle = 300;
    int triangles = 0;
    for (int c = 0; c < file->cell_count; c++)
        triangles += file->cells[c].nodes[3] < 0 ? 1 : 2;
    if (triangles == 0 && sl_msh_is_one_layer(file))
        return sl_fail(error, SL_ONE_LAYER);
    if (triangles == 0)
        return sl_fail(error, "there are no triangles; add a Physical Surface, since Gmsh saves "
                              "only physical groups once there are any, and mesh in 2D");
    if (triangles > SL_MAX_TRIANGLES)
        return sl_fail(error, "%d triangles are past the limit of %d", triangles, SL_MAX_TRIANGLES);
    if (!check_plane(file, error) ||
        !sl_memory_check(bytes_per_triangle * triangles, "the mesh", error))
        return false;
    *mesh = (sl_mesh){.node_count = file->node_count,
                      .refinement = 1,
                      .nodes = sl_new(pool, sl_vec, file->node_count)};
    if (!sl_connector_start(connector, mesh, triangles, pool, file->pool, error))
        return false;
    for (int i = 0; i < file->node_count; i++)
        mesh->nodes[i] = file->nodes[i].point;
    for (int c = 0; c < file->cell_count; c++)
        if (!add_cell(connector, &file->cells[c], error))
            return false;
    return true;
}

/* The line's side on one hand, if that is on the boundary. */
static int side_of(const sl_connector *connector, const sl_msh_line *line, int hand) {
    const int side = sl_connector_side(connector, line->nodes[hand], line->nodes[1 - hand]);
    return side != SL_NO_SIDE && connector->mesh->across[side] == SL_NO_SIDE ? side : SL_NO_SIDE;
}

static int compare_lines(const void *left, const void *right) {
    const sl_msh_line *a = left, *b = right;
    return (a->physical > b->physical) - (a->physical < b->physical);
}

static bool add_groups(sl_pool *pool, sl_msh *file, const sl_connector *connector,
                       sl_error *error) {
    sl_mesh *mesh = connector->mesh;
    int *sides = sl_new(pool, int, 2 * file->line_count),
        *listed_in = sl_new(file->pool, int, sl_side_count(mesh));
    if (!sl_pool_ok(pool, error) || !sl_pool_ok(file->pool, error))
        return false;
    if (file->line_count)
        qsort(file->lines, (size_t)file->line_count, sizeof *file->lines, compare_lines);
    sl_group *group = NULL;
    for (int i = 0; i < 2 * file->line_count; i++) {
        int side = side_of(connector, &file->lines[i / 2], i % 2),
            number = file->lines[i / 2].physical;
        if (side == SL_NO_SIDE || number < 0 ||
            (group && group->number == number && listed_in[side] == mesh->group_count))
            continue;
        if (!group || group->number != number) {
            if (mesh->group_count == SL_MAX_GROUPS)
                return sl_fail(error, "more than %d named boundaries", SL_MAX_GROUPS);
            const char *name = sl_physical_name(pool, file->name_count, file->names, number);
            mesh->groups =
                sl_pool_grow(pool, mesh->groups, (size_t)mesh->group_count, sizeof *group);
            if (!sl_pool_ok(pool, error))
                return false;
            group = &mesh->groups[mesh->group_count++];
            *group = (sl_group){name, number, 0, sides};
        }
        listed_in[side] = mesh->group_count;
        *sides++ = side;
        group->side_count++;
    }
    return true;
}

static void drop_glued_sides(sl_mesh *mesh) {
    int kept = 0;
    for (int g = 0; g < mesh->group_count; g++) {
        sl_group group = mesh->groups[g];
        group.side_count = 0;
        for (int i = 0; i < mesh->groups[g].side_count; i++)
            if (mesh->across[group.sides[i]] == SL_NO_SIDE)
                group.sides[group.side_count++] = group.sides[i];
        if (group.side_count)
            mesh->groups[kept++] = group;
    }
    mesh->group_count = kept;
}

static bool add_periodic(const sl_msh *file, const sl_connector *connector,
                         const sl_outline *outline, const char *const *requests, sl_error *error) {
    sl_mesh *mesh = connector->mesh;
    sl_gluing gluing = {mesh, outline, sl_new(file->pool, sl_vec, sl_side_count(mesh))};
    int *curve = sl_new(file->pool, int, sl_side_count(mesh));
    if (!sl_pool_ok(file->pool, error))
        return false;
    for (int i = 0; i < outline->count; i++) {
        int side = outline->entries[i].side, at_start = file->nodes[mesh->corners[side]].curve;
        curve[side] = at_start ? at_start : file->nodes[mesh->corners[sl_side_next(side)]].curve;
    }
    for (int i = 0; i < 2 * file->line_count; i++) {
        int side = side_of(connector, &file->lines[i / 2], i % 2);
        if (side != SL_NO_SIDE)
            curve[side] = file->lines[i / 2].curve;
    }
    if (!requests[0] && !sl_glue_links(&gluing, file, curve, error))
        return false;
    for (; *requests; requests++)
        if (!sl_glue_request(&gluing, *requests, error))
            return false;
    sl_glue_finish(&gluing);
    return true;
}

/* Such as a hole that was left out of its Plane Surface. */
static void notice_inner_names(const sl_msh *file, const sl_mesh *mesh, const char *label,
                               const sl_error *error) {
    for (int i = 0; i < file->name_count; i++) {
        int g = 0;
        while (g < mesh->group_count && mesh->groups[g].number != file->names[i].number)
            g++;
        bool is_inside = false;
        for (int k = 0; k < mesh->line_count; k++)
            is_inside |= mesh->lines[k].number == file->names[i].number;
        if (g == mesh->group_count)
            sl_notice(
                error,
                is_inside
                    ? "%s: the curve '%.80s' is nowhere on the boundary, so the fluid "
                      "passes it, unless a solid lies there; sl-mesh --wall makes a wall of it"
                    : "%s: the curve '%.80s' has no edge in the mesh, and is ignored",
                label, file->names[i].name);
    }
}

static bool build(sl_pool *pool, sl_msh *file, const sl_msh *curves, const char *label,
                  sl_mesh_choices choices, sl_mesh *mesh, sl_error *error) {
    sl_connector connector;
    sl_outline outline;
    if ((choices.surfaces && !sl_keep_surfaces(file, choices.surfaces, error)) ||
        !add_cells(pool, file, mesh, &connector, error) ||
        (choices.walls && !sl_open_walls(file, choices.walls, &connector, error)) ||
        !add_groups(pool, file, &connector, error) ||
        !sl_outline_create(file->pool, mesh, &outline, error) ||
        !add_periodic(file, &connector, &outline,
                      choices.periodic ? choices.periodic : (const char *[]){NULL}, error) ||
        !sl_name_lines(pool, file, &connector, error) ||
        !sl_name_surfaces(pool, file, &connector, error))
        return sl_fail_at(error, "%s", label);
    if (!choices.surfaces || !choices.surfaces[0])
        notice_inner_names(file, mesh, label, error);
    drop_glued_sides(mesh);
    if (!sl_mesh_check(mesh, error))
        return sl_fail_at(error, "%s", label);
    sl_vec place = {0, 0};
    int coincident = sl_outline_coincident_nodes(&outline, &place);
    if (coincident)
        sl_notice(
            error,
            "%s: warning: %d coincident nodes, one at (%g, %g), form a crack that acts as a wall; "
            "if that is not meant, join the surfaces with Coherence or BooleanFragments",
            label, coincident, place.x, place.y);
    return sl_attach_arcs(pool, curves, mesh, error);
}

bool sl_mesh_import(sl_pool *pool, sl_mesh_files files, const char *label, sl_mesh_choices choices,
                    sl_mesh *mesh, sl_error *error) {
    sl_pool scratch = {0};
    sl_msh file, lines;
    bool ok = sl_msh_read(&scratch, files.mesh, label, &file, error) &&
              (!files.curves.size || sl_msh_read(&scratch, files.curves, label, &lines, error)) &&
              build(pool, &file, files.curves.size ? &lines : &file, label, choices, mesh, error);
    sl_pool_destroy(&scratch);
    return ok;
}
