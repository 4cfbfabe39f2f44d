/* The names of a Gmsh file that are no boundary's: its surfaces, and its other curves. */
#ifndef SL_MESH_NAMES_H
#define SL_MESH_NAMES_H

#include "mesh/connect.h"
#include "mesh/msh.h"

/* Its physical name, or else its number as text. */
const char *sl_physical_name(sl_pool *pool, int count, const sl_msh_name *names, int number);

bool sl_name_surfaces(sl_pool *pool, const sl_msh *file, const sl_connector *connector,
                      sl_error *error);

/* After the periodic sides are glued. The file's lines must be sorted by their group. */
bool sl_name_lines(sl_pool *pool, const sl_msh *file, const sl_connector *connector,
                   sl_error *error);

#endif
