/* From Gmsh's files to a mesh. */
#ifndef SL_MESH_IMPORT_H
#define SL_MESH_IMPORT_H

#include "base/file.h"
#include "mesh/mesh.h"

/* From the bytes of a .msh file. `periodic` lists values of --periodic and ends with NULL; when
 * it is empty, the file's $Periodic holds. */
bool sl_mesh_import(sl_pool *pool, sl_bytes bytes, const char *label, const char *const *periodic,
                    sl_mesh *mesh, sl_error *error);

typedef struct {
    const char *const *parameters; /* NAME=VALUE; ends with NULL */
    bool periodic_counts;          /* the file's Periodic Curves will be used */
} sl_geo_request;

/* Has Gmsh mesh a .geo file, and gives the bytes of the .msh. */
bool sl_geo_mesh(sl_pool *pool, const char *path, const sl_geo_request *request, sl_bytes *bytes,
                 sl_error *error);

#endif
