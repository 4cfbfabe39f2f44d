#include "mesh/periodic.h"

#include "base/text.h"

#include <string.h>

static bool is_free(const sl_mesh *mesh, int side) {
    return mesh->across[side] == SL_NO_SIDE;
}

static bool glue(const sl_gluing *gluing, int side, sl_vec shift) {
    int other = sl_outline_partner(gluing->outline, side, shift);
    if (other == SL_NO_SIDE || !is_free(gluing->mesh, other))
        return false;
    gluing->mesh->across[side] = other;
    gluing->mesh->across[other] = side;
    gluing->shift[side] = shift;
    return true;
}

static bool fail_partner(const sl_mesh *mesh, int side, sl_vec shift, sl_error *error) {
    sl_vec a = sl_side_start(mesh, side), b = sl_side_end(mesh, side);
    return sl_fail(error,
                   "the edge from (%g, %g) to (%g, %g) has no periodic partner at a shift of (%g, "
                   "%g); mesh both sides alike with Periodic Curve",
                   a.x, a.y, b.x, b.y, shift.x + 0.0, shift.y + 0.0);
}

/* The shift from the link's master to its copy. */
static bool find_translation(const sl_msh *file, const sl_msh_link *link, sl_vec *shift,
                             sl_error *error) {
    const double *m = link->affine;
    bool turned =
        link->has_affine && fabs(m[0] - 1) + fabs(m[1]) + fabs(m[4]) + fabs(m[5] - 1) > 1e-6;
    *shift = (sl_vec){m[3], m[7]};
    for (int i = 0; i < link->pair_count; i++) {
        sl_vec found =
            sl_sub(file->nodes[link->pairs[i][0]].point, file->nodes[link->pairs[i][1]].point);
        bool differs = sl_norm(sl_sub(found, *shift)) > 1e-4 * sl_norm(found);
        if (i == 0 && differs)
            *shift = found; /* no transform, or that of an old Gmsh, which gave the inverse */
        turned |= i > 0 && differs;
    }
    return !turned ||
           sl_fail(error,
                   "curves %d and %d are periodic by a rotation or reflection, and only "
                   "translations are supported; use --periodic none to treat them as boundaries",
                   link->entity, link->master);
}

/* mark[node] is 1 + the index of a link that lists it as a copy, or -1 if others list it. */
static bool glue_link(const sl_gluing *gluing, const sl_msh *file, int index, const int *curve,
                      int *mark, sl_error *error) {
    const sl_msh_link *link = &file->links[index];
    const sl_mesh *mesh = gluing->mesh;
    sl_vec shift;
    if (!find_translation(file, link, &shift, error))
        return false;
    if (sl_norm(shift) == 0)
        return true;
    for (int i = 0; i < link->pair_count; i++)
        mark[link->pairs[i][0]] = index + 1;
    for (int i = 0; i < gluing->outline->count; i++) {
        int side = gluing->outline->entries[i].side;
        int a = mark[mesh->corners[side]], b = mark[mesh->corners[sl_side_next(side)]];
        bool on_curve = curve[side] && curve[side] == link->entity;
        bool certain = (a == index + 1 && b == index + 1 && !curve[side]) || on_curve;
        bool likely = a && b && (a == index + 1 || b == index + 1);
        if (is_free(mesh, side) && (certain || likely) &&
            !glue(gluing, side, sl_scale(-1, shift)) && certain)
            return fail_partner(mesh, side, sl_scale(-1, shift), error);
    }
    return true;
}

static int next_free_side(const sl_mesh *mesh, int side) {
    side = sl_side_next(side);
    while (!is_free(mesh, side) && !sl_side_is_periodic(mesh, side))
        side = sl_side_next(mesh->across[side]);
    return side;
}

static bool is_linked(const sl_msh *file, int curve) {
    for (int l = 0; l < file->link_count; l++)
        if (file->links[l].dimension == 1 && (!curve || file->links[l].entity == curve))
            return true;
    return false;
}

/* Glues the sides from one linked point to the next, if all have a partner at this shift. */
static bool glue_chain(const sl_gluing *gluing, const int *mark, int first, sl_vec shift) {
    const sl_mesh *mesh = gluing->mesh;
    for (int pass = 0; pass < 2; pass++)
        for (int side = first, count = 0; side != SL_NO_SIDE; count++) {
            const int other = sl_outline_partner(gluing->outline, side, shift),
                      next = mark[mesh->corners[sl_side_next(side)]] ? SL_NO_SIDE
                                                                     : next_free_side(mesh, side);
            if (count == gluing->outline->count || !is_free(mesh, side) || other == SL_NO_SIDE ||
                !is_free(mesh, other))
                return false;
            if (pass)
                glue(gluing, side, shift);
            side = next;
        }
    return true;
}

/* For curve links that list no nodes: the links of their end points give the shifts. */
static bool glue_by_points(const sl_gluing *gluing, const sl_msh *file, const int *curve,
                           const int *mark, sl_error *error) {
    const sl_mesh *mesh = gluing->mesh;
    bool glued = false;
    for (const sl_msh_link *link = file->links; link < file->links + file->link_count; link++)
        for (int i = 0; link->dimension == 0 && link->pair_count && i < gluing->outline->count;
             i++) {
            const int side = gluing->outline->entries[i].side;
            const sl_vec shift =
                sl_sub(file->nodes[link->pairs[0][1]].point, file->nodes[link->pairs[0][0]].point);
            if (mark[mesh->corners[side]] && sl_norm(shift) > 0 && is_linked(file, curve[side]) &&
                !glue_chain(gluing, mark, side, shift))
                glue_chain(gluing, mark, side, sl_scale(-1, shift));
        }
    for (int i = 0; i < gluing->outline->count; i++) {
        const int side = gluing->outline->entries[i].side;
        glued |= !is_free(mesh, side);
        if (is_free(mesh, side) && curve[side] && is_linked(file, curve[side]))
            return sl_fail(error,
                           "curve %d is periodic, but no translation that the file gives fits it; "
                           "choose with --periodic",
                           curve[side]);
    }
    return glued || sl_fail(error, "the file has periodic curves, but no translation that it gives "
                                   "fits them; choose with --periodic");
}

bool sl_glue_links(const sl_gluing *gluing, const sl_msh *file, const int *curve, sl_error *error) {
    int *mark = sl_new(file->pool, int, file->node_count);
    if (!sl_pool_ok(file->pool, error))
        return false;
    for (int l = 0; l < file->link_count; l++)
        for (int i = 0; i < file->links[l].pair_count; i++)
            mark[file->links[l].pairs[i][0]] = mark[file->links[l].pairs[i][1]] = -1;
    bool bare = false;
    for (int l = 0; l < file->link_count; l++) {
        const sl_msh_link *link = &file->links[l];
        if (link->dimension == 1 && !glue_link(gluing, file, l, curve, mark, error))
            return false;
        bare |= link->dimension == 1 && link->pair_count == 0 &&
                (file->version == 20 || !link->has_affine);
    }
    return !bare || glue_by_points(gluing, file, curve, mark, error);
}

static bool lies_on(const sl_mesh *mesh, int side, int axis, double level) {
    return fabs(sl_component(sl_side_start(mesh, side), axis) - level) +
               fabs(sl_component(sl_side_end(mesh, side), axis) - level) <=
           sl_outline_tolerance(mesh, side);
}

static bool glue_axis(const sl_gluing *gluing, int axis, sl_error *error) {
    const sl_mesh *mesh = gluing->mesh;
    sl_box box = sl_mesh_box(mesh);
    const double levels[] = {sl_component(box.high, axis), sl_component(box.low, axis)};
    int found = 0;
    for (int end = 0; end < 2; end++) {
        double distance = levels[1 - end] - levels[end];
        sl_vec shift = {axis ? 0 : distance, axis ? distance : 0};
        for (int i = 0; i < gluing->outline->count; i++) {
            int side = gluing->outline->entries[i].side;
            if (!lies_on(mesh, side, axis, levels[end]))
                continue;
            found++;
            if (is_free(mesh, side) && !glue(gluing, side, shift))
                return fail_partner(mesh, side, shift, error);
        }
    }
    return found ||
           sl_fail(error,
                   "no edge lies on %c = %g or %g; pair the boundaries with --periodic NAME:NAME",
                   "xy"[axis], levels[1], levels[0]);
}

static sl_vec group_middle(const sl_mesh *mesh, const sl_group *group) {
    sl_vec sum = {0, 0};
    double length = 0;
    for (int i = 0; i < group->side_count; i++) {
        double weight = sl_norm(sl_side_vector(mesh, group->sides[i]));
        sum = sl_step(sum, weight, sl_side_point(mesh, group->sides[i], 0.5));
        length += weight;
    }
    return sl_scale(1 / length, sum);
}

static bool glue_group(const sl_gluing *gluing, const sl_group *from, const sl_group *to,
                       sl_error *error) {
    const sl_mesh *mesh = gluing->mesh;
    sl_vec shift = sl_sub(group_middle(mesh, to), group_middle(mesh, from));
    for (int i = 0; i < from->side_count; i++)
        if (is_free(mesh, from->sides[i]) && !glue(gluing, from->sides[i], shift))
            return fail_partner(mesh, from->sides[i], shift, error);
    return true;
}

bool sl_glue_request(const sl_gluing *gluing, const char *request, sl_error *error) {
    bool both = sl_text_same(request, "xy"), x = both || sl_text_same(request, "x"),
         y = both || sl_text_same(request, "y");
    if (x || y || sl_text_same(request, "none"))
        return (!x || glue_axis(gluing, 0, error)) && (!y || glue_axis(gluing, 1, error));
    if (!strchr(request, ':'))
        return sl_fail_usage(error, "--periodic takes x, y, xy, none or NAME:NAME, not '%.80s'",
                             request);
    /* A name may hold a colon too. */
    for (const char *colon = strchr(request, ':'); colon; colon = strchr(colon + 1, ':')) {
        char first[256];
        snprintf(first, sizeof first, "%.*s", (int)(colon - request), request);
        int a, b;
        if (!sl_mesh_find_group(gluing->mesh, first, &a, error) ||
            !sl_mesh_find_group(gluing->mesh, colon + 1, &b, error))
            continue;
        const sl_group *groups = gluing->mesh->groups;
        return glue_group(gluing, &groups[b], &groups[a], error) &&
               glue_group(gluing, &groups[a], &groups[b], error);
    }
    return false;
}

void sl_glue_finish(const sl_gluing *gluing) {
    const int longest_chain = 3; /* of corners that are copies of copies */
    sl_mesh *mesh = gluing->mesh;
    for (int pass = 0; pass < longest_chain; pass++)
        for (int i = 0; i < gluing->outline->count; i++) {
            int side = gluing->outline->entries[i].side, other = mesh->across[side];
            if (sl_norm(gluing->shift[side]) == 0)
                continue;
            mesh->nodes[mesh->corners[side]] =
                sl_sub(sl_side_end(mesh, other), gluing->shift[side]);
            mesh->nodes[mesh->corners[sl_side_next(side)]] =
                sl_sub(sl_side_start(mesh, other), gluing->shift[side]);
        }
}
