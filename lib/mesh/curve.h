/* Curved sides, and the true shape of the triangles that have one.
 *
 * Such a triangle keeps the linear map, and so the polynomials, of the straight one. Its domain is
 * the straight triangle plus or minus the sliver between chord and curve, so the reference
 * coordinates of its points may lie a little outside the reference triangle. */
#ifndef SL_MESH_CURVE_H
#define SL_MESH_CURVE_H

#include "mesh/mesh.h"

/* NULL for a straight side. */
static inline const sl_curve *sl_side_curve(const sl_mesh *mesh, int side) {
    return mesh->curve_of && mesh->curve_of[side] >= 0 ? &mesh->curves[mesh->curve_of[side]] : NULL;
}

static inline bool sl_triangle_is_curved(const sl_mesh *mesh, int t) {
    return sl_side_curve(mesh, 3 * t) || sl_side_curve(mesh, 3 * t + 1) ||
           sl_side_curve(mesh, 3 * t + 2);
}

/* The outward normal of the chord times its length. */
static inline sl_vec sl_side_outward(const sl_mesh *mesh, int side) {
    const sl_vec along = sl_side_vector(mesh, side);
    return (sl_vec){along.y, -along.x};
}

/* Chord coordinates are the place along a side and the height outside it, both in units of its
 * length. Offsets are from its start. */
sl_vec sl_to_chord(const sl_mesh *mesh, int side, sl_vec offset);
sl_vec sl_from_chord(const sl_mesh *mesh, int side, sl_vec chord);
/* From chord coordinates to the triangle's. */
sl_vec sl_chord_to_reference(const sl_mesh *mesh, int side, sl_vec chord);

/* The height of a curve and its two derivatives. */
typedef struct {
    double value, slope, bend;
} sl_height;

/* Zero for no curve, and beyond its ends. */
sl_height sl_curve_height(const sl_curve *curve, double s);
/* No height is greater in size. */
double sl_curve_reach(const sl_curve *curve);

/* The point of the true boundary over the place s of any side. */
sl_vec sl_curve_point(const sl_mesh *mesh, int side, double s);
/* And its outward unit normal. */
sl_vec sl_curve_normal(const sl_mesh *mesh, int side, double s);

/* The map of the reference triangle onto a triangle's true domain, by Szabo's blending. It moves no
 * point of a straight side. */
typedef struct {
    sl_vec point;         /* in reference coordinates, */
    sl_vec by_xi, by_eta; /* and its derivatives */
} sl_bent;

sl_bent sl_bend(const sl_mesh *mesh, int t, sl_vec reference);

static inline double sl_bent_jacobian(sl_bent bent) {
    return sl_cross(bent.by_xi, bent.by_eta);
}

/* Moves the points of a rule by that map, and multiplies their weights by its Jacobian. */
void sl_bend_points(const sl_mesh *mesh, int t, int count, double *xi, double *eta, double *weight);

/* What the curve adds to the area. */
double sl_sliver_area(const sl_mesh *mesh, const sl_curve *curve);

/* The curve with the heights that a function gives. False if it has none at some place. */
typedef double sl_height_function(const void *context, double s);
bool sl_curve_fit(sl_height_function *height, const void *context, sl_curve *curve);

/* Likewise, the part of a curve between two places along its chord. */
bool sl_curve_part(const sl_curve *whole, double from, double to, sl_curve *curve);

/* Sorts the curves and fills curve_of, which must have room if there is a curve. */
void sl_mesh_index_curves(sl_mesh *mesh);
/* Whether the triangle of a curve can carry it. */
bool sl_curve_is_sound(const sl_mesh *mesh, const sl_curve *curve);
/* Puts the chord in the place of each curve that is not sound. Returns their count, and the place
 * of one. */
int sl_mesh_drop_unsound_curves(sl_mesh *mesh, sl_vec *place);

/* The same curve, as the side across has it. */
sl_curve sl_curve_mirror(const sl_mesh *mesh, const sl_curve *curve);

/* Only a case with solids follows the curves between surfaces. This gives the mesh without them: a
 * copy, or itself if it has none. NULL if memory is short. */
const sl_mesh *sl_mesh_without_inner_curves(sl_pool *pool, const sl_mesh *mesh);

#endif
