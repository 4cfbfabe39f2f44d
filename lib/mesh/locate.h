/* Finds the triangle at any point of the plane, through a tree of boxes over runs of triangles. */
#ifndef SL_MESH_LOCATE_H
#define SL_MESH_LOCATE_H

#include "mesh/mesh.h"

typedef struct {
    int triangle;
    sl_vec reference; /* xi and eta */
} sl_location;

typedef struct {
    const sl_mesh *mesh;
    int leaves;
    sl_box *boxes; /* box b holds boxes 2b and 2b + 1; triangle t is box leaves + t */
} sl_locator;

bool sl_locator_create(sl_pool *pool, const sl_mesh *mesh, sl_locator *locator, sl_error *error);

/* False if the point is outside the mesh by more than a millionth of the triangle beside it. */
bool sl_locate(const sl_locator *locator, sl_vec point, sl_location *location);

/* The point of the mesh that is nearest, and its distance. */
double sl_locate_nearest(const sl_locator *locator, sl_vec point, sl_location *location);

#endif
