/* Numbers the triangles along a Hilbert curve, so that neighbours are close in memory, and the
 * nodes by first use. Unused nodes go. */
#ifndef SL_MESH_ORDER_H
#define SL_MESH_ORDER_H

#include "mesh/mesh.h"

bool sl_mesh_order(sl_mesh *mesh, sl_error *error);

#endif
