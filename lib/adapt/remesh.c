#include "adapt/remesh.h"

#include "adapt/collapse.h"
#include "mesh/curve.h"
#include "mesh/mend.h"
#include "mesh/order.h"

/* Of the wanted size. The halves of a long edge must not be short. */
#define LONG 1.45
#define SHORT 0.7
#define MOST_HEIGHT 0.15 /* of a curve, over its side: a higher one is split, whatever the size */
enum { MOST_ROUNDS = 24, POLISHES = 2, LAST_POLISHES = 4 };

static double length_of(const sl_editor *e, int side) {
    return sl_sized_length(e, e->mesh.corners[side], e->mesh.corners[sl_side_next(side)]);
}

/* One side of each edge. */
static bool leads(const sl_editor *e, int side) {
    return sl_editor_has(e, side) && e->mesh.across[side] < side;
}

static bool split_long(sl_editor *e, int *changes, sl_error *error) {
    const sl_mesh *m = &e->mesh;
    for (int side = 0, count = sl_side_count(m); side < count; side++) {
        const sl_curve *curve = leads(e, side) ? sl_side_curve(m, side) : NULL;
        if (!leads(e, side) ||
            (length_of(e, side) <= LONG && fabs(sl_curve_height(curve, 0.5).value) <= MOST_HEIGHT))
            continue;
        const double growth = e->sizes[m->corners[sl_side_next(side)]] / e->sizes[m->corners[side]];
        bool done;
        if (!sl_split_along_curve(e, side, 1 / (1 + sqrt(growth)), &done, error))
            return false;
        *changes += done;
    }
    return true;
}

static bool collapse_short(sl_editor *e, int *changes, sl_error *error) {
    for (int side = 0; side < sl_side_count(&e->mesh); side++) {
        if (!leads(e, side) || length_of(e, side) >= SHORT)
            continue;
        if (!sl_editor_reserve(e, 2, error))
            return false;
        *changes += sl_collapse(e, side, false, LONG) || sl_collapse(e, side, true, LONG);
    }
    return true;
}

/* Towards the mean of its neighbours, of which those that want small edges pull the harder. */
static void relax(sl_editor *e, const sl_star *star) {
    const sl_mesh *m = &e->mesh;
    const sl_vec place = sl_side_start(m, star->sides[0]);
    sl_vec pull = {0, 0};
    double weight = 0;
    for (int i = 0; i < star->count; i++) {
        const double own = 1 / e->sizes[m->corners[sl_side_next(star->sides[i])]];
        pull = sl_step(pull, own, sl_side_vector(m, star->sides[i]));
        weight += own;
    }
    if (!sl_edit_move(e, star, sl_step(place, 1 / weight, pull), -1))
        sl_edit_move(e, star, sl_step(place, 0.4 / weight, pull), -1);
}

static void polish(sl_editor *e, int times) {
    for (int time = 0; time < times; time++) {
        for (int side = 0; side < sl_side_count(&e->mesh); side++)
            if (leads(e, side))
                sl_edit_flip(e, side, -1);
        for (int side = 0; side < sl_side_count(&e->mesh); side++) {
            const sl_star star = sl_editor_has(e, side) ? sl_star_of(&e->mesh, side) : (sl_star){0};
            bool is_first = star.is_closed;
            for (int i = 0; i < star.count; i++)
                is_first &= star.sides[i] >= side;
            if (is_first)
                relax(e, &star);
        }
    }
}

static bool edit(sl_editor *e, const sl_sizing *sizing, sl_error *error) {
    for (int side = 0; side < sl_side_count(sizing->mesh); side++)
        e->sizes[sizing->mesh->corners[side]] = sizing->sizes[sizing->vertex[side]];
    for (int round = 0, changes = 1; changes && round < MOST_ROUNDS; round++) {
        changes = 0;
        if (!split_long(e, &changes, error))
            return false;
        polish(e, POLISHES);
        if (!collapse_short(e, &changes, error))
            return false;
        polish(e, POLISHES);
    }
    if (!sl_editor_mend(e, &(sl_mending){0}, error))
        return false;
    polish(e, LAST_POLISHES);
    return true;
}

static bool remesh_for(sl_pool *pool, const sl_sizing *sizing, double target, sl_mesh *mesh,
                       sl_error *error) {
    sl_pool scratch = {0};
    sl_editor editor;
    const double count = sl_min(sl_sizing_aim(sizing, target), SL_MAX_TRIANGLES);
    const bool ok = sl_editor_create(&scratch, sizing->mesh, &editor, error) &&
                    sl_editor_reserve(&editor, (int)count, error) && edit(&editor, sizing, error) &&
                    sl_editor_finish(&editor, pool, mesh, error);
    sl_pool_destroy(&scratch);
    return ok;
}

/* The sizes foretell the count only roughly, so it is tried and corrected. */
bool sl_remesh(sl_pool *pool, const sl_sizing *sizing, sl_mesh_wish wish, sl_mesh *mesh,
               sl_error *error) {
    const double near = 0.05;
    const int tries = 4;
    double asked = wish.triangles;
    if (wish.error > 0 && !remesh_for(pool, sizing, wish.error, mesh, error))
        return false;
    const bool suffices = wish.error > 0 && mesh->triangle_count >= wish.triangles;
    for (int i = 0; !suffices && i < tries; i++) {
        if (!remesh_for(pool, sizing, sl_sizing_target(sizing, asked), mesh, error))
            return false;
        if (fabs(mesh->triangle_count / wish.triangles - 1) < near)
            break;
        asked *= pow(wish.triangles / mesh->triangle_count, i ? 0.5 : 1);
    }
    mesh->refinement = 1;
    return sl_mesh_order(mesh, error);
}
