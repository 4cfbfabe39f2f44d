#include "space/wall.h"

#include "mesh/curve.h"
#include "space/dense.h"

#include <string.h>

enum { POINTS = SL_WALL_POINTS };

void sl_wall_rule(double place[SL_WALL_POINTS], double share[SL_WALL_POINTS]) {
    const sl_line_rule half = sl_gauss_legendre(POINTS / 2);
    for (int h = 0; h < 2; h++)
        for (int q = 0; q < half.count; q++) {
            place[h * half.count + q] = (h + half.point[q]) / 2;
            share[h * half.count + q] = half.weight[q] / 2;
        }
}

static void tabulate(const sl_space *space, const sl_curve *curve, sl_wall *wall) {
    const sl_mesh *mesh = space->mesh;
    const double chord = sl_norm(sl_side_vector(mesh, curve->side));
    for (int q = 0; q < POINTS; q++) {
        const sl_height h = sl_curve_height(curve, wall->place[q]);
        const double stretch = sqrt(1 + h.slope * h.slope);
        wall->length[q] = chord * stretch * wall->share[q];
        wall->curvature[q] = -h.bend / (chord * pow(stretch, 3));
        wall->normal[q] = sl_scale(1 / (chord * stretch),
                                   sl_from_chord(mesh, curve->side, (sl_vec){-h.slope, 1}));
        wall->arm[q] = sl_from_chord(mesh, curve->side, (sl_vec){wall->place[q] - 0.5, h.value});
        const sl_vec point = sl_chord_to_reference(mesh, curve->side,
                                                   (sl_vec){wall->place[q], h.value}),
                     outward = sl_inverse_apply(space->inverse[curve->side / 3], wall->normal[q]);
        double values[SL_MAX_BASIS];
        sl_vec gradients[SL_MAX_BASIS];
        sl_basis_values(space->degree, point, values);
        sl_basis_gradients(space->degree, point, gradients);
        for (int n = 0; n < space->count; n++)
            for (int at = q; at < 2 * POINTS; at += POINTS) {
                *sl_matrix_at(&wall->to_points, n, at) =
                    at == q ? values[n] : sl_dot(gradients[n], outward);
                *sl_matrix_at(&wall->to_moments, at, n) =
                    wall->length[q] * *sl_matrix_at(&wall->to_points, n, at);
            }
    }
}

/* On the dual cell the triangle's basis is ill-conditioned, so the cell takes that of the triangle
 * (start, end, centroid), stretched from the centroid to the mean height of the curve. */
static void find_lift(const sl_space *space, const sl_curve *curve, sl_wall *wall) {
    const sl_mesh *mesh = space->mesh;
    const int side = curve->side;
    const sl_vec along = sl_side_vector(mesh, side),
                 apex = sl_to_chord(
                     mesh, side,
                     sl_sub(sl_triangle_centroid(mesh, side / 3), sl_side_start(mesh, side)));
    const double square = sl_dot(along, along),
                 stretch = 1 - sl_sliver_area(mesh, curve) / square / apex.y;
    const sl_inverse own = sl_frame_invert((sl_frame){
        apex, sl_scale(-stretch, apex), sl_scale(stretch, sl_sub((sl_vec){1, 0}, apex))});
    const sl_line_rule radial = sl_gauss_legendre(space->modes);
    double entries[SL_MAX_BASIS * SL_MAX_BASIS] = {0}, basis[POINTS][SL_MAX_BASIS] = {{0}},
                                  values[SL_MAX_BASIS] = {0};
    const sl_matrix mass = {space->count, space->stride, entries};
    for (int q = 0; q < POINTS; q++) {
        const sl_height h = sl_curve_height(curve, wall->place[q]);
        const sl_vec ray = sl_sub((sl_vec){wall->place[q], h.value}, apex);
        sl_basis_values(space->degree, sl_inverse_apply(own, ray), basis[q]);
        for (int i = 0; i < radial.count; i++) {
            sl_basis_values(space->degree, sl_inverse_apply(own, sl_scale(radial.point[i], ray)),
                            values);
            sl_matrix_add_product(space->kernels, &mass,
                                  square * (ray.y - ray.x * h.slope) * radial.point[i] *
                                      radial.weight[i] * wall->share[q],
                                  values, values);
        }
    }
    sl_matrix_invert(space->kernels, &mass);
    for (int q = 0; q < POINTS; q++) {
        space->kernels->multiply(&mass, 1, basis[q], 0, values);
        for (int r = 0; r <= q; r++) {
            const double kernel = sl_dot(wall->normal[q], wall->normal[r]) *
                                  space->kernels->dot(1, space->stride, NULL, values, basis[r]);
            *sl_matrix_at(&wall->lift, q, r) = wall->length[q] * kernel;
            *sl_matrix_at(&wall->lift, r, q) = wall->length[r] * kernel;
        }
    }
}

bool sl_walls_create(sl_pool *pool, sl_space *space, sl_error *error) {
    const sl_mesh *mesh = space->mesh;
    sl_wall wall = {0};
    sl_wall_rule(wall.place, wall.share);
    space->walls = sl_new(pool, sl_wall, mesh->curve_count);
    for (int c = 0; c < mesh->curve_count && !pool->failed; c++) {
        wall.to_points = sl_matrix_create(pool, space->count, 2 * POINTS);
        wall.to_moments = sl_matrix_create(pool, 2 * POINTS, space->count);
        wall.lift = sl_matrix_create(pool, POINTS, POINTS);
        wall.held = sl_matrix_create(pool, space->count, space->count);
        space->walls[c] = wall;
    }
    if (!sl_pool_ok(pool, error))
        return false;
#pragma omp parallel for if (mesh->curve_count)
    for (int c = 0; c < mesh->curve_count; c++) {
        tabulate(space, &mesh->curves[c], &space->walls[c]);
        find_lift(space, &mesh->curves[c], &space->walls[c]);
        sl_wall_block(space, &space->walls[c], &(sl_constraint){.fixed = {{1, 0}, {0, 1}}}, 0, 0,
                      space->walls[c].held.values);
    }
    space->wall_legendre = sl_matrix_create(pool, space->modes, POINTS);
    for (int q = 0; q < POINTS && !pool->failed; q++) {
        double legendre[SL_MAX_DEGREE + 1];
        sl_legendre_values(space->degree, wall.place[q], legendre);
        for (int k = 0; k < space->modes; k++)
            *sl_matrix_at(&space->wall_legendre, k, q) = legendre[k];
    }
    return sl_pool_ok(pool, error);
}

void sl_wall_from_modes(const sl_space *space, const double *modes, double *values) {
    space->kernels->multiply(&space->wall_legendre, 1, modes, 0, values);
}

void sl_wall_to_modes(const sl_space *space, const sl_wall *wall, const double *values,
                      double *modes) {
    double weighted[POINTS];
    for (int q = 0; q < POINTS; q++)
        weighted[q] = wall->share[q] * values[q];
    for (int k = 0; k < space->modes; k++)
        modes[k] = space->kernels->dot(1, POINTS, NULL, weighted,
                                       sl_matrix_at(&space->wall_legendre, k, 0));
}

/* Keeps, at each point, the part of a scalar or a vector that the condition fixes. */
static void keep_fixed(const sl_wall *wall, const sl_wall_input *input, double *first,
                       double *second) {
    if (input->constraint->slips)
        for (int q = 0; q < POINTS; q++) {
            const sl_vec n = wall->normal[q], part = sl_scale(n.x * first[q] + n.y * second[q], n);
            first[q] = part.x;
            second[q] = part.y;
        }
    else if (input->constraint->fixed[0][0] == 0)
        for (int q = 0; q < POINTS; q++)
            first[q] = second[q] = 0;
}

void sl_wall_take_traces(const sl_space *space, const sl_wall *wall, const sl_wall_input *input,
                         sl_wall_trace traces[2]) {
    memset(traces, 0, 2 * sizeof *traces);
    for (int d = 0; d < input->components; d++) {
        double both[2 * POINTS] = {0}, given[POINTS] = {0};
        if (input->field[d])
            space->kernels->multiply(&wall->to_points, 1, input->field[d], 0, both);
        if (input->data[d])
            sl_wall_from_modes(space, input->data[d], given);
        for (int q = 0; q < POINTS; q++) {
            traces[d].value[q] = both[q];
            traces[d].jump[q] = both[q] - given[q];
            traces[d].slope[q] = both[POINTS + q];
        }
    }
    keep_fixed(wall, input, traces[0].jump, traces[1].jump);
    for (int d = 0; d < input->components; d++) {
        double lifted[POINTS];
        space->kernels->multiply(&wall->lift, 1, traces[d].jump, 0, lifted);
        for (int q = 0; q < POINTS; q++)
            traces[d].slope[q] -= lifted[q];
    }
    keep_fixed(wall, input, traces[0].slope, traces[1].slope);
    for (int q = 0; input->constraint->robin != 0 && !input->constraint->slips && q < POINTS; q++)
        traces[0].slope[q] -= input->constraint->robin * traces[0].value[q];
    for (int q = 0; input->constraint->slips && q < POINTS; q++) {
        const sl_vec n = wall->normal[q];
        const double shear = (wall->curvature[q] - input->constraint->robin) *
                             sl_cross(n, (sl_vec){traces[0].value[q], traces[1].value[q]});
        traces[0].slope[q] -= shear * n.y;
        traces[1].slope[q] += shear * n.x;
    }
}

void sl_wall_stiffness(const sl_space *space, const sl_wall *wall, const sl_wall_trace *trace,
                       double *moments) {
    double both[2 * POINTS];
    for (int q = 0; q < POINTS; q++) {
        both[q] = -trace->slope[q];
        both[POINTS + q] = -trace->jump[q];
    }
    space->kernels->multiply(&wall->to_moments, 1, both, 0, moments);
}

void sl_wall_block(const sl_space *space, const sl_wall *wall, const sl_constraint *constraint,
                   int test, int trial, double *block) {
    for (int n = 0; n < space->count; n++) {
        double unit[SL_MAX_BASIS] = {0};
        sl_wall_input input = {.components = 1 + (constraint->slips || test || trial),
                               .constraint = constraint};
        sl_wall_trace traces[2];
        unit[n] = 1;
        input.field[trial] = unit;
        sl_wall_take_traces(space, wall, &input, traces);
        sl_wall_stiffness(space, wall, &traces[test], block + n * space->stride);
    }
}

void sl_wall_add_moments(const sl_space *space, const sl_wall *wall, double factor,
                         const double *values, double *moments) {
    double term[SL_MAX_BASIS];
    space->kernels->multiply(&(sl_matrix){POINTS, space->stride, wall->to_moments.values}, 1,
                             values, 0, term);
    space->kernels->combine((size_t)space->stride, factor, term, 1, moments);
}
