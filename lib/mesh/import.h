/* From Gmsh's files to a mesh. */
#ifndef SL_MESH_IMPORT_H
#define SL_MESH_IMPORT_H

#include "base/file.h"
#include "mesh/mesh.h"

typedef struct {
    sl_bytes mesh;   /* a .msh file */
    sl_bytes curves; /* another, whose curved lines count in place of the first's; or empty */
    uint64_t digest; /* of the user's file */
} sl_mesh_files;

/* The values of these options of sl-mesh. Each list ends with NULL, or is NULL. Without `periodic`,
 * the file's $Periodic holds. */
typedef struct {
    const char *const *periodic, *const *surfaces, *const *walls;
} sl_mesh_choices;

/* Some of the curves may be unsound. */
bool sl_mesh_import(sl_pool *pool, sl_mesh_files files, const char *label, sl_mesh_choices choices,
                    sl_mesh *mesh, sl_error *error);

typedef struct {
    const char *const *parameters; /* NAME=VALUE; ends with NULL */
    bool periodic_counts;          /* the file's Periodic Curves will be used */
    bool curved;                   /* its curves are wanted */
} sl_geo_request;

/* Has Gmsh mesh a .geo file, and gives the bytes that it saves. */
bool sl_geo_mesh(sl_pool *pool, const char *path, const sl_geo_request *request,
                 sl_mesh_files *files, sl_error *error);

#endif
