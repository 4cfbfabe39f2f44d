/* Finds the foot of a path by walking from triangle to triangle (paper, section 3.5).
 *
 * Positions are taken from the origin of the triangle where the path starts. Crossing a side adds
 * that side's hop to a cursor's shift, which makes them relative to the new triangle's origin. So
 * a periodic edge needs no case of its own, and nothing is lost far from the origin of the plane.
 */
#ifndef SL_TRANSPORT_WALK_H
#define SL_TRANSPORT_WALK_H

#include "mesh/locate.h"
#include "mesh/part.h"
#include "space/space.h"

#include <stdatomic.h>

typedef struct {
    sl_inverse inverse;
    sl_vec hop[3];
    int next[3]; /* the triangle across each side, or -1 at the boundary, or -2 where the ghosts end
                  */
} sl_waypoint;

typedef struct {
    const sl_mesh *mesh;
    const sl_kernels *kernels;
    sl_waypoint *triangles;
    const sl_inverse *inverse;
    const sl_mesh_part *part; /* that `mesh` is, on one of several ranks; or NULL */
    atomic_bool *fell_short;  /* set when a walk has looked beyond its ghosts */
    atomic_int *missed; /* then 1 + a triangle of the whole that it wanted behind a wall, or 0 */
    bool *open; /* [side] a path stops at an open boundary side, and slides along any other */
    /* Of the whole mesh. Set when the feet come from curved paths, which may have gone round an
     * obstacle. */
    const sl_locator *locator;
} sl_walker;

typedef struct {
    int triangle;
    sl_vec shift;
} sl_cursor;

typedef struct {
    sl_location at; /* in the mesh, or between a wall and its chord */
    int exit;       /* the open side where the path left, or SL_NO_SIDE */
    double inside;  /* then: the share of the path before that */
    double along;   /* and the place on the side, from 0 to 1 */
} sl_foot;

enum { SL_LONGEST_PATH = 20000 }; /* triangles */

/* Through a whole space, or through a part of it if that is not NULL. */
bool sl_walker_create(sl_pool *pool, const sl_space *space, const sl_mesh_part *part,
                      sl_walker *walker, sl_error *error);

static inline int sl_walker_whole_side(const sl_walker *walker, int side) {
    return walker->part && side != SL_NO_SIDE ? sl_part_side_to_whole(walker->part, side) : side;
}

/* Follows the straight path between two positions, the first inside triangle `home`. A path that
 * meets a wall follows it for as long as that brings it nearer. False if it is too long. */
bool sl_walk(const sl_walker *walker, int home, sl_vec from, sl_vec to, sl_cursor *cursor,
             sl_foot *foot);

/* margins[k] is the barycentric coordinate that is zero on side k and positive inside. */
static inline sl_vec sl_walk_margins(const sl_walker *walker, sl_cursor cursor, sl_vec position,
                                     double margins[3]) {
    sl_vec reference = sl_inverse_apply(walker->triangles[cursor.triangle].inverse,
                                        sl_add(position, cursor.shift));
    margins[0] = reference.y;
    margins[1] = 1 - reference.x - reference.y;
    margins[2] = reference.x;
    return reference;
}

static inline sl_cursor sl_walk_across(const sl_walker *walker, sl_cursor cursor, int k) {
    const sl_waypoint *here = &walker->triangles[cursor.triangle];
    if (here->next[k] < -1)
        *walker->fell_short = true;
    return (sl_cursor){here->next[k], sl_add(cursor.shift, here->hop[k])};
}

/* The cursor's triangle, for the points of one with this frame. */
static inline sl_source sl_source_at(const sl_walker *walker, sl_frame frame, sl_cursor cursor) {
    const sl_inverse inverse = walker->triangles[cursor.triangle].inverse;
    return (sl_source){cursor.triangle,
                       {sl_inverse_apply(inverse, cursor.shift),
                        sl_inverse_apply(inverse, frame.e1), sl_inverse_apply(inverse, frame.e2)},
                       inverse};
}

/* The paths of a batch that came in through an open side. */
typedef struct {
    int count;
    int point[SL_MAX_POINTS];
    sl_foot foot[SL_MAX_POINTS];
} sl_entries;

/* Locates the ends of the paths from from[i] to the batch's points. Each search starts at the last
 * answer, first at `cursor`, and the triangle that it finds claims all the other points in it. */
bool sl_walk_batch(const sl_walker *walker, int home, const sl_vec *from, sl_cursor *cursor,
                   sl_batch *batch, sl_entries *entries);

#endif
