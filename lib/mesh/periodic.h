/* Glues boundary sides that are translations of each other. */
#ifndef SL_MESH_PERIODIC_H
#define SL_MESH_PERIODIC_H

#include "mesh/msh.h"
#include "mesh/outline.h"

typedef struct {
    sl_mesh *mesh;
    const sl_outline *outline;
    sl_vec *shift; /* [side] to its partner, on one side of each glued edge; elsewhere zero */
} sl_gluing;

/* As the file's $Periodic says. curve[side] is Gmsh's curve, or 0 where that is not known. */
bool sl_glue_links(const sl_gluing *gluing, const sl_msh *file, const int *curve, sl_error *error);

/* As one value of --periodic says: x, y, xy, none or NAME:NAME. */
bool sl_glue_request(const sl_gluing *gluing, const char *request, sl_error *error);

/* Moves nodes within the tolerance, so that glued sides match to rounding. */
void sl_glue_finish(const sl_gluing *gluing);

#endif
