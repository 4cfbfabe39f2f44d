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

/* A copy in which Abort, which ends only this file, stands for each Exit. NULL if it has none. */
char *sl_geo_without_exit(sl_pool *pool, const char *script);

#endif
