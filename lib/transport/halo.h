/* The triangles that a rank's paths can reach: its own, and as many layers of ghosts as they have
 * needed so far. A walk that looks further spoils the step, which is then taken again with more
 * layers. So no result depends on their count. In a serial run the halo is the mesh. */
#ifndef SL_TRANSPORT_HALO_H
#define SL_TRANSPORT_HALO_H

#include "transport/walk.h"

typedef struct {
    const sl_space *space;
    sl_pool pool; /* of what changes with the layers */
    sl_reach reach;
    sl_pool *lasting; /* of its seeds */
    sl_mesh_part part;
    const sl_link *link;
    sl_scratch rows;
} sl_halo;

/* Each makes the walker anew. */
bool sl_halo_create(sl_pool *pool, const sl_space *space, sl_halo *halo, sl_walker *walker,
                    sl_error *error);
bool sl_halo_widen(sl_halo *halo, sl_walker *walker, sl_error *error);

/* Takes arrays with `width` doubles for each of the rank's triangles, and points to ones that go on
 * over the ghosts. Those last until the next call. False if memory is short. */
bool sl_halo_extend(sl_halo *halo, int width, int count, const double *const *arrays,
                    const double **extended);

#endif
