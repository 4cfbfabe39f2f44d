/* The main grid (paper, section 3.1).
 *
 * Triangles are anticlockwise. Side 3t + k of triangle t runs from its corner k to the next, so
 * the two sides of an edge run in opposite directions. A periodic edge is an edge like any other,
 * whose sides lie a period apart. The functions here are those of the straight triangles. */
#ifndef SL_MESH_MESH_H
#define SL_MESH_MESH_H

#include "base/pool.h"
#include "base/vector.h"

enum { SL_NO_SIDE = -1 };

/* A named part of the boundary. A side may be in several, or in none. */
typedef struct {
    const char *name; /* the number as text if Gmsh gave no name */
    int number;
    int side_count;
    int *sides;
} sl_group;

/* A named curve that is no boundary: one inside the mesh, as it was drawn, or a periodic side, with
 * the fluid on its left. It is kept as straight pieces, so it outlasts any change of the mesh. */
typedef struct {
    const char *name;
    int number, count;
    sl_vec *ends; /* [piece][2] */
} sl_polyline;

enum { SL_CURVE_TERMS = 11 };

/* A side that is curved: on the boundary, or between two physical surfaces, where both have it. At
 * the place s along its chord, from 0 to 1, it lies outside the chord by the chord's length times 4
 * s (1 - s) sum_k bulge[k] (2 s - 1)^k. See curve.h. */
typedef struct {
    int side;
    double bulge[SL_CURVE_TERMS];
} sl_curve;

typedef struct {
    int node_count, triangle_count, group_count, curve_count;
    int refinement; /* each triangle of the file became refinement^2 */
    sl_vec *nodes;
    int *corners; /* [side] the node where it starts */
    int *across;  /* [side] the other side of its edge, or SL_NO_SIDE on the boundary */
    sl_group *groups;
    sl_curve *curves; /* by rising side */
    int *curve_of;    /* [side] its place among them, or -1; NULL if there are none */
    int surface_count, line_count;
    sl_group *surfaces; /* the physical ones, with the first side of each of their triangles */
    sl_polyline *lines;
    int *zones; /* [triangle] only under an editor: equal where the surfaces are */
} sl_mesh;

static inline int sl_side_count(const sl_mesh *mesh) {
    return 3 * mesh->triangle_count;
}

static inline int sl_side_next(int side) {
    return side % 3 == 2 ? side - 2 : side + 1;
}

static inline int sl_side_previous(int side) {
    return side % 3 == 0 ? side + 2 : side - 1;
}

static inline sl_vec sl_side_start(const sl_mesh *mesh, int side) {
    return mesh->nodes[mesh->corners[side]];
}

static inline sl_vec sl_side_end(const sl_mesh *mesh, int side) {
    return sl_side_start(mesh, sl_side_next(side));
}

static inline sl_vec sl_side_vector(const sl_mesh *mesh, int side) {
    return sl_sub(sl_side_end(mesh, side), sl_side_start(mesh, side));
}

static inline sl_vec sl_side_point(const sl_mesh *mesh, int side, double s) {
    return sl_step(sl_side_start(mesh, side), s, sl_side_vector(mesh, side));
}

/* The outward unit normal. */
sl_vec sl_side_normal(const sl_mesh *mesh, int side);
bool sl_side_is_periodic(const sl_mesh *mesh, int side);

/* The linear map of a triangle: x = origin + xi e1 + eta e2 (paper, section 3.4.1). */
typedef struct {
    sl_vec origin, e1, e2;
} sl_frame;

/* Its inverse: the gradients of xi and eta. */
typedef struct {
    sl_vec xi, eta;
} sl_inverse;

static inline sl_frame sl_triangle_frame(const sl_mesh *mesh, int t) {
    sl_vec origin = sl_side_start(mesh, 3 * t);
    return (sl_frame){origin, sl_side_vector(mesh, 3 * t),
                      sl_sub(sl_side_start(mesh, 3 * t + 2), origin)};
}

/* From the origin to a point of the reference triangle. */
static inline sl_vec sl_frame_offset(sl_frame frame, sl_vec reference) {
    return sl_step(sl_scale(reference.x, frame.e1), reference.y, frame.e2);
}

static inline sl_vec sl_frame_point(sl_frame frame, sl_vec reference) {
    return sl_add(frame.origin, sl_frame_offset(frame, reference));
}

static inline sl_vec sl_inverse_apply(sl_inverse inverse, sl_vec offset) {
    return (sl_vec){sl_dot(inverse.xi, offset), sl_dot(inverse.eta, offset)};
}

sl_inverse sl_frame_invert(sl_frame frame);
sl_vec sl_triangle_point(const sl_mesh *mesh, int t, sl_vec reference);
sl_vec sl_triangle_centroid(const sl_mesh *mesh, int t);
double sl_triangle_area(const sl_mesh *mesh, int t);
double sl_triangle_inradius(const sl_mesh *mesh, int t);
/* Has an area that rounding cannot account for, and a positive one. */
bool sl_triangle_is_sound(sl_vec a, sl_vec b, sl_vec c);

typedef struct {
    sl_vec low, high;
} sl_box;

sl_box sl_box_join(sl_box a, sl_box b);
sl_box sl_mesh_box(const sl_mesh *mesh); /* with its curves */

/* Finds a group by name or number. */
bool sl_mesh_find_group(const sl_mesh *mesh, const char *name, int *group, sl_error *error);
bool sl_mesh_find_surface(const sl_mesh *mesh, const char *name, int *surface, sl_error *error);

/* Likewise, or NULL. A boundary of that name comes first. */
const sl_polyline *sl_mesh_find_line(const sl_mesh *mesh, const char *name);

bool sl_mesh_same(const sl_mesh *a, const sl_mesh *b);
/* Checks every index, pairing and area of a mesh from an untrusted source. */
bool sl_mesh_check(const sl_mesh *mesh, sl_error *error);

#endif
