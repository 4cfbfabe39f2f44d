#include "mesh/likeness.h"

#include "mesh/curve.h"

#include <string.h>

/* Distances from a side, over its length. */
#define ON_THE_CURVE 1e-3  /* as for the ends of periodic edges */
#define NEAR_THE_CHORD 0.3 /* the height of a third of a circle */

/* Of a group, or with NULL of the whole boundary: side i, or SL_NO_SIDE for an inner one. */
static int side_of(const sl_mesh *mesh, const sl_group *group, int i) {
    return group ? group->sides[i] : mesh->across[i] == SL_NO_SIDE ? i : SL_NO_SIDE;
}

static int count_of(const sl_mesh *mesh, const sl_group *group) {
    return group ? group->side_count : sl_side_count(mesh);
}

static bool lies_on(const sl_mesh *mesh, int side, sl_vec point, double tolerance) {
    const sl_vec chord = sl_to_chord(mesh, side, sl_sub(point, sl_side_start(mesh, side)));
    return fabs(chord.x - 0.5) <= 0.5 + tolerance &&
           fabs(chord.y - sl_curve_height(sl_side_curve(mesh, side), chord.x).value) <= tolerance;
}

/* Each search starts where the last one ended, since both lists follow the boundary in pieces. */
static bool nodes_lie_on(const sl_mesh *from, const sl_group *part, const sl_mesh *to,
                         const sl_group *target, double tolerance) {
    const int count = count_of(to, target);
    for (int i = 0, at = 0; i < count_of(from, part); i++) {
        const int side = side_of(from, part, i);
        bool found = side == SL_NO_SIDE;
        for (int tried = 0; !found && tried < count; tried++) {
            const int other = side_of(to, target, at);
            found = other != SL_NO_SIDE && lies_on(to, other, sl_side_start(from, side), tolerance);
            at = found ? at : (at + 1) % count;
        }
        if (!found)
            return false;
    }
    return true;
}

bool sl_mesh_same_domain(const sl_mesh *old, const sl_mesh *mesh) {
    bool same = old->group_count == mesh->group_count;
    for (int g = -1; same && g < old->group_count; g++) {
        const sl_group *was = g < 0 ? NULL : &old->groups[g], *is = g < 0 ? NULL : &mesh->groups[g];
        same = (g < 0 || strcmp(was->name, is->name) == 0) &&
               nodes_lie_on(old, was, mesh, is, ON_THE_CURVE) &&
               nodes_lie_on(mesh, is, old, was, NEAR_THE_CHORD);
    }
    return same;
}
