#include "model/boundary_integrals.h"

#include "space/dual.h"

#include <string.h>

const char *const sl_integral_names[] = {"force_x", "force_y", "volume_flux", "scalar_flux", NULL};

bool sl_integral_exists(const sl_case *problem, int integral) {
    return integral == SL_SCALAR_FLUX ? problem->has_scalar : problem->has_flow;
}

bool sl_boundary_part(const sl_space *space, const char *name, sl_group *part, sl_error *error) {
    int g;
    *part = (sl_group){"*", 0, space->boundary_count, space->boundary_sides};
    if (strcmp(name, "*") == 0)
        return true;
    if (!sl_mesh_find_group(space->mesh, name, &g, error))
        return false;
    *part = space->mesh->groups[g];
    return true;
}

typedef struct {
    const sl_boundary *boundary;
    const sl_stiffness *stiffness;
    const double *fields;
    int side, b;
    sl_vec normal, velocity[SL_MAX_DEGREE + 1];
} wall;

static const double *field_of(const wall *w, int quantity) {
    return w->fields +
           sl_at(w->boundary->space, sl_case_field_of(w->boundary->problem, quantity), 0);
}

static double slope_of(const wall *w, int quantity) {
    return sl_stiffness_boundary_slope(w->stiffness, w->side, field_of(w, quantity),
                                       *sl_boundary_values(w->boundary, quantity, w->b));
}

static sl_vec fixed_part(const wall *w, sl_vec v) {
    const sl_constraint *c = &w->boundary->velocity[w->b];
    return (sl_vec){c->fixed[0][0] * v.x + c->fixed[0][1] * v.y,
                    c->fixed[1][0] * v.x + c->fixed[1][1] * v.y};
}

/* The boundary's own velocity in the components that it fixes, and the fluid's in the others. */
static void find_velocity(wall *w) {
    const sl_space *space = w->boundary->space;
    double traces[2][SL_MAX_DEGREE + 1];
    for (int k = 0; k < space->modes; k++)
        w->velocity[k] = sl_boundary_velocity(w->boundary, w->b, k);
    if (!w->boundary->problem->has_flow)
        return;
    for (int d = 0; d < 2; d++)
        sl_side_trace(space, w->side, field_of(w, d), traces[d]);
    for (int k = 0; k < space->modes; k++) {
        const sl_vec inside = {traces[0][k], traces[1][k]};
        w->velocity[k] = sl_add(w->velocity[k], sl_sub(inside, fixed_part(w, inside)));
    }
}

/* p n - nu (grad v + grad v^T) n. Without divergence, the transpose needs only the change of the
 * velocity along the side. */
static sl_vec force_on(const wall *w, double length) {
    const sl_space *space = w->boundary->space;
    const sl_vec n = w->normal, tangent = {-n.y, n.x};
    double pressure[SL_MAX_DEGREE + 1];
    sl_vec change = {0, 0};
    sl_side_trace(space, w->side, field_of(w, SL_P), pressure);
    for (int k = 1; k < space->modes; k += 2)
        change = sl_step(change, 2 * sqrt(2.0 * k + 1), w->velocity[k]);
    const sl_vec transposed =
        sl_step(sl_scale(sl_dot(change, n), tangent), -sl_dot(change, tangent), n);
    const sl_vec stress =
        sl_step(transposed, length, fixed_part(w, (sl_vec){slope_of(w, SL_U), slope_of(w, SL_V)}));
    return sl_step(sl_scale(length * pressure[0], n), -w->boundary->problem->viscosity, stress);
}

static double mean_scalar_flux(const wall *w) {
    const sl_boundary *boundary = w->boundary;
    const bool fixed = sl_boundary_fixes_scalar(boundary, w->b);
    const double *given = sl_boundary_values(boundary, SL_SCALAR, w->b);
    const bool brings_value =
        fixed && (boundary->problem->diffusivity > 0 || sl_dot(w->velocity[0], w->normal) < 0);
    double inside[SL_MAX_DEGREE + 1],
        flux = fixed ? -boundary->problem->diffusivity * slope_of(w, SL_SCALAR) : given[0];
    sl_side_trace(boundary->space, w->side, field_of(w, SL_SCALAR), inside);
    for (int k = 0; k < boundary->space->modes; k++)
        flux += sl_dot(w->velocity[k], w->normal) * (brings_value ? given[k] : inside[k]);
    return flux;
}

static wall wall_at(const sl_boundary *boundary, const sl_stiffness *stiffness,
                    const double *fields, int side) {
    wall w = {boundary,
              stiffness,
              fields,
              side,
              sl_boundary_index(boundary->space, side),
              sl_side_normal(boundary->space->mesh, side),
              {{0, 0}}};
    find_velocity(&w);
    return w;
}

/* The dual velocity lets out exactly what comes in, and the stored one nearly so. Their difference
 * would otherwise show in a heat balance, times the whole temperature. */
static double outflow_excess(const sl_boundary *boundary, const sl_stiffness *stiffness,
                             const double *fields) {
    const sl_space *space = boundary->space;
    double flux = 0, outflow_length = 0;
    for (int b = 0; boundary->has_outflow && b < space->boundary_count; b++) {
        const wall w = wall_at(boundary, stiffness, fields, space->boundary_sides[b]);
        const double length = sl_norm(sl_side_vector(space->mesh, w.side));
        flux += length * sl_dot(w.velocity[0], w.normal);
        if (boundary->flow[b] == SL_OUTFLOW)
            outflow_length += length;
    }
    return outflow_length > 0 ? flux / outflow_length : 0;
}

void sl_boundary_integrals(const sl_boundary *boundary, const sl_stiffness *stiffness,
                           const sl_group *part, const double *fields,
                           double integrals[SL_INTEGRALS]) {
    const double excess = outflow_excess(boundary, stiffness, fields);
    memset(integrals, 0, SL_INTEGRALS * sizeof *integrals);
    for (int i = 0; i < part->side_count; i++) {
        wall w = wall_at(boundary, stiffness, fields, part->sides[i]);
        const double length = sl_norm(sl_side_vector(boundary->space->mesh, w.side));
        if (boundary->flow[w.b] == SL_OUTFLOW)
            w.velocity[0] = sl_step(w.velocity[0], -excess, w.normal);
        const sl_vec force = boundary->problem->has_flow ? force_on(&w, length) : (sl_vec){0, 0};
        integrals[SL_FORCE_X] += force.x;
        integrals[SL_FORCE_Y] += force.y;
        integrals[SL_VOLUME_FLUX] += length * sl_dot(w.velocity[0], w.normal);
        integrals[SL_SCALAR_FLUX] +=
            boundary->problem->has_scalar ? length * mean_scalar_flux(&w) : 0;
    }
}
