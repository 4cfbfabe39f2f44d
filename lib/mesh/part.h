/* A run of a mesh's triangles, followed by ghosts: the triangles within so many sides of them. */
#ifndef SL_MESH_PART_H
#define SL_MESH_PART_H

#include "base/pool.h"
#include "mesh/mesh.h"

typedef struct {
    const sl_mesh *whole;
    /* It has the whole's nodes. Its groups list the sides of the run alone. Where the ghosts end, a
     * side has nothing across, and yet is no boundary. */
    sl_mesh mesh;
    int first, count; /* the run */
    int ghost_count;
    int *ghosts; /* their numbers in the whole, rising */
} sl_mesh_part;

/* The layers also grow round the seeds, which are triangles of the whole. */
typedef struct {
    int layers, seed_count;
    int *seeds;
} sl_reach;

bool sl_mesh_part_create(sl_pool *pool, const sl_mesh *whole, int first, int count, sl_reach reach,
                         sl_mesh_part *part, sl_error *error);

/* A triangle's number in the whole. */
static inline int sl_part_to_whole(const sl_mesh_part *part, int t) {
    return t < part->count ? part->first + t : part->ghosts[t - part->count];
}

static inline int sl_part_side_to_whole(const sl_mesh_part *part, int side) {
    return 3 * sl_part_to_whole(part, side / 3) + side % 3;
}

/* The reverse, or -1. */
int sl_part_from_whole(const sl_mesh_part *part, int t);

/* A copy of the part's rows of an array over the whole's triangles. */
void *sl_part_select(sl_pool *pool, const sl_mesh_part *part, const void *rows, size_t bytes);

#endif
