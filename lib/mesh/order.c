#include "mesh/order.h"

#include "mesh/curve.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { BITS = 24 };

typedef struct {
    uint64_t key;
    int triangle;
} rank;

static uint64_t hilbert_key(uint32_t x, uint32_t y) {
    uint64_t key = 0;
    for (int bit = BITS - 1; bit >= 0; bit--) {
        uint32_t right = x >> bit & 1, up = y >> bit & 1;
        key = key << 2 | ((3 * right) ^ up);
        if (up)
            continue;
        uint32_t mirrored = right ? ~x : x;
        x = right ? ~y : y;
        y = mirrored;
    }
    return key;
}

static int compare_ranks(const void *left, const void *right) {
    const rank *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->triangle - b->triangle;
}

static int compare_sides(const void *left, const void *right) {
    return *(const int *)left - *(const int *)right;
}

static void rank_triangles(const sl_mesh *mesh, rank *ranks) {
    sl_box box = sl_mesh_box(mesh);
    double scale = ((1 << BITS) - 1) / sl_max(box.high.x - box.low.x, box.high.y - box.low.y);
    for (int t = 0; t < mesh->triangle_count; t++) {
        sl_vec place = sl_scale(scale, sl_sub(sl_triangle_centroid(mesh, t), box.low));
        ranks[t] =
            (rank){hilbert_key((uint32_t)sl_max(place.x, 0), (uint32_t)sl_max(place.y, 0)), t};
    }
    qsort(ranks, (size_t)mesh->triangle_count, sizeof *ranks, compare_ranks);
}

static void *copy(sl_pool *pool, const void *items, int count, size_t size) {
    void *result = sl_pool_alloc(pool, (size_t)count, size);
    return result ? memcpy(result, items, (size_t)count * size) : NULL;
}

static bool renumber(sl_pool *scratch, sl_mesh *mesh, sl_error *error) {
    const int sides = sl_side_count(mesh);
    rank *ranks = sl_new(scratch, rank, mesh->triangle_count);
    int *new_side = sl_new(scratch, int, sides), *new_node = sl_new(scratch, int, mesh->node_count);
    const int *corners = copy(scratch, mesh->corners, sides, sizeof(int)),
              *across = copy(scratch, mesh->across, sides, sizeof(int));
    const sl_vec *nodes = copy(scratch, mesh->nodes, mesh->node_count, sizeof(sl_vec));
    if (!sl_pool_ok(scratch, error))
        return false;
    rank_triangles(mesh, ranks);
    for (int side = 0; side < sides; side++)
        new_side[3 * ranks[side / 3].triangle + side % 3] = side;
    mesh->node_count = 0;
    for (int side = 0; side < sides; side++) {
        int old = 3 * ranks[side / 3].triangle + side % 3, node = corners[old];
        if (!new_node[node]) { /* holds 1 + the new number */
            mesh->nodes[mesh->node_count++] = nodes[node];
            new_node[node] = mesh->node_count;
        }
        mesh->corners[side] = new_node[node] - 1;
        mesh->across[side] = across[old] == SL_NO_SIDE ? SL_NO_SIDE : new_side[across[old]];
    }
    for (int g = 0; g < mesh->group_count + mesh->surface_count; g++) {
        sl_group *group =
            g < mesh->group_count ? &mesh->groups[g] : &mesh->surfaces[g - mesh->group_count];
        for (int i = 0; i < group->side_count; i++)
            group->sides[i] = new_side[group->sides[i]];
        qsort(group->sides, (size_t)group->side_count, sizeof(int), compare_sides);
    }
    for (int c = 0; c < mesh->curve_count; c++)
        mesh->curves[c].side = new_side[mesh->curves[c].side];
    sl_mesh_index_curves(mesh);
    return true;
}

bool sl_mesh_order(sl_mesh *mesh, sl_error *error) {
    sl_pool scratch = {0};
    bool ok = renumber(&scratch, mesh, error);
    sl_pool_destroy(&scratch);
    return ok;
}
