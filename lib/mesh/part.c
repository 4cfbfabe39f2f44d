#include "mesh/part.h"

#include "mesh/curve.h"

#include <stdlib.h>
#include <string.h>

static int compare(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static bool is_own(const sl_mesh_part *part, int t) {
    return t >= part->first && t < part->first + part->count;
}

int sl_part_from_whole(const sl_mesh_part *part, int t) {
    if (is_own(part, t))
        return t - part->first;
    const int *found = part->ghost_count
                           ? bsearch(&t, part->ghosts, (size_t)part->ghost_count, sizeof t, compare)
                           : NULL;
    return found ? part->count + (int)(found - part->ghosts) : -1;
}

/* `met` has a bit for each triangle of the whole. */
static bool add_ghost(sl_pool *pool, sl_mesh_part *part, unsigned char *met, int t) {
    if (is_own(part, t) || met[t / 8] >> t % 8 & 1)
        return true;
    met[t / 8] |= (unsigned char)(1 << t % 8);
    part->ghosts = sl_pool_grow(pool, part->ghosts, (size_t)part->ghost_count, sizeof t);
    if (part->ghosts)
        part->ghosts[part->ghost_count++] = t;
    return part->ghosts != NULL;
}

static bool find_ghosts(sl_pool *pool, sl_mesh_part *part, sl_reach reach, unsigned char *met) {
    for (int i = 0; i < reach.seed_count; i++)
        if (!add_ghost(pool, part, met, reach.seeds[i]))
            return false;
    for (int layer = 0, from = 0; layer < reach.layers; layer++)
        for (const int end = part->count + part->ghost_count; from < end; from++)
            for (int side = 3 * from; side < 3 * from + 3; side++) {
                const int other = part->whole->across[sl_part_side_to_whole(part, side)];
                if (other != SL_NO_SIDE && !add_ghost(pool, part, met, other / 3))
                    return false;
            }
    if (part->ghost_count)
        qsort(part->ghosts, (size_t)part->ghost_count, sizeof *part->ghosts, compare);
    return true;
}

static int side_from_whole(const sl_mesh_part *part, int side) {
    const int t = side == SL_NO_SIDE ? -1 : sl_part_from_whole(part, side / 3);
    return t < 0 ? SL_NO_SIDE : 3 * t + side % 3;
}

void *sl_part_select(sl_pool *pool, const sl_mesh_part *part, const void *rows, size_t bytes) {
    char *copy = sl_pool_alloc(pool, (size_t)part->mesh.triangle_count, bytes);
    for (int t = 0; copy && t < part->mesh.triangle_count; t++)
        memcpy(copy + (size_t)t * bytes,
               (const char *)rows + (size_t)sl_part_to_whole(part, t) * bytes, bytes);
    return copy;
}

static void select_curves(sl_pool *pool, sl_mesh_part *part) {
    sl_mesh *mesh = &part->mesh;
    for (const sl_curve *curve = part->whole->curves;
         curve && curve < part->whole->curves + part->whole->curve_count; curve++) {
        const int side = side_from_whole(part, curve->side);
        if (side == SL_NO_SIDE)
            continue;
        mesh->curves = sl_pool_grow(pool, mesh->curves, (size_t)mesh->curve_count, sizeof *curve);
        if (!mesh->curves)
            return;
        mesh->curves[mesh->curve_count] = *curve;
        mesh->curves[mesh->curve_count++].side = side;
    }
    mesh->curve_of = sl_new(pool, int, mesh->curve_count ? sl_side_count(mesh) : 0);
    if (mesh->curve_of)
        sl_mesh_index_curves(mesh);
}

static void select_group(sl_pool *pool, const sl_mesh_part *part, const sl_group *whole,
                         sl_group *group) {
    *group = (sl_group){whole->name, whole->number, 0, sl_new(pool, int, whole->side_count)};
    for (int i = 0; group->sides && i < whole->side_count; i++)
        if (is_own(part, whole->sides[i] / 3))
            group->sides[group->side_count++] = whole->sides[i] - 3 * part->first;
}

bool sl_mesh_part_create(sl_pool *pool, const sl_mesh *whole, int first, int count, sl_reach reach,
                         sl_mesh_part *part, sl_error *error) {
    sl_pool scratch = {0};
    unsigned char *met = sl_new(&scratch, unsigned char, whole->triangle_count / 8 + 1);
    *part = (sl_mesh_part){.whole = whole, .first = first, .count = count};
    const bool found = met && find_ghosts(pool, part, reach, met);
    sl_pool_destroy(&scratch);
    if (!found)
        return sl_out_of_memory(error);
    sl_mesh *mesh = &part->mesh;
    *mesh = (sl_mesh){.node_count = whole->node_count,
                      .triangle_count = count + part->ghost_count,
                      .group_count = whole->group_count,
                      .refinement = whole->refinement,
                      .nodes = whole->nodes,
                      .groups = sl_new(pool, sl_group, whole->group_count)};
    mesh->corners = sl_part_select(pool, part, whole->corners, 3 * sizeof(int));
    mesh->across = sl_part_select(pool, part, whole->across, 3 * sizeof(int));
    if (!sl_pool_ok(pool, error))
        return false;
    for (int side = 0; side < sl_side_count(mesh); side++)
        mesh->across[side] = side_from_whole(part, mesh->across[side]);
    for (int g = 0; g < mesh->group_count; g++)
        select_group(pool, part, &whole->groups[g], &mesh->groups[g]);
    select_curves(pool, part);
    return sl_pool_ok(pool, error);
}
