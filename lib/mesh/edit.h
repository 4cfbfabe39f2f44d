/* Local changes of a mesh, which keep its curves, names, surfaces, periodic pairs and inner walls.
 *
 * The mesh under an editor has room to grow, and holes where triangles have gone. Its curves are in
 * no order, and its groups are stale until sl_editor_finish. */
#ifndef SL_MESH_EDIT_H
#define SL_MESH_EDIT_H

#include "mesh/mesh.h"

enum { SL_MAX_STAR = 64 };

typedef struct {
    sl_mesh mesh;
    sl_pool *pool;
    const sl_mesh *original;
    int room;      /* for triangles */
    int *origin;   /* [side] of the original, that it is a part of and has its names from; or -1 */
    double *sizes; /* [node] a value that is carried along, 1 at first */
} sl_editor;

bool sl_editor_create(sl_pool *scratch, const sl_mesh *mesh, sl_editor *editor, sl_error *error);
/* Makes room for so many more triangles. It moves the arrays. */
bool sl_editor_reserve(sl_editor *editor, int more, sl_error *error);
/* `mesh` may be the original. */
bool sl_editor_finish(const sl_editor *editor, sl_pool *pool, sl_mesh *mesh, sl_error *error);

static inline bool sl_editor_has(const sl_editor *editor, int side) {
    return editor->mesh.corners[side] >= 0;
}

/* Neither a boundary, nor periodic, nor between two surfaces. */
static inline bool sl_side_is_inner(const sl_mesh *mesh, int side) {
    return mesh->across[side] != SL_NO_SIDE && !sl_side_is_periodic(mesh, side) &&
           (!mesh->zones || mesh->zones[side / 3] == mesh->zones[mesh->across[side] / 3]);
}

/* The sides that start at one node, anticlockwise. If the node is on the outline, so is the first
 * of them, and the side before the last. With too many sides, the count is 0. */
typedef struct {
    int count, sides[SL_MAX_STAR];
    bool is_closed;
} sl_star;
sl_star sl_star_of(const sl_mesh *mesh, int side);

/* 1 if equilateral, and near 0 if flat. Below 0 if it cannot carry its curves, and -2 if it is
 * turned over. */
double sl_triangle_quality(const sl_mesh *mesh, int t);
double sl_star_quality(const sl_mesh *mesh, const sl_star *star); /* the least */

/* Turns an inner edge to the other diagonal, if that raises the lesser quality and leaves it above
 * `least`. */
bool sl_edit_flip(sl_editor *editor, int side, double least);
/* Moves the node of a closed star, under the same condition. */
bool sl_edit_move(sl_editor *editor, const sl_star *star, sl_vec place, double least);
/* Cuts an edge at the share s of its chord; `side` becomes the first part, and the second is
 * returned. It takes two triangles of room. The parts of a curve are left straight. */
int sl_edit_split(sl_editor *editor, int side, double s);
/* Gives a boundary side this curve. */
void sl_edit_set_curve(sl_editor *editor, int side, sl_curve curve);
/* Takes away the triangle of a side that shrinks to nothing, as its end `gone` moves into the
 * other. The triangle's other side at that node must be inner. */
void sl_edit_remove(sl_editor *editor, int side, int gone);

#endif
