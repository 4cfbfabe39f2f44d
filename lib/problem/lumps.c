#include "problem/lumps.h"

#include "element/basis.h"
#include "mesh/curve.h"
#include "space/curved.h"
#include "space/field.h"
#include "space/side.h"

#define PARALLEL 1e-3 /* a smaller sine is none, since a user rounds the parts of a vector */

static sl_lump *add(sl_pool *pool, sl_lumps *lumps, sl_lump lump, sl_error *error) {
    if (lumps->count == SL_MAX_LUMPS) {
        sl_error_set(error, "%s: it has more than %d resistances", lumps->boundary->spec->ini.label,
                     SL_MAX_LUMPS);
        return NULL;
    }
    lump.load = sl_field_create(pool, lumps->boundary->space, 2);
    lumps->list[lumps->count] = lump;
    return sl_pool_ok(pool, error) ? &lumps->list[lumps->count++] : NULL;
}

static void add_normal(const sl_boundary *boundary, int side, double *load) {
    const sl_space *space = boundary->space;
    double modes[2][SL_MAX_DEGREE + 1] = {{0}}, legendre[SL_MAX_DEGREE + 1];
    for (int q = 0; q < boundary->rule.count; q++) {
        const sl_vec normal = sl_curve_normal(space->mesh, side, boundary->rule.point[q]);
        sl_legendre_values(space->degree, boundary->rule.point[q], legendre);
        for (int i = 0; i < 2 * space->modes; i++)
            modes[i % 2][i / 2] +=
                boundary->rule.weight[q] * legendre[i / 2] * sl_component(normal, i % 2);
    }
    for (int d = 0; d < 2; d++)
        sl_side_add_moments(space, side, 1, modes[d], load + sl_at(space, d, 0));
}

static bool add_resistances(sl_pool *pool, sl_lumps *lumps, sl_error *error) {
    const sl_boundary *boundary = lumps->boundary, *whole = boundary->whole;
    for (int s = 0; s < boundary->spec->boundary_count; s++) {
        const sl_boundary_section *section = &boundary->spec->boundaries[s];
        bool is_used = false;
        for (int b = 0; section->resistance > 0 && b < whole->space->boundary_count; b++)
            is_used |= whole->opening[b] == section;
        if (!is_used)
            continue;
        const sl_lump *lump =
            add(pool, lumps, (sl_lump){.section = s, .ease = 1 / section->resistance}, error);
        if (!lump)
            return false;
        for (int b = 0; b < boundary->space->boundary_count; b++)
            if (boundary->opening[b] == section)
                add_normal(boundary, boundary->space->boundary_sides[b], lump->load);
    }
    lumps->resistances = lumps->count;
    lumps->resist_all = lumps->count > 0;
    for (int b = 0; b < whole->space->boundary_count; b++)
        lumps->resist_all &= whole->flow[b] != SL_OUTFLOW ||
                             (whole->opening[b] && whole->opening[b]->resistance > 0);
    return true;
}

/* Gives the count of periodic directions, and that many at right angles. */
static int find_directions(const sl_mesh *mesh, sl_vec directions[2]) {
    int count = 0;
    for (int side = 0; count < 2 && side < sl_side_count(mesh); side++) {
        if (!sl_side_is_periodic(mesh, side))
            continue;
        const sl_vec shift =
                         sl_sub(sl_side_start(mesh, side), sl_side_end(mesh, mesh->across[side])),
                     unit = sl_scale(1 / sl_norm(shift), shift);
        if (count == 0 || fabs(sl_cross(directions[0], unit)) > PARALLEL)
            directions[count++] = unit;
    }
    directions[1] = count ? (sl_vec){-directions[0].y, directions[0].x} : (sl_vec){0, 0};
    return count;
}

static bool add_bulk(sl_pool *pool, sl_lumps *lumps, sl_error *error) {
    const sl_case *spec = lumps->boundary->spec;
    const sl_space *space = lumps->boundary->space;
    sl_vec directions[2];
    const int count = find_directions(space->whole->mesh, directions);
    if (count == 0)
        return sl_fail(error,
                       "%s: 'bulk_velocity' needs a periodic mesh; on an inlet, give 'flow_rate'",
                       spec->bulk_origin);
    if (count == 1 &&
        fabs(sl_dot(directions[1], spec->bulk_velocity)) > PARALLEL * sl_norm(spec->bulk_velocity))
        return sl_fail(error,
                       "%s: 'bulk_velocity' must lie along (%g, %g), in which the mesh is periodic",
                       spec->bulk_origin, directions[0].x + 0, directions[0].y + 0);
    double area = space->total_area; /* of the fluid */
    for (int t = 0; t < space->whole->triangles; t++)
        area -= sl_solid_of(lumps->boundary->whole, t) ? sl_true_area(space->whole, t) : 0;
    for (int k = 0; k < count; k++) {
        const sl_lump *lump =
            add(pool, lumps,
                (sl_lump){.section = -1,
                          .direction = directions[k],
                          .target = area * sl_dot(directions[k], spec->bulk_velocity)},
                error);
        if (!lump)
            return false;
        for (int d = 0; d < 2; d++)
            sl_field_shift(space, sl_component(directions[k], d), lump->load + sl_at(space, d, 0));
        sl_field_mass(space, 2, lump->load, lump->load);
    }
    return true;
}

sl_lumps *sl_lumps_create(sl_pool *pool, sl_boundary *boundary, sl_error *error) {
    sl_lumps *lumps = sl_new(pool, sl_lumps, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    lumps->boundary = boundary;
    return add_resistances(pool, lumps, error) &&
                   (!boundary->spec->bulk_origin || add_bulk(pool, lumps, error))
               ? lumps
               : NULL;
}

void sl_lumps_set(sl_lumps *lumps, const sl_multipliers *multipliers) {
    lumps->now = *multipliers;
    for (int j = 0; j < lumps->resistances; j++)
        lumps->boundary->raised[lumps->list[j].section] = multipliers->values[j];
}

double sl_lump_of(const sl_lumps *lumps, int j, const double *velocity) {
    return sl_field_dot(lumps->boundary->space, 2, NULL, lumps->list[j].load, velocity);
}

sl_multipliers sl_lumps_follow(const sl_lumps *lumps, const double *velocity) {
    sl_multipliers multipliers = {0};
    for (int j = 0; j < lumps->resistances; j++)
        multipliers.values[j] = sl_lump_of(lumps, j, velocity) / lumps->list[j].ease;
    return multipliers;
}

sl_vec sl_bulk_force(const sl_lumps *lumps, const sl_multipliers *multipliers) {
    sl_vec force = {0, 0};
    for (int j = lumps->resistances; j < lumps->count; j++)
        force = sl_step(force, -multipliers->values[j], lumps->list[j].direction);
    return force;
}
