#include "mesh/refine.h"

#include "base/limits.h"
#include "base/machine.h"
#include "mesh/connect.h"
#include "mesh/curve.h"
#include "mesh/topology.h"

void sl_lattice_points(int n, sl_vec *points) {
    for (int j = 0; j <= n; j++)
        for (int i = 0; i + j <= n; i++)
            *points++ = (sl_vec){(double)i / n, (double)j / n};
}

/* The cells fill an n by n square, whose far half is folded back. A cell has its right angle at
 * (i, j), and legs of +1 or -1. */
static int cell_corner(int n, int cell, int *i, int *j) {
    bool upright = cell % n + cell / n < n;
    *i = upright ? cell % n : n - cell % n;
    *j = upright ? cell / n : n - cell / n;
    return upright ? 1 : -1;
}

void sl_lattice_cell(int n, int cell, int corners[3]) {
    int i, j, leg = cell_corner(n, cell, &i, &j);
    corners[0] = sl_lattice_index(n, i, j);
    corners[1] = sl_lattice_index(n, i + leg, j);
    corners[2] = sl_lattice_index(n, i, j + leg);
}

sl_frame sl_lattice_frame(int n, int cell) {
    int i, j;
    double leg = (double)cell_corner(n, cell, &i, &j) / n;
    return (sl_frame){{(double)i / n, (double)j / n}, {leg, 0}, {0, leg}};
}

typedef struct {
    const sl_mesh *coarse;
    sl_mesh fine;
    sl_connector connector;
    int n;
    int *first_node; /* [coarse side] of those inside it, on the side that owns them */
} refiner;

static bool owns_nodes(const sl_mesh *mesh, int side) {
    return mesh->across[side] < side || sl_side_is_periodic(mesh, side);
}

/* Node k of 0 to n along a coarse side. */
static int side_node(const refiner *r, int side, int k) {
    if (k == 0 || k == r->n)
        return r->coarse->corners[k ? sl_side_next(side) : side];
    return owns_nodes(r->coarse, side) ? r->first_node[side] + k - 1
                                       : r->first_node[r->coarse->across[side]] + r->n - k - 1;
}

static int fine_side(const refiner *r, int side, int k) {
    return sl_connector_side(&r->connector, side_node(r, side, k), side_node(r, side, k + 1));
}

static int add_node(refiner *r, sl_vec point) {
    r->fine.nodes[r->fine.node_count] = point;
    return r->fine.node_count++;
}

static void cut_triangle(refiner *r, int t, int *nodes) {
    const int n = r->n;
    for (int j = 0; j <= n; j++)
        for (int i = 0; i + j <= n; i++)
            nodes[sl_lattice_index(n, i, j)] =
                j == 0       ? side_node(r, 3 * t, i)
                : i + j == n ? side_node(r, 3 * t + 1, j)
                : i == 0
                    ? side_node(r, 3 * t + 2, n - j)
                    : add_node(
                          r,
                          sl_triangle_point(
                              r->coarse, t,
                              sl_bend(r->coarse, t, (sl_vec){(double)i / n, (double)j / n}).point));
    for (int cell = 0; cell < n * n; cell++) {
        int c[3];
        sl_lattice_cell(n, cell, c);
        sl_connector_add(&r->connector, nodes[c[0]], nodes[c[1]], nodes[c[2]]);
    }
}

static bool carry_sides(sl_pool *pool, refiner *r, sl_error *error) {
    const sl_mesh *coarse = r->coarse;
    for (int side = 0; side < sl_side_count(coarse); side++)
        for (int k = 0; sl_side_is_periodic(coarse, side) && k < r->n; k++)
            r->fine.across[fine_side(r, side, k)] =
                fine_side(r, coarse->across[side], r->n - 1 - k);
    for (int g = 0; g < coarse->group_count; g++) {
        sl_group *group = &r->fine.groups[g];
        *group = coarse->groups[g];
        group->side_count *= r->n;
        group->sides = sl_new(pool, int, group->side_count);
        if (!sl_pool_ok(pool, error))
            return false;
        for (int i = 0; i < group->side_count; i++)
            group->sides[i] = fine_side(r, coarse->groups[g].sides[i / r->n], i % r->n);
    }
    return true;
}

static bool carry_surfaces(sl_pool *pool, refiner *r, sl_error *error) {
    const int parts = r->n * r->n;
    r->fine.surfaces = sl_new(pool, sl_group, r->coarse->surface_count);
    for (int s = 0; !pool->failed && s < r->coarse->surface_count; s++) {
        const sl_group *coarse = &r->coarse->surfaces[s];
        sl_group *fine = &r->fine.surfaces[s];
        *fine = (sl_group){coarse->name, coarse->number, parts * coarse->side_count,
                           sl_new(pool, int, parts * coarse->side_count)};
        for (int i = 0; fine->sides && i < fine->side_count; i++)
            fine->sides[i] = coarse->sides[i / parts] * parts + 3 * (i % parts);
    }
    return sl_pool_ok(pool, error);
}

static bool carry_curves(sl_pool *pool, refiner *r, sl_error *error) {
    const sl_mesh *coarse = r->coarse;
    if (coarse->curve_count == 0)
        return true;
    r->fine.curve_count = 0;
    r->fine.curves = sl_new(pool, sl_curve, coarse->curve_count * r->n);
    r->fine.curve_of = sl_new(pool, int, sl_side_count(&r->fine));
    if (!sl_pool_ok(pool, error))
        return false;
    for (const sl_curve *whole = coarse->curves; whole < coarse->curves + coarse->curve_count;
         whole++)
        for (int k = 0; k < r->n; k++) {
            sl_curve *curve = &r->fine.curves[r->fine.curve_count];
            curve->side = fine_side(r, whole->side, k);
            r->fine.curve_count += sl_curve_part(whole, (double)k / r->n, (k + 1.0) / r->n, curve);
        }
    sl_mesh_index_curves(&r->fine);
    return true;
}

static bool refine(sl_pool *pool, sl_pool *scratch, sl_mesh *mesh, int n, sl_error *error) {
    refiner r = {.coarse = mesh,
                 .fine = *mesh,
                 .n = n,
                 .first_node = sl_new(scratch, int, sl_side_count(mesh))};
    int *lattice = sl_new(scratch, int, sl_lattice_count(n));
    r.fine.nodes =
        sl_new(pool, sl_vec, mesh->node_count + mesh->triangle_count * sl_lattice_count(n));
    r.fine.groups = sl_new(pool, sl_group, mesh->group_count);
    r.fine.refinement *= n;
    if (!sl_connector_start(&r.connector, &r.fine, mesh->triangle_count * n * n, pool, scratch,
                            error))
        return false;
    for (int i = 0; i < mesh->node_count; i++)
        r.fine.nodes[i] = mesh->nodes[i];
    for (int side = 0; side < sl_side_count(mesh); side++) {
        r.first_node[side] = r.fine.node_count;
        for (int k = 1; owns_nodes(mesh, side) && k < n; k++)
            add_node(&r, sl_curve_point(mesh, side, (double)k / n));
    }
    for (int t = 0; t < mesh->triangle_count; t++)
        cut_triangle(&r, t, lattice);
    if (!carry_sides(pool, &r, error) || !carry_surfaces(pool, &r, error) ||
        !carry_curves(pool, &r, error))
        return false;
    *mesh = r.fine;
    return true;
}

bool sl_mesh_refine(sl_pool *pool, sl_mesh *mesh, int n, sl_error *error) {
    const double bytes_per_triangle = 300, triangles = (double)mesh->triangle_count * n * n;
    if (n == 1)
        return true;
    if (triangles > SL_MAX_TRIANGLES)
        return sl_fail(error, "--refine %d would give %.3g triangles, past the limit of %d", n,
                       triangles, SL_MAX_TRIANGLES);
    sl_pool scratch = {0};
    bool ok = sl_memory_check(bytes_per_triangle * triangles, "the refined mesh", error) &&
              refine(pool, &scratch, mesh, n, error);
    sl_pool_destroy(&scratch);
    return ok;
}
