#include "mesh/connect.h"

#include <stdint.h>

bool sl_connector_start(sl_connector *connector, sl_mesh *mesh, int triangles, sl_pool *pool,
                        sl_pool *scratch, sl_error *error) {
    size_t size = 16;
    while (size < 5 * (size_t)triangles)
        size *= 2;
    *connector = (sl_connector){mesh, sl_new(scratch, int, size), size - 1};
    mesh->triangle_count = 0;
    mesh->corners = sl_new(pool, int, 3 * triangles);
    mesh->across = sl_new(pool, int, 3 * triangles);
    return sl_pool_ok(pool, error) && sl_pool_ok(scratch, error);
}

static int *find_slot(const sl_connector *connector, int from, int to) {
    const int *corners = connector->mesh->corners;
    uint64_t hash = ((uint64_t)from << 32 | (uint64_t)to) * 0x9e3779b97f4a7c15U;
    for (size_t i = hash >> 32;; i++) {
        int *slot = &connector->slots[i & connector->mask];
        if (*slot == 0 || (corners[*slot - 1] == from && corners[sl_side_next(*slot - 1)] == to))
            return slot;
    }
}

int sl_connector_side(const sl_connector *connector, int from, int to) {
    return *find_slot(connector, from, to) - 1;
}

bool sl_connector_add(sl_connector *connector, int a, int b, int c) {
    sl_mesh *mesh = connector->mesh;
    int twin = sl_connector_side(connector, a, b);
    if (twin != SL_NO_SIDE)
        return mesh->corners[sl_side_previous(twin)] == c;

    const int nodes[] = {a, b, c, a}, first = 3 * mesh->triangle_count++;
    for (int k = 0; k < 3; k++)
        mesh->corners[first + k] = nodes[k];
    for (int k = 0; k < 3; k++) {
        int *slot = find_slot(connector, nodes[k], nodes[k + 1]);
        if (*slot)
            return false;
        *slot = 1 + first + k;
        int other = sl_connector_side(connector, nodes[k + 1], nodes[k]);
        mesh->across[first + k] = other;
        if (other != SL_NO_SIDE)
            mesh->across[other] = first + k;
    }
    return true;
}
