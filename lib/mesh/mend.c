#include "mesh/mend.h"

#include "mesh/curve.h"

#include <float.h>

#define REACH 3.0        /* in heights of the curve: what lies deeper stays where it is */
#define KEPT_QUALITY 0.5 /* of a triangle's, that a swap or a move must leave */
enum {
    MOST_LAYERS = 400,
    MOST_ROUNDS = 10, /* each quarters a curve's height; a cusp could take any number */
};

/* The line from the middle of a wall's side into the cells. */
typedef struct {
    sl_vec start, inwards;
    double reach;
} ray;

/* Where it crosses a side: the share of that side, and of its own reach. */
static sl_vec crossing(const sl_mesh *mesh, ray r, int side) {
    const sl_vec along = sl_side_vector(mesh, side),
                 offset = sl_sub(sl_side_start(mesh, side), r.start);
    return sl_scale(1 / sl_cross(r.inwards, along),
                    (sl_vec){sl_cross(offset, r.inwards), sl_cross(offset, along) / r.reach});
}

/* The side by which it leaves the triangle that it enters by this one. */
static int way_out(const sl_mesh *mesh, ray r, int side) {
    const sl_vec apex = sl_side_start(mesh, sl_side_previous(side));
    return sl_cross(r.inwards, sl_sub(apex, r.start)) > 0 ? sl_side_next(side)
                                                          : sl_side_previous(side);
}

/* The edges within its reach, each by its two nodes. It ends before the outline, and before a node
 * that it would graze. */
static int list_layers(const sl_mesh *mesh, int side, ray *r, int (*layers)[2]) {
    const double grazing = 0.02; /* of an edge */
    for (int count = 0;; count++) {
        const int out = way_out(mesh, *r, side);
        const sl_vec at = crossing(mesh, *r, out);
        if (!(at.y < 1 && at.x > grazing && at.x < 1 - grazing) || count == MOST_LAYERS ||
            !sl_side_is_inner(mesh, out)) {
            r->reach *= sl_min(at.y, 1);
            return count;
        }
        layers[count][0] = mesh->corners[out];
        layers[count][1] = mesh->corners[sl_side_next(out)];
        side = mesh->across[out];
    }
}

/* The side with these nodes that faces the start of another, or SL_NO_SIDE. */
static int facing(const sl_mesh *mesh, int side, const int nodes[2]) {
    const sl_star star = sl_star_of(mesh, side);
    for (int i = 0; i < star.count; i++) {
        const int far = sl_side_next(star.sides[i]);
        if (mesh->corners[far] == nodes[0] && mesh->corners[sl_side_next(far)] == nodes[1])
            return far;
    }
    return SL_NO_SIDE;
}

/* Cuts the side and the layers on it, and shifts the new nodes: the first by `depth`, and the
 * others by less. Returns the first, or -1 if there is no room for it. */
static int cut_and_bend(sl_editor *e, int side, double s, ray r, double depth) {
    sl_mesh *m = &e->mesh;
    int layers[MOST_LAYERS][2];
    const int count = list_layers(m, side, &r, layers), first_node = m->node_count;
    if (!(depth < r.reach))
        return -1;
    const int second = sl_edit_split(e, side, s);
    bool swapped = false;
    for (int i = 0, last = second; i < count; i++) {
        const int layer = facing(m, last, layers[i]);
        if (layer == SL_NO_SIDE)
            break;
        /* Every other edge is the diagonal of a cell. Cut, it would make the cell thinner. */
        swapped = !swapped && sl_edit_flip(e, layer, 0);
        last = swapped ? last : sl_edit_split(e, layer, crossing(m, r, layer).x);
    }
    for (sl_vec *node = m->nodes + first_node; node < m->nodes + m->node_count; node++)
        *node = sl_step(*node, depth * (1 - sl_dot(sl_sub(*node, r.start), r.inwards) / r.reach),
                        r.inwards);
    return first_node;
}

/* The boundary side that starts at a new node, or with `ends`, that ends there. */
static int side_at(const sl_mesh *mesh, int first_triangle, int node, bool ends) {
    int side = 3 * first_triangle;
    while (mesh->corners[side] != node)
        side++;
    const sl_star star = sl_star_of(mesh, side);
    return ends ? sl_side_previous(star.sides[star.count - 1]) : star.sides[0];
}

static bool split_face(sl_editor *e, int side, double s, const sl_curve *parts) {
    sl_mesh *m = &e->mesh;
    const sl_vec node = sl_curve_point(m, side, s);
    for (int i = 0; i < 4; i++) {
        const int kept = i % 2 ? sl_side_next(i / 2 ? m->across[side] : side)
                               : sl_side_previous(i / 2 ? m->across[side] : side);
        if (!sl_triangle_is_sound(sl_side_start(m, kept), sl_side_end(m, kept), node))
            return false;
    }
    const int halves[] = {side, sl_edit_split(e, side, s)};
    m->nodes[m->corners[halves[1]]] = node;
    for (int k = 0; k < 2; k++) {
        sl_edit_set_curve(e, halves[k], parts[k]);
        sl_edit_set_curve(e, m->across[halves[k]], sl_curve_mirror(m, sl_side_curve(m, halves[k])));
    }
    return true;
}

bool sl_split_along_curve(sl_editor *e, int side, double s, bool *done, sl_error *error) {
    sl_mesh *m = &e->mesh;
    sl_curve parts[2];
    if (!sl_editor_reserve(e, 2 * MOST_LAYERS + 4, error))
        return false;
    const sl_curve *curve = sl_side_curve(m, side);
    *done =
        !curve || (sl_curve_part(curve, 0, s, &parts[0]) && sl_curve_part(curve, s, 1, &parts[1]));
    if (!curve)
        sl_edit_split(e, side, s);
    if (!curve || !*done)
        return true;
    if (m->across[side] != SL_NO_SIDE) {
        *done = split_face(e, side, s, parts);
        return true;
    }
    const int first_triangle = m->triangle_count;
    const double depth = -sl_curve_height(curve, s).value * sl_norm(sl_side_vector(m, side));
    const ray r = {sl_side_point(m, side, s), sl_scale(-1, sl_side_normal(m, side)),
                   REACH * fabs(depth) + DBL_EPSILON * sl_norm(sl_side_vector(m, side))};
    const int node = cut_and_bend(e, side, s, r, depth);
    *done = node >= 0;
    for (int k = 0; *done && k < 2; k++)
        sl_edit_set_curve(e, side_at(m, first_triangle, node, k == 0), parts[k]);
    return true;
}

static double straight_quality(const sl_mesh *mesh, int t) {
    const double quality = sl_triangle_quality(mesh, t);
    return quality + (quality < 0);
}

/* Towards the place where it would make the triangle equilateral. */
static bool move_apex(sl_editor *e, int side) {
    const sl_mesh *m = &e->mesh;
    const sl_star star = sl_star_of(m, sl_side_previous(side));
    const sl_vec apex = sl_side_start(m, sl_side_previous(side)),
                 ideal =
                     sl_step(sl_side_point(m, side, 0.5), -sqrt(0.75), sl_side_outward(m, side));
    double least = 1;
    bool moved = false;
    for (int i = 0; i < star.count; i++)
        least = sl_min(least, straight_quality(m, star.sides[i] / 3));
    for (int eighths = 1; eighths <= 8; eighths++)
        moved |= sl_edit_move(e, &star, sl_mix(apex, ideal, eighths / 8.0), KEPT_QUALITY * least);
    return moved;
}

static bool mend_side(sl_editor *e, int side, sl_mending *mending, sl_error *error) {
    const double least = KEPT_QUALITY * straight_quality(&e->mesh, side / 3);
    bool done = false;
    mending->place = sl_side_point(&e->mesh, side, 0.5);
    if (sl_edit_flip(e, sl_side_next(side), least) ||
        sl_edit_flip(e, sl_side_previous(side), least))
        mending->swaps++;
    else if (move_apex(e, side))
        mending->moves++;
    else if (!sl_split_along_curve(e, side, 0.5, &done, error))
        return false;
    mending->splits += done;
    return true;
}

bool sl_editor_mend(sl_editor *e, sl_mending *mending, sl_error *error) {
    const sl_mesh *m = &e->mesh;
    for (int round = 0, before = -1; round < MOST_ROUNDS; round++) {
        const int changes = mending->swaps + mending->moves + mending->splits;
        if (changes == before)
            break;
        before = changes;
        for (int side = 0, count = sl_side_count(m); side < count; side++)
            if (sl_editor_has(e, side) && sl_side_curve(m, side) &&
                !sl_curve_is_sound(m, sl_side_curve(m, side)) &&
                !mend_side(e, side, mending, error))
                return false;
    }
    return true;
}

bool sl_mesh_mend(sl_pool *pool, sl_mesh *mesh, sl_mending *mending, sl_error *error) {
    bool is_sound = true;
    for (int c = 0; is_sound && c < mesh->curve_count; c++)
        is_sound = sl_curve_is_sound(mesh, &mesh->curves[c]);
    sl_pool scratch = {0};
    sl_editor editor;
    const bool ok = is_sound || (sl_editor_create(&scratch, mesh, &editor, error) &&
                                 sl_editor_mend(&editor, mending, error) &&
                                 sl_editor_finish(&editor, pool, mesh, error));
    sl_pool_destroy(&scratch);
    return ok;
}
