#include "mesh/curve.h"

#include <stdlib.h>

sl_vec sl_to_chord(const sl_mesh *mesh, int side, sl_vec offset) {
    const sl_vec along = sl_side_vector(mesh, side);
    return sl_scale(1 / sl_dot(along, along),
                    (sl_vec){sl_dot(offset, along), sl_cross(offset, along)});
}

sl_vec sl_from_chord(const sl_mesh *mesh, int side, sl_vec chord) {
    return sl_step(sl_scale(chord.x, sl_side_vector(mesh, side)), chord.y,
                   sl_side_outward(mesh, side));
}

sl_vec sl_chord_to_reference(const sl_mesh *mesh, int side, sl_vec chord) {
    const sl_frame frame = sl_triangle_frame(mesh, side / 3);
    return sl_inverse_apply(
        sl_frame_invert(frame),
        sl_add(sl_sub(sl_side_start(mesh, side), frame.origin), sl_from_chord(mesh, side, chord)));
}

/* sum_k bulge[k] z^k */
static inline sl_height bulge_at(const sl_curve *curve, double z) {
    sl_height sum = {0, 0, 0};
#pragma GCC unroll 11
    for (int k = SL_CURVE_TERMS - 1; k >= 0; k--)
        sum = (sl_height){sum.value * z + curve->bulge[k], sum.slope * z + sum.value,
                          sum.bend * z + 2 * sum.slope};
    return sum;
}

sl_height sl_curve_height(const sl_curve *curve, double s) {
    if (!curve || s < 0 || s > 1)
        return (sl_height){0, 0, 0};
    const double z = 2 * s - 1, arch = 1 - z * z;
    const sl_height b = bulge_at(curve, z);
    return (sl_height){arch * b.value, 2 * (arch * b.slope - 2 * z * b.value),
                       4 * (arch * b.bend - 4 * z * b.slope - 2 * b.value)};
}

double sl_curve_reach(const sl_curve *curve) {
    double sum = 0;
    for (int k = 0; k < SL_CURVE_TERMS; k++)
        sum += fabs(curve->bulge[k]);
    return sum;
}

sl_vec sl_curve_point(const sl_mesh *mesh, int side, double s) {
    const sl_curve *curve = sl_side_curve(mesh, side);
    const sl_vec point = sl_side_point(mesh, side, s);
    return curve ? sl_step(point, sl_curve_height(curve, s).value, sl_side_outward(mesh, side))
                 : point;
}

sl_vec sl_curve_normal(const sl_mesh *mesh, int side, double s) {
    const sl_vec outward = sl_from_chord(
        mesh, side, (sl_vec){-sl_curve_height(sl_side_curve(mesh, side), s).slope, 1});
    return sl_scale(1 / sl_norm(outward), outward);
}

/* Four times the outward normal of each curved side, in reference coordinates. */
static void find_outwards(const sl_mesh *mesh, int t, sl_vec outwards[3]) {
    const sl_inverse inverse = sl_frame_invert(sl_triangle_frame(mesh, t));
    for (int k = 0; k < 3; k++)
        outwards[k] = sl_scale(4, sl_inverse_apply(inverse, sl_side_outward(mesh, 3 * t + k)));
}

/* With a and b the barycentric coordinates of a side's ends, points move outwards by
 * 4 a b bulge(b - a). */
static inline sl_bent bend(const sl_mesh *mesh, int t, const sl_vec outwards[3], sl_vec reference) {
    static const sl_vec gradients[] = {{-1, -1}, {1, 0}, {0, 1}};
    const double shares[] = {1 - reference.x - reference.y, reference.x, reference.y};
    sl_bent bent = {reference, {1, 0}, {0, 1}};
    for (int k = 0; k < 3; k++) {
        const sl_curve *curve = sl_side_curve(mesh, 3 * t + k);
        if (!curve)
            continue;
        const double a = shares[k], b = shares[(k + 1) % 3];
        const sl_height bulge = bulge_at(curve, b - a);
        const sl_vec gradient =
            sl_step(sl_scale(b * (bulge.value - a * bulge.slope), gradients[k]),
                    a * (bulge.value + b * bulge.slope), gradients[(k + 1) % 3]);
        bent = (sl_bent){sl_step(bent.point, a * b * bulge.value, outwards[k]),
                         sl_step(bent.by_xi, gradient.x, outwards[k]),
                         sl_step(bent.by_eta, gradient.y, outwards[k])};
    }
    return bent;
}

void sl_bend_points(const sl_mesh *mesh, int t, int count, double *xi, double *eta,
                    double *weight) {
    sl_vec outwards[3];
    find_outwards(mesh, t, outwards);
    for (int q = 0; q < count; q++) {
        const sl_bent bent = bend(mesh, t, outwards, (sl_vec){xi[q], eta[q]});
        xi[q] = bent.point.x;
        eta[q] = bent.point.y;
        weight[q] *= sl_bent_jacobian(bent);
    }
}

sl_bent sl_bend(const sl_mesh *mesh, int t, sl_vec reference) {
    sl_vec outwards[3];
    find_outwards(mesh, t, outwards);
    return bend(mesh, t, outwards, reference);
}

double sl_sliver_area(const sl_mesh *mesh, const sl_curve *curve) {
    const sl_vec along = sl_side_vector(mesh, curve->side);
    double mean = 0;
    for (int k = 0; k < SL_CURVE_TERMS; k += 2)
        mean += curve->bulge[k] * 2 / ((k + 1) * (k + 3));
    return mean * sl_dot(along, along);
}

/* Interpolates at the inner Chebyshev points, by divided differences. */
bool sl_curve_fit(sl_height_function *height, const void *context, sl_curve *curve) {
    double z[SL_CURVE_TERMS], *c = curve->bulge;
    for (int i = 0; i < SL_CURVE_TERMS; i++) {
        z[i] = cos(M_PI * (i + 1) / (SL_CURVE_TERMS + 1));
        c[i] = height(context, (1 + z[i]) / 2) / (1 - z[i] * z[i]);
    }
    for (int k = 1; k < SL_CURVE_TERMS; k++)
        for (int i = SL_CURVE_TERMS - 1; i >= k; i--)
            c[i] = (c[i] - c[i - 1]) / (z[i] - z[i - k]);
    for (int k = SL_CURVE_TERMS - 2; k >= 0; k--)
        for (int i = k; i < SL_CURVE_TERMS - 1; i++)
            c[i] -= z[k] * c[i + 1];
    return isfinite(sl_curve_reach(curve));
}

/* A part of a curve, by its ends in the chord coordinates of the whole. */
typedef struct {
    const sl_curve *whole;
    sl_vec start, along;
} part;

static double height_of_part(const void *context, double s) {
    const part *p = context;
    const double square = sl_dot(p->along, p->along);
    double place = p->start.x + s * p->along.x, height = 0;
    for (int iteration = 0; iteration < 8; iteration++) { /* Newton's */
        const sl_height h = sl_curve_height(p->whole, place);
        const sl_vec offset = sl_sub((sl_vec){place, h.value}, p->start);
        height = sl_cross(p->along, offset) / square;
        place -= (sl_dot(offset, p->along) - s * square) / (p->along.x + h.slope * p->along.y);
    }
    return height;
}

bool sl_curve_part(const sl_curve *whole, double from, double to, sl_curve *curve) {
    const sl_vec start = {from, sl_curve_height(whole, from).value},
                 end = {to, sl_curve_height(whole, to).value};
    return sl_curve_fit(height_of_part, &(part){whole, start, sl_sub(end, start)}, curve);
}

static int compare_curves(const void *left, const void *right) {
    return ((const sl_curve *)left)->side - ((const sl_curve *)right)->side;
}

void sl_mesh_index_curves(sl_mesh *mesh) {
    if (mesh->curve_count == 0) {
        mesh->curve_of = NULL;
        return;
    }
    qsort(mesh->curves, (size_t)mesh->curve_count, sizeof *mesh->curves, compare_curves);
    for (int side = 0; side < sl_side_count(mesh); side++)
        mesh->curve_of[side] = -1;
    for (int c = 0; c < mesh->curve_count; c++)
        mesh->curve_of[mesh->curves[c].side] = c;
}

/* The dual cell of a curve reaches from it to the centroid. Inwards the curve must stay within the
 * straight cell, or the cell's mass matrix may be indefinite. Outwards it may be as high as that
 * cell: further out, high polynomials grow too much. */
bool sl_curve_is_sound(const sl_mesh *mesh, const sl_curve *curve) {
    const int t = curve->side / 3, samples = 32, order = 8;
    const sl_vec apex = sl_to_chord(
        mesh, curve->side, sl_sub(sl_triangle_centroid(mesh, t), sl_side_start(mesh, curve->side)));
    bool sound = true;
    for (int i = 0; i < samples; i++) {
        const double s = (1 - cos(M_PI * (i + 0.5) / samples)) / 2,
                     depth = sl_curve_height(curve, s).value / apex.y;
        sound &=
            fabs(depth) < 1 && (depth <= 0 || (depth * apex.x < s && depth * (1 - apex.x) < 1 - s));
    }
    for (int j = 0; j <= order; j++)
        for (int i = 0; i + j <= order; i++)
            sound &= sl_bent_jacobian(
                         sl_bend(mesh, t, (sl_vec){(double)i / order, (double)j / order})) > 0.1;
    return sound;
}

int sl_mesh_drop_unsound_curves(sl_mesh *mesh, sl_vec *place) {
    const int before = mesh->curve_count;
    for (bool dropped = true; dropped;) { /* one curve's loss changes the map of its triangle */
        dropped = false;
        for (int c = 0; c < before; c++) {
            const sl_curve *curve = &mesh->curves[c];
            if (mesh->curve_of[curve->side] < 0 || sl_curve_is_sound(mesh, curve))
                continue;
            *place = sl_side_point(mesh, curve->side, 0.5);
            mesh->curve_of[curve->side] = -1;
            if (mesh->across[curve->side] != SL_NO_SIDE)
                mesh->curve_of[mesh->across[curve->side]] = -1;
            dropped = true;
        }
    }
    mesh->curve_count = 0;
    for (int c = 0; c < before; c++)
        if (mesh->curve_of[mesh->curves[c].side] >= 0)
            mesh->curves[mesh->curve_count++] = mesh->curves[c];
    sl_mesh_index_curves(mesh);
    return before - mesh->curve_count;
}

sl_curve sl_curve_mirror(const sl_mesh *mesh, const sl_curve *curve) {
    sl_curve mirror = {.side = mesh->across[curve->side]};
    for (int k = 0; k < SL_CURVE_TERMS; k++)
        mirror.bulge[k] = k % 2 ? curve->bulge[k] : -curve->bulge[k];
    return mirror;
}

const sl_mesh *sl_mesh_without_inner_curves(sl_pool *pool, const sl_mesh *mesh) {
    int count = 0;
    for (int c = 0; c < mesh->curve_count; c++)
        count += mesh->across[mesh->curves[c].side] == SL_NO_SIDE;
    if (count == mesh->curve_count)
        return mesh;
    sl_mesh *plain = sl_new(pool, sl_mesh, 1), made = *mesh;
    made.curves = sl_new(pool, sl_curve, count);
    made.curve_of = sl_new(pool, int, sl_side_count(mesh));
    made.curve_count = 0;
    if (pool->failed)
        return NULL;
    for (int c = 0; c < mesh->curve_count; c++)
        if (mesh->across[mesh->curves[c].side] == SL_NO_SIDE)
            made.curves[made.curve_count++] = mesh->curves[c];
    sl_mesh_index_curves(&made);
    *plain = made;
    return plain;
}
