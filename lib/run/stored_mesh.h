/* A later sl-mesh, or a later Gmsh, may mesh the same input differently. A run that is resumed with
 * the same command then goes on with the mesh and the operators that it has stored. */
#ifndef SL_RUN_STORED_MESH_H
#define SL_RUN_STORED_MESH_H

#include "io/result.h"

/* The stored ones of the run at `path` if that is so, and otherwise `input`. NULL after an error.
 */
const sl_result *sl_input_for_resuming(sl_pool *pool, const sl_result *input, const char *path,
                                       sl_error *error);

/* Gives the case the wind that the run at `path` has kept, if there is one, and only the averages
 * that it has. */
bool sl_case_for_resuming(sl_pool *pool, sl_case *spec, const char *path, sl_error *error);

#endif
