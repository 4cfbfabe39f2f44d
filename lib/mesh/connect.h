/* Builds a mesh triangle by triangle, and pairs the sides that share their nodes. */
#ifndef SL_MESH_CONNECT_H
#define SL_MESH_CONNECT_H

#include "mesh/mesh.h"

typedef struct {
    sl_mesh *mesh;
    int *slots; /* a hash table from two nodes to 1 + the side between them */
    size_t mask;
} sl_connector;

/* Makes room in the mesh, from `pool`, for so many triangles. The table comes from `scratch`. */
bool sl_connector_start(sl_connector *connector, sl_mesh *mesh, int triangles, sl_pool *pool,
                        sl_pool *scratch, sl_error *error);

/* Adds an anticlockwise triangle unless it is there already. False if it overlaps another. */
bool sl_connector_add(sl_connector *connector, int a, int b, int c);

/* The side from one node to another, or SL_NO_SIDE. */
int sl_connector_side(const sl_connector *connector, int from, int to);

#endif
