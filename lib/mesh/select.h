/* The parts of a Gmsh file that the user chooses by name or number. The lists end with NULL. */
#ifndef SL_MESH_SELECT_H
#define SL_MESH_SELECT_H

#include "mesh/connect.h"
#include "mesh/msh.h"

/* Keeps the cells of these physical surfaces; all, if the list is empty. */
bool sl_keep_surfaces(sl_msh *file, const char *const *surfaces, sl_error *error);
/* Parts the triangles along these physical curves, so that each line becomes two boundary sides. */
bool sl_open_walls(const sl_msh *file, const char *const *walls, const sl_connector *connector,
                   sl_error *error);

#endif
