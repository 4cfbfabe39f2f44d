/* What can be told of a .geo file from its words, with those of the files that it includes. */
#ifndef SL_MESH_GEO_SCAN_H
#define SL_MESH_GEO_SCAN_H

#include "base/file.h"

typedef enum {
    SL_PARAMETER_ABSENT,
    SL_PARAMETER_ASSIGNED, /* before it is read, so a value from outside is lost */
    SL_PARAMETER_UNREAD,   /* declared, and no more */
    SL_PARAMETER_READ,     /* or perhaps so, where names or files are computed */
} sl_parameter_use;

/* Gmsh itself takes any name in silence. */
sl_parameter_use sl_geo_parameter_use(const char *path, const char *script, const char *name);

/* Whether it has a command that makes a mesh. */
bool sl_geo_meshes_itself(const char *path, const char *script);

/* A copy that Gmsh reads as it is meant, or NULL if it needs none. Abort, which ends only this
 * file, stands for each Exit; and it ends in a line break, without which Gmsh takes only the first
 * statement of the last line. */
char *sl_geo_mended(sl_pool *pool, const char *script);

#endif
