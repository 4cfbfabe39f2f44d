/* Changes the triangles beside curves until each can carry its curve. */
#ifndef SL_MESH_MEND_H
#define SL_MESH_MEND_H

#include "mesh/edit.h"

typedef struct {
    int swaps, moves, splits;
    sl_vec place; /* of one of them */
} sl_mending;

/* Cuts a side at the share s of its chord, with the new node on its curve. Thin layers of cells
 * that lie on the curve are cut with it, and bend. *done is false if there is no room for that. */
bool sl_split_along_curve(sl_editor *editor, int side, double s, bool *done, sl_error *error);

/* By a swap of an edge, or else a move of a node, or else a split. */
bool sl_editor_mend(sl_editor *editor, sl_mending *mending, sl_error *error);

/* A mesh that needs nothing stays as it is. Some curves may still be unsound afterwards. */
bool sl_mesh_mend(sl_pool *pool, sl_mesh *mesh, sl_mending *mending, sl_error *error);

#endif
