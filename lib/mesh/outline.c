#include "mesh/outline.h"

#include <stdlib.h>

/* Distance in a direction that no wall is likely to be square to. */
static double key_of(sl_vec point) {
    return sl_dot(point, (sl_vec){0.8414709848, 0.5403023058});
}

static int compare_entries(const void *left, const void *right) {
    const sl_outline_entry *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->side - b->side;
}

bool sl_outline_create(sl_pool *pool, const sl_mesh *mesh, sl_outline *outline, sl_error *error) {
    *outline = (sl_outline){.mesh = mesh};
    for (int side = 0; side < sl_side_count(mesh); side++) {
        if (mesh->across[side] != SL_NO_SIDE)
            continue;
        outline->entries =
            sl_pool_grow(pool, outline->entries, (size_t)outline->count, sizeof *outline->entries);
        if (!outline->entries)
            return sl_out_of_memory(error);
        outline->entries[outline->count++] =
            (sl_outline_entry){key_of(sl_side_start(mesh, side)), side};
    }
    if (outline->count)
        qsort(outline->entries, (size_t)outline->count, sizeof *outline->entries, compare_entries);
    return true;
}

double sl_outline_tolerance(const sl_mesh *mesh, int side) {
    return 1e-3 * sl_norm(sl_side_vector(mesh, side));
}

static int first_from(const sl_outline *outline, double key) {
    int low = 0, high = outline->count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (outline->entries[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int sl_outline_find(const sl_outline *outline, sl_vec start, sl_vec end, double tolerance) {
    const sl_mesh *mesh = outline->mesh;
    const double key = key_of(start);
    for (int i = first_from(outline, key - tolerance);
         i < outline->count && outline->entries[i].key <= key + tolerance; i++) {
        int other = outline->entries[i].side;
        if (sl_norm(sl_sub(sl_side_start(mesh, other), start)) <= tolerance &&
            sl_norm(sl_sub(sl_side_end(mesh, other), end)) <= tolerance)
            return other;
    }
    return SL_NO_SIDE;
}

int sl_outline_partner(const sl_outline *outline, int side, sl_vec shift) {
    const sl_mesh *mesh = outline->mesh;
    return sl_outline_find(outline, sl_add(sl_side_end(mesh, side), shift),
                           sl_add(sl_side_start(mesh, side), shift),
                           sl_outline_tolerance(mesh, side));
}

int sl_outline_coincident_nodes(const sl_outline *outline, sl_vec *place) {
    const sl_mesh *mesh = outline->mesh;
    int count = 0;
    for (int i = 0; i < outline->count; i++) {
        int side = outline->entries[i].side;
        double tolerance = 1e-3 * sl_outline_tolerance(mesh, side);
        for (int j = i + 1;
             j < outline->count && outline->entries[j].key <= outline->entries[i].key + tolerance;
             j++) {
            int other = outline->entries[j].side;
            if (mesh->corners[other] == mesh->corners[side] ||
                sl_norm(sl_sub(sl_side_start(mesh, other), sl_side_start(mesh, side))) > tolerance)
                continue;
            *place = sl_side_start(mesh, side);
            count++;
            break;
        }
    }
    return count;
}
