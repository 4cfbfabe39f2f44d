#include "transport/halo.h"

#include <string.h>

enum { FIRST_LAYERS = 6 };

static void release(void *object) {
    sl_halo *halo = object;
    sl_pool_destroy(&halo->pool);
    sl_scratch_release(&halo->rows);
}

static bool build(sl_halo *halo, sl_walker *walker, sl_error *error) {
    const sl_space *space = halo->space;
    const sl_locator *locator = walker->locator;
    sl_pool_destroy(&halo->pool);
    if (!sl_mesh_part_create(&halo->pool, space->whole->mesh, space->first, space->triangles,
                             halo->reach, &halo->part, error) ||
        !sl_walker_create(&halo->pool, space->whole, &halo->part, walker, error))
        return false;
    walker->locator = locator;
    halo->link = space->ranks->link(&halo->pool, space->triangles, halo->part.ghost_count,
                                    halo->part.ghosts);
    return halo->link || sl_out_of_memory(error);
}

bool sl_halo_create(sl_pool *pool, const sl_space *space, sl_halo *halo, sl_walker *walker,
                    sl_error *error) {
    *halo = (sl_halo){.space = space, .reach = {.layers = FIRST_LAYERS}, .lasting = pool};
    if (!space->ranks)
        return sl_walker_create(pool, space, NULL, walker, error);
    return (sl_pool_defer(pool, release, halo) || sl_out_of_memory(error)) &&
           build(halo, walker, error);
}

bool sl_halo_widen(sl_halo *halo, sl_walker *walker, sl_error *error) {
    sl_reach *reach = &halo->reach;
    if (*walker->missed) {
        reach->seeds = sl_pool_grow(halo->lasting, reach->seeds, (size_t)reach->seed_count,
                                    sizeof *reach->seeds);
        if (!reach->seeds)
            return sl_out_of_memory(error);
        reach->seeds[reach->seed_count++] = *walker->missed - 1;
    } else if (*walker->fell_short) {
        reach->layers += reach->layers / 2;
    }
    return build(halo, walker, error);
}

bool sl_halo_extend(sl_halo *halo, int width, int count, const double *const *arrays,
                    const double **extended) {
    const sl_space *space = halo->space;
    if (!space->ranks || space->ranks->count == 1) {
        memcpy(extended, arrays, (size_t)count * sizeof *arrays);
        return true;
    }
    const size_t own = (size_t)space->triangles * (size_t)width,
                 apart = (size_t)halo->part.mesh.triangle_count * (size_t)width;
    if (sl_ranks_any(space->ranks, !sl_scratch_reserve(&halo->rows, (size_t)count * apart)))
        return false;
#pragma omp parallel for
    for (int i = 0; i < count; i++)
        extended[i] =
            memcpy(halo->rows.values + (size_t)i * apart, arrays[i], own * sizeof(double));
    space->ranks->refresh(halo->link, width, count, apart, halo->rows.values);
    return true;
}
