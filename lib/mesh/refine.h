/* Cuts each triangle into n^2 similar ones. Names and periodic edges carry over. */
#ifndef SL_MESH_REFINE_H
#define SL_MESH_REFINE_H

#include "mesh/mesh.h"

bool sl_mesh_refine(sl_pool *pool, sl_mesh *mesh, int n, sl_error *error);

/* The points (i, j) / n with i + j <= n, row by row in j, and the n^2 cells between them. */
static inline int sl_lattice_count(int n) {
    return (n + 1) * (n + 2) / 2;
}

static inline int sl_lattice_index(int n, int i, int j) {
    return j * (n + 1) - j * (j - 1) / 2 + i;
}

void sl_lattice_points(int n, sl_vec *points);
/* The three points of a cell, anticlockwise. */
void sl_lattice_cell(int n, int cell, int corners[3]);
/* The same cell as a triangle in reference coordinates. */
sl_frame sl_lattice_frame(int n, int cell);

#endif
