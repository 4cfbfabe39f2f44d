#include "space/space.h"

#include "mesh/curve.h"
#include "mesh/part.h"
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

static bool pack_matrices(sl_pool *pool, sl_space *space, sl_error *error) {
    const int count = space->count, modes = space->modes;
    space->to_mean_gradient = sl_matrix_create(pool, count, 2);
    for (int side = 0; side < 3; side++) {
        space->to_side[side] = sl_matrix_create(pool, count, modes);
        space->from_side[side] = sl_matrix_create(pool, modes, count);
    }
    if (!sl_pool_ok(pool, error))
        return false;
    for (int i = 0; i < 2 * count; i++)
        *sl_matrix_at(&space->to_mean_gradient, i % count, i / count) =
            space->reference->gradient[i * count];
    for (int i = 0; i < 3 * count * modes; i++) {
        const int side = i / modes / count, n = i / modes % count, k = i % modes;
        *sl_matrix_at(&space->to_side[side], n, k) = *sl_matrix_at(&space->from_side[side], k, n) =
            space->reference->trace[i];
    }
    return true;
}

/* On the first so many triangles of the mesh. */
static sl_space *create(sl_pool *pool, const sl_mesh *mesh, int triangles,
                        const sl_reference *reference, const double *area,
                        const sl_inverse *inverse, sl_error *error) {
    const int chunks = (triangles + SL_CHUNK - 1) / SL_CHUNK;
    size_t boundary_count = 0;
    for (int side = 0; side < 3 * triangles; side++)
        boundary_count += mesh->across[side] == SL_NO_SIDE;
    sl_space made = {
        .mesh = mesh,
        .reference = reference,
        .kernels = sl_kernels_best(),
        .area = area,
        .inverse = inverse,
        .triangles = triangles,
        .chunks = chunks,
        .degree = reference->degree,
        .count = reference->count,
        .modes = reference->modes,
        .stride = sl_padded(reference->count),
        .size = (size_t)triangles * (size_t)sl_padded(reference->count),
        .boundary_sides = sl_new(pool, int, boundary_count),
        .chunk_boundary = sl_new(pool, int, chunks + 1),
        .partial = sl_new(pool, double, chunks),
    };
    sl_space *space = sl_new(pool, sl_space, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *space = made;
    space->whole = space;
    if (!pack_matrices(pool, space, error))
        return NULL;
    for (int t = 0; t < space->triangles; t++)
        space->total_area += space->area[t];
    for (int side = 0; side < 3 * triangles; side++) {
        if (mesh->across[side] == SL_NO_SIDE)
            space->boundary_sides[space->boundary_count++] = side;
        space->chunk_boundary[side / 3 / SL_CHUNK + 1] = space->boundary_count;
    }
    return sl_curved_cells_create(pool, space, error) && sl_walls_create(pool, space, error) ? space
                                                                                             : NULL;
}

sl_space *sl_space_create(sl_pool *pool, const sl_mesh *mesh, const sl_operators *operators,
                          sl_error *error) {
    return create(pool, mesh, mesh->triangle_count, &operators->reference, operators->area,
                  operators->inverse, error);
}

/* The triangles of a document follow a space-filling curve, so each run of them is compact. */
const sl_space *sl_space_share(sl_pool *pool, const sl_space *whole, const sl_ranks *ranks,
                               sl_error *error) {
    if (!ranks)
        return whole;
    if (whole->triangles < ranks->count)
        return sl_fail(error, "%d ranks are more than the mesh's %d triangles", ranks->count,
                       whole->triangles)
                   ? whole
                   : NULL;
    const int first = (int)((int64_t)whole->triangles * ranks->rank / ranks->count),
              end = (int)((int64_t)whole->triangles * (ranks->rank + 1) / ranks->count);
    sl_mesh_part *part = sl_new(pool, sl_mesh_part, 1);
    if (!sl_pool_ok(pool, error) || !sl_mesh_part_create(pool, whole->mesh, first, end - first,
                                                         (sl_reach){.layers = 1}, part, error))
        return NULL;
    sl_mesh *mesh = &part->mesh;
    while (mesh->curve_count && mesh->curves[mesh->curve_count - 1].side >= 3 * part->count)
        mesh->curve_count--; /* a ghost needs none */
    sl_mesh_index_curves(mesh);
    const double *area = sl_part_select(pool, part, whole->area, sizeof *area);
    const sl_inverse *inverse = sl_part_select(pool, part, whole->inverse, sizeof *inverse);
    sl_space *space = sl_pool_ok(pool, error)
                          ? create(pool, mesh, part->count, whole->reference, area, inverse, error)
                          : NULL;
    if (!space)
        return NULL;
    space->ranks = ranks;
    space->whole = whole;
    space->first = first;
    space->total_area = whole->total_area;
    space->link = ranks->link(pool, part->count, part->ghost_count, part->ghosts);
    return space->link || sl_out_of_memory(error) ? space : NULL;
}

const sl_space *sl_space_vary(sl_pool *pool, const sl_space *space, const sl_mesh *mesh, int degree,
                              sl_error *error) {
    sl_reference *reference = sl_new(pool, sl_reference, 1);
    const sl_space *whole =
        sl_pool_ok(pool, error) && sl_reference_create(pool, degree, reference, error)
            ? create(pool, mesh, mesh->triangle_count, reference, space->whole->area,
                     space->whole->inverse, error)
            : NULL;
    return whole ? sl_space_share(pool, whole, space->ranks, error) : NULL;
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
    return sl_ranks_sum(space->ranks, sum);
}

sl_matrix sl_matrix_create(sl_pool *pool, int rows, int columns) {
    return (sl_matrix){rows, sl_padded(columns), sl_new(pool, double, rows *sl_padded(columns))};
}
