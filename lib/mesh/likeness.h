/* Whether two meshes, which may differ in every triangle, are of one domain. */
#ifndef SL_MESH_LIKENESS_H
#define SL_MESH_LIKENESS_H

#include "mesh/mesh.h"

/* They have the same boundary names, and under each name the nodes of `old` lie on the boundary of
 * `mesh`. The old one may be a polygon in the place of a curve. */
bool sl_mesh_same_domain(const sl_mesh *old, const sl_mesh *mesh);

#endif
