#include "space/space.h"

#include "space/curved.h"
#include "space/wall.h"

bool sl_operators_create(sl_pool *pool, const sl_mesh *mesh, int degree, sl_operators *operators,
                         sl_error *error) {
    operators->area = sl_new(pool, double, mesh->triangle_count);
    operators->inverse = sl_new(pool, sl_inverse, mesh->triangle_count);
    if (!sl_reference_create(pool, degree, &operators->reference, error))
        return false;
    for (int t = 0; t < mesh->triangle_count; t++) {
        operators->area[t] = sl_triangle_area(mesh, t);
        operators->inverse[t] = sl_frame_invert(sl_triangle_frame(mesh, t));
    }
    return true;
}

sl_space *sl_space_create(sl_pool *pool, const sl_mesh *mesh, const sl_operators *operators,
                          sl_error *error) {
    const sl_reference *reference = &operators->reference;
    const int chunks = (mesh->triangle_count + SL_CHUNK - 1) / SL_CHUNK;
    size_t boundary_count = 0;
    for (int side = 0; side < sl_side_count(mesh); side++)
        boundary_count += mesh->across[side] == SL_NO_SIDE;
    sl_space made = {
        .mesh = mesh,
        .reference = reference,
        .kernels = sl_kernels_best(),
        .area = operators->area,
        .inverse = operators->inverse,
        .triangles = mesh->triangle_count,
        .chunks = chunks,
        .degree = reference->degree,
        .count = reference->count,
        .modes = reference->modes,
        .stride = sl_padded(reference->count),
        .size = (size_t)mesh->triangle_count * (size_t)sl_padded(reference->count),
        .boundary_sides = sl_new(pool, int, boundary_count),
        .chunk_boundary = sl_new(pool, int, chunks + 1),
        .partial = sl_new(pool, double, chunks),
    };
    sl_space *space = sl_new(pool, sl_space, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *space = made;
    for (int t = 0; t < space->triangles; t++)
        space->total_area += space->area[t];
    for (int side = 0; side < sl_side_count(mesh); side++) {
        if (mesh->across[side] == SL_NO_SIDE)
            space->boundary_sides[space->boundary_count++] = side;
        space->chunk_boundary[side / 3 / SL_CHUNK + 1] = space->boundary_count;
    }
    return sl_curved_cells_create(pool, space, error) && sl_walls_create(pool, space, error) ? space
                                                                                             : NULL;
}

int sl_boundary_index(const sl_space *space, int side) {
    int index = space->chunk_boundary[side / 3 / SL_CHUNK];
    while (space->boundary_sides[index] != side)
        index++;
    return index;
}

double sl_space_sum_partial(const sl_space *space) {
    double sum = 0;
    for (int c = 0; c < space->chunks; c++)
        sum += space->partial[c];
    return sum;
}

sl_matrix sl_matrix_create(sl_pool *pool, int rows, int columns) {
    return (sl_matrix){rows, sl_padded(columns), sl_new(pool, double, rows *sl_padded(columns))};
}
