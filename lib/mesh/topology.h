/* What follows from the pairing of sides, and the mesh's vital figures. */
#ifndef SL_MESH_TOPOLOGY_H
#define SL_MESH_TOPOLOGY_H

#include "mesh/mesh.h"

/* The dual grid has one cell for each edge: the sub-triangles (side, centroid) on its left and
 * right. Fills sides[edge] = {left, right or SL_NO_SIDE} if not NULL, and returns the count. */
int sl_mesh_edges(const sl_mesh *mesh, int (*sides)[2]);

/* Numbers the connected pieces in piece[triangle], and returns their count. */
int sl_mesh_pieces(const sl_mesh *mesh, int *piece);

/* Numbers the vertices in vertex[side], periodic images being one, and returns their count. */
int sl_mesh_vertices(const sl_mesh *mesh, int *vertex);

typedef struct {
    int boundary_edges, periodic_pairs;
    double area, least_inradius, shortest_edge, longest_edge;
    double least_angle, greatest_angle; /* degrees */
    double least_quality;               /* 2 inradius / circumradius; 1 if equilateral */
} sl_mesh_summary;

sl_mesh_summary sl_mesh_summarise(const sl_mesh *mesh);

#endif
