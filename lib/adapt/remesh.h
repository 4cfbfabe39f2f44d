/* A mesh of the same domain with other sizes, by splitting, collapsing and swapping edges and
 * moving nodes. So whatever the old mesh had is kept, and no geometry file is needed. */
#ifndef SL_ADAPT_REMESH_H
#define SL_ADAPT_REMESH_H

#include "adapt/sizes.h"

typedef struct {
    double error, triangles; /* either may be 0; of two, the finer mesh is made */
} sl_mesh_wish;

bool sl_remesh(sl_pool *pool, const sl_sizing *sizing, sl_mesh_wish wish, sl_mesh *mesh,
               sl_error *error);

#endif
