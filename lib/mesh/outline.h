/* The boundary sides of a mesh, sorted so that the one at a given place is found quickly. */
#ifndef SL_MESH_OUTLINE_H
#define SL_MESH_OUTLINE_H

#include "mesh/mesh.h"

typedef struct {
    double key;
    int side;
} sl_outline_entry;

typedef struct {
    const sl_mesh *mesh;
    int count;
    sl_outline_entry *entries;
} sl_outline;

bool sl_outline_create(sl_pool *pool, const sl_mesh *mesh, sl_outline *outline, sl_error *error);

/* How far apart two ends of this side may be and still count as one point. */
double sl_outline_tolerance(const sl_mesh *mesh, int side);

/* The boundary side from one point to another, or SL_NO_SIDE. */
int sl_outline_find(const sl_outline *outline, sl_vec start, sl_vec end, double tolerance);

/* The boundary side that is `side` reversed and moved by `shift`, or SL_NO_SIDE. */
int sl_outline_partner(const sl_outline *outline, int side, sl_vec shift);

/* Counts the boundary nodes that lie on another, and gives the place of one. */
int sl_outline_coincident_nodes(const sl_outline *outline, sl_vec *place);

#endif
