#include "mesh/names.h"

#include "base/limits.h"

#include <stdlib.h>

const char *sl_physical_name(sl_pool *pool, int count, const sl_msh_name *names, int number) {
    for (int i = 0; i < count; i++)
        if (names[i].number == number)
            return sl_pool_format(pool, "%s", names[i].name);
    return sl_pool_format(pool, "%d", number);
}

typedef struct {
    int number, side;
} member;

static int compare_members(const void *left, const void *right) {
    const member *a = left, *b = right;
    return a->number != b->number ? (a->number > b->number) - (a->number < b->number)
                                  : a->side - b->side;
}

/* Of the triangle on the inner hand of side k of a cell. */
static int first_side_at(const sl_connector *connector, const sl_msh_cell *cell, int k) {
    const sl_vec *x = connector->mesh->nodes;
    const int *n = cell->nodes, count = n[3] < 0 ? 3 : 4, ends[] = {n[k], n[(k + 1) % count]};
    const bool clockwise = sl_cross(sl_sub(x[n[2]], x[n[0]]), sl_sub(x[n[count - 1]], x[n[1]])) < 0;
    return sl_connector_side(connector, ends[clockwise], ends[!clockwise]) / 3 * 3;
}

/* Opposite sides of a quadrilateral are in its two halves. Without `members` it only counts. */
static size_t list_members(const sl_msh *file, const sl_connector *connector, member *members) {
    size_t count = 0;
    for (const sl_msh_cell *cell = file->cells; cell < file->cells + file->cell_count; cell++)
        for (int i = 0; i < cell->physical_count; i++)
            for (int k = 0; cell->physicals[i] > 0 && k < (cell->nodes[3] < 0 ? 1 : 3);
                 k += 2, count++)
                if (members)
                    members[count] =
                        (member){cell->physicals[i], first_side_at(connector, cell, k)};
    return count;
}

bool sl_name_surfaces(sl_pool *pool, const sl_msh *file, const sl_connector *connector,
                      sl_error *error) {
    sl_mesh *mesh = connector->mesh;
    const size_t count = list_members(file, connector, NULL);
    member *members = sl_new(file->pool, member, count);
    int *sides = sl_new(pool, int, count);
    if (!sl_pool_ok(file->pool, error) || !sl_pool_ok(pool, error))
        return false;
    list_members(file, connector, members);
    qsort(members, count, sizeof *members, compare_members);
    for (const member *m = members; m < members + count; m++) {
        if (m == members || m->number != m[-1].number) {
            if (mesh->surface_count == SL_MAX_GROUPS)
                break; /* such a file names each cell, and not its regions */
            const char *name =
                sl_physical_name(pool, file->surface_name_count, file->surface_names, m->number);
            mesh->surfaces =
                sl_pool_grow(pool, mesh->surfaces, (size_t)mesh->surface_count, sizeof(sl_group));
            if (!sl_pool_ok(pool, error))
                return false;
            mesh->surfaces[mesh->surface_count++] = (sl_group){name, m->number, 0, sides};
        } else if (m->side == m[-1].side) {
            continue;
        }
        *sides++ = m->side;
        mesh->surfaces[mesh->surface_count - 1].side_count++;
    }
    return true;
}

bool sl_name_lines(sl_pool *pool, const sl_msh *file, const sl_connector *connector,
                   sl_error *error) {
    sl_mesh *mesh = connector->mesh;
    sl_vec *ends = sl_new(pool, sl_vec, 2 * file->line_count);
    for (const sl_msh_line *line = file->lines;
         ends && line && line < file->lines + file->line_count; line++) {
        const int along = sl_connector_side(connector, line->nodes[0], line->nodes[1]),
                  side = along != SL_NO_SIDE
                             ? along
                             : sl_connector_side(connector, line->nodes[1], line->nodes[0]);
        if (line->physical < 0 || side == SL_NO_SIDE || mesh->across[side] == SL_NO_SIDE)
            continue;
        if (!mesh->line_count || mesh->lines[mesh->line_count - 1].number != line->physical) {
            if (mesh->line_count == SL_MAX_GROUPS)
                return sl_fail(error, "more than %d named curves", SL_MAX_GROUPS);
            const char *name =
                sl_physical_name(pool, file->name_count, file->names, line->physical);
            mesh->lines =
                sl_pool_grow(pool, mesh->lines, (size_t)mesh->line_count, sizeof *mesh->lines);
            if (pool->failed)
                break;
            mesh->lines[mesh->line_count++] = (sl_polyline){name, line->physical, 0, ends};
        }
        *ends++ = sl_side_start(mesh, side);
        *ends++ = sl_side_end(mesh, side);
        mesh->lines[mesh->line_count - 1].count++;
    }
    return sl_pool_ok(pool, error);
}
