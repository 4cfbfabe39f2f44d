/* From the curved elements of a Gmsh file to the curves of a mesh. */
#ifndef SL_MESH_ARCS_H
#define SL_MESH_ARCS_H

#include "mesh/msh.h"
#include "mesh/outline.h"

/* Gives each side of the outline that is still on the boundary the arc that has its ends, if the
 * file has one. */
bool sl_attach_arcs(sl_pool *pool, const sl_msh *file, sl_mesh *mesh, sl_error *error);

#endif
