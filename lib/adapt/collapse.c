#include "adapt/collapse.h"

#include "mesh/curve.h"

#include <float.h>

#define POOR 0.45       /* a quality that a collapse may only leave where it was no better */
#define SAME_CURVE 1e-9 /* of a side's length; far below the error of any run */
#define MOST_HEIGHT 0.1 /* of a side's length: an arc of an eighth of a circle */

double sl_sized_length(const sl_editor *e, int from, int to) {
    return sl_norm(sl_sub(e->mesh.nodes[to], e->mesh.nodes[from])) /
           sqrt(e->sizes[from] * e->sizes[to]);
}

/* Two sides in a row. */
typedef struct {
    const sl_mesh *mesh;
    int sides[2];
} stretch;

/* In the coordinates of its chord, for u from 0 to 2. */
static sl_vec point_on(const stretch *s, double u) {
    const int side = s->sides[u > 1];
    const sl_vec start = sl_side_start(s->mesh, s->sides[0]),
                 along = sl_sub(sl_side_end(s->mesh, s->sides[1]), start);
    const double share = u - (u > 1);
    const sl_vec offset = sl_add(
        sl_sub(sl_side_start(s->mesh, side), start),
        sl_from_chord(s->mesh, side,
                      (sl_vec){share, sl_curve_height(sl_side_curve(s->mesh, side), share).value}));
    return sl_scale(1 / sl_dot(along, along),
                    (sl_vec){sl_dot(offset, along), sl_cross(offset, along)});
}

static double height_of_stretch(const void *context, double place) {
    sl_range u = {0, 2};
    for (int i = 0; i < DBL_MANT_DIG; i++)
        *(point_on(context, (u.low + u.high) / 2).x < place ? &u.low : &u.high) =
            (u.low + u.high) / 2;
    return point_on(context, u.low).y;
}

static bool is_curved(const stretch *s) {
    return sl_side_curve(s->mesh, s->sides[0]) || sl_side_curve(s->mesh, s->sides[1]);
}

/* Whether one side can stand for it, and with which curve. */
static bool merge(const stretch *s, sl_curve *curve) {
    const int samples = 16;
    const sl_vec joint = point_on(s, 1);
    *curve = (sl_curve){0};
    bool fits = joint.x > 0 && joint.x < 1 && fabs(joint.y) <= MOST_HEIGHT &&
                (!is_curved(s) || sl_curve_fit(height_of_stretch, s, curve));
    for (int i = 1; fits && i < samples; i++) {
        const sl_vec point = point_on(s, 2.0 * i / samples);
        fits = fabs(sl_curve_height(curve, point.x).value - point.y) <= SAME_CURVE;
    }
    return fits;
}

typedef struct {
    sl_star star; /* of the node that goes */
    int gone, kept;
    int merged; /* the side of the outline that stays, or SL_NO_SIDE */
    bool is_curved;
    sl_curve curve;
} plan;

static int side_in(const sl_star *star) {
    return sl_side_previous(star->sides[star->count - 1]);
}

static bool goes(const sl_mesh *mesh, const plan *p, int side) {
    return mesh->corners[sl_side_next(side)] == p->kept ||
           mesh->corners[sl_side_previous(side)] == p->kept;
}

static bool plan_outline(const sl_editor *e, plan *p) {
    const sl_mesh *m = &e->mesh;
    const int in = side_in(&p->star), out = p->star.sides[0];
    const stretch s = {m, {in, out}};
    p->merged = m->corners[in] == p->kept ? out : in;
    p->is_curved = is_curved(&s);
    return p->star.count > 1 && e->origin[in] == e->origin[out] &&
           (m->corners[in] == p->kept || m->corners[sl_side_next(out)] == p->kept) &&
           (m->across[in] == SL_NO_SIDE) == (m->across[out] == SL_NO_SIDE) && merge(&s, &p->curve);
}

/* Tries the change on the mesh, and takes it back. */
static bool is_good(sl_editor *e, const plan *p, double longest) {
    sl_mesh *m = &e->mesh;
    const double least = sl_min(POOR, sl_max(sl_star_quality(m, &p->star), DBL_MIN));
    const sl_vec place = m->nodes[p->gone];
    const int curve_count = m->curve_count, curve = p->is_curved ? m->curve_of[p->merged] : -1;
    bool good = true;
    m->nodes[p->gone] = m->nodes[p->kept];
    if (p->is_curved) {
        m->curve_of[p->merged] = -1;
        sl_edit_set_curve(e, p->merged, p->curve);
    }
    for (const int *side = p->star.sides; good && side < p->star.sides + p->star.count; side++)
        good = goes(m, p, *side) ||
               (sl_sized_length(e, p->kept, m->corners[sl_side_next(*side)]) <= longest &&
                sl_sized_length(e, p->kept, m->corners[sl_side_previous(*side)]) <= longest &&
                sl_triangle_quality(m, *side / 3) >= least);
    m->nodes[p->gone] = place;
    m->curve_count = curve_count;
    if (p->is_curved)
        m->curve_of[p->merged] = curve;
    return good;
}

/* `from` starts at the node that goes. */
static bool make_plan(sl_editor *e, int from, int kept, double longest, plan *p) {
    *p = (plan){.star = sl_star_of(&e->mesh, from),
                .gone = e->mesh.corners[from],
                .kept = kept,
                .merged = SL_NO_SIDE};
    return p->star.count && (p->star.is_closed || plan_outline(e, p)) && is_good(e, p, longest);
}

static void carry_out(sl_editor *e, const plan *p) {
    sl_mesh *m = &e->mesh;
    if (p->is_curved)
        sl_edit_set_curve(e, p->merged, p->curve);
    for (const int *side = p->star.sides; side < p->star.sides + p->star.count; side++)
        if (goes(m, p, *side))
            sl_edit_remove(
                e, m->corners[sl_side_next(*side)] == p->kept ? *side : sl_side_previous(*side),
                p->gone);
    for (const int *side = p->star.sides; side < p->star.sides + p->star.count; side++)
        m->corners[*side] = sl_editor_has(e, *side) ? p->kept : -1;
}

/* Whether the triangles of one plan have a node that the other takes away. */
static bool touches(const sl_mesh *mesh, const plan *p, const plan *other) {
    bool found = false;
    for (int i = 0; i < 3 * p->star.count; i++)
        found |= mesh->corners[p->star.sides[i / 3] / 3 * 3 + i % 3] == other->gone;
    return found;
}

bool sl_collapse(sl_editor *e, int side, bool backwards, double longest) {
    const sl_mesh *m = &e->mesh;
    const int ends[] = {side, sl_side_next(side)}, other = m->across[side];
    plan own, twin;
    if (!make_plan(e, ends[backwards], m->corners[ends[!backwards]], longest, &own))
        return false;
    if (other != SL_NO_SIDE && !sl_side_is_inner(m, side)) {
        const int images[] = {sl_side_next(other), other};
        if (!make_plan(e, images[backwards], m->corners[images[!backwards]], longest, &twin) ||
            m->across[own.merged] != twin.merged ||
            (own.gone != twin.gone && touches(m, &own, &twin)))
            return false;
        carry_out(e, &twin);
    }
    carry_out(e, &own);
    return true;
}
