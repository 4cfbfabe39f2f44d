#include "mesh/arcs.h"

#include "mesh/curve.h"

/* An arc in chord coordinates. */
typedef struct {
    int order;
    sl_vec nodes[SL_MAX_ARC_ORDER + 1];
} polynomial;

/* By Neville's scheme. */
static sl_vec point_at(const polynomial *arc, double parameter) {
    polynomial work = *arc;
    for (int k = 1; k <= arc->order; k++)
        for (int i = 0; i + k <= arc->order; i++)
            work.nodes[i] =
                sl_mix(work.nodes[i], work.nodes[i + 1], (parameter * arc->order - i) / k);
    return work.nodes[0];
}

static double height_over(const void *context, double s) {
    double low = 0, high = 1;
    for (int bit = 0; bit < 52; bit++)
        *(point_at(context, (low + high) / 2).x < s ? &low : &high) = (low + high) / 2;
    return point_at(context, (low + high) / 2).y;
}

/* One that turns back over its chord has no heights. It gets a bulge that is never sound. */
static sl_curve fit(const sl_msh *file, const sl_msh_arc *arc, bool reversed, int side) {
    const sl_vec start = file->nodes[arc->nodes[reversed ? arc->order : 0]].point,
                 along = sl_sub(file->nodes[arc->nodes[reversed ? 0 : arc->order]].point, start);
    const int samples = 32;
    polynomial p = {.order = arc->order};
    for (int i = 0; i <= arc->order; i++) {
        const sl_vec offset =
            sl_sub(file->nodes[arc->nodes[reversed ? arc->order - i : i]].point, start);
        p.nodes[i] = sl_scale(1 / sl_dot(along, along),
                              (sl_vec){sl_dot(offset, along), sl_cross(offset, along)});
    }
    sl_curve curve = {.side = side};
    bool fits = sl_curve_fit(height_over, &p, &curve);
    for (int i = 0; i < samples; i++)
        fits &= point_at(&p, (double)i / samples).x < point_at(&p, (i + 1.0) / samples).x;
    return fits ? curve : (sl_curve){side, {1e30}};
}

/* The mesh, cut open between its surfaces. */
static bool find_outline(sl_pool *scratch, const sl_mesh *mesh, sl_mesh *cut, sl_outline *outline,
                         sl_error *error) {
    *cut = *mesh;
    cut->across = sl_new(scratch, int, sl_side_count(mesh));
    int *listed = sl_new(scratch, int, mesh->triangle_count);
    if (!sl_pool_ok(scratch, error))
        return false;
    for (int side = 0; side < sl_side_count(mesh); side++)
        cut->across[side] = mesh->across[side];
    for (int s = 0; s < mesh->surface_count; s++) {
        const sl_group *surface = &mesh->surfaces[s];
        for (int i = 0; i < surface->side_count; i++)
            listed[surface->sides[i] / 3] = 1 + s;
        for (int i = 0; i < 3 * surface->side_count; i++) {
            const int side = surface->sides[i / 3] + i % 3, other = mesh->across[side];
            if (other != SL_NO_SIDE && listed[other / 3] != 1 + s)
                cut->across[side] = cut->across[other] = SL_NO_SIDE;
        }
    }
    return sl_outline_create(scratch, cut, outline, error);
}

bool sl_attach_arcs(sl_pool *pool, const sl_msh *file, sl_mesh *mesh, sl_error *error) {
    sl_mesh cut;
    sl_outline outline;
    if (file->arc_count == 0)
        return true;
    if (!find_outline(file->pool, mesh, &cut, &outline, error))
        return false;
    bool *done = sl_new(file->pool, bool, sl_side_count(mesh));
    mesh->curves = sl_new(pool, sl_curve, outline.count);
    mesh->curve_of = sl_new(pool, int, sl_side_count(mesh));
    if (!sl_pool_ok(pool, error) || !sl_pool_ok(file->pool, error))
        return false;
    for (const sl_msh_arc *arc = file->arcs; arc < file->arcs + file->arc_count; arc++) {
        const sl_vec ends[] = {file->nodes[arc->nodes[0]].point,
                               file->nodes[arc->nodes[arc->order]].point};
        /* Gluing may have moved an end a little.  */
        const double tolerance = 1e-3 * sl_norm(sl_sub(ends[1], ends[0]));
        for (int reversed = 0; reversed < 2; reversed++) {
            const int side =
                sl_outline_find(&outline, ends[reversed], ends[1 - reversed], tolerance);
            if (side == SL_NO_SIDE || done[side] || sl_side_is_periodic(mesh, side))
                continue;
            done[side] = true;
            const sl_curve curve = fit(file, arc, reversed, side);
            mesh->curves[mesh->curve_count++] = curve;
            if (mesh->across[side] == SL_NO_SIDE)
                continue;
            done[mesh->across[side]] = true;
            mesh->curves[mesh->curve_count++] = sl_curve_mirror(mesh, &curve);
        }
    }
    sl_mesh_index_curves(mesh);
    return true;
}
