#include "monitor/boundary_integrals.h"

#include "space/dual.h"

#include <string.h>

enum { FORCE_X, FORCE_Y, VOLUME_FLUX, OF_FLOW };

int sl_integral_count(const sl_case *spec) {
    return OF_FLOW * spec->has_flow + spec->scalar_count;
}

const char *sl_integral_name(const sl_case *spec, int integral) {
    static const char *const names[] = {"force_x", "force_y", "volume_flux"};
    return spec->has_flow && integral < OF_FLOW ? names[integral] : "scalar_flux";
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

static const double *field_of(const wall *w, int f) {
    return w->fields + sl_at(w->boundary->space, f, 0);
}

static double slope_of(const wall *w, int f) {
    return sl_stiffness_boundary_slope(w->stiffness, w->side, field_of(w, f),
                                       *sl_boundary_values(w->boundary, f, w->b));
}

static sl_vec fixed_part(const wall *w, sl_vec v) {
    const sl_constraint *c = &w->boundary->fixed[w->b];
    return (sl_vec){c->fixed[0][0] * v.x + c->fixed[0][1] * v.y,
                    c->fixed[1][0] * v.x + c->fixed[1][1] * v.y};
}

/* The boundary's own velocity in the components that it fixes, and the fluid's in the others. */
static void find_velocity(wall *w) {
    const sl_space *space = w->boundary->space;
    double traces[2][SL_MAX_DEGREE + 1];
    for (int k = 0; k < space->modes; k++)
        w->velocity[k] = sl_boundary_velocity(w->boundary, w->b, k);
    if (!w->boundary->spec->has_flow)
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
    sl_side_trace(space, w->side, field_of(w, w->boundary->spec->pressure), pressure);
    for (int k = 1; k < space->modes; k += 2)
        change = sl_step(change, 2 * sqrt(2.0 * k + 1), w->velocity[k]);
    const sl_vec transposed =
        sl_step(sl_scale(sl_dot(change, n), tangent), -sl_dot(change, tangent), n);
    const sl_vec stress =
        sl_step(transposed, length, fixed_part(w, (sl_vec){slope_of(w, 0), slope_of(w, 1)}));
    return sl_step(sl_scale(length * pressure[0], n), -sl_case_viscosity(w->boundary->spec),
                   stress);
}

static double mean_scalar_flux(const wall *w, const sl_unknown *scalar) {
    const sl_boundary *boundary = w->boundary;
    const bool fixed = sl_boundary_fixes(boundary, scalar, w->b);
    const double *given = sl_boundary_values(boundary, scalar->field, w->b);
    const bool brings_value =
        fixed && (scalar->diffusivity > 0 || sl_dot(w->velocity[0], w->normal) < 0);
    double inside[SL_MAX_DEGREE + 1],
        flux = fixed ? -scalar->diffusivity * slope_of(w, scalar->field) : given[0];
    sl_side_trace(boundary->space, w->side, field_of(w, scalar->field), inside);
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
                           double integrals[SL_MAX_INTEGRALS]) {
    const sl_case *spec = boundary->spec;
    const double excess = outflow_excess(boundary, stiffness, fields);
    memset(integrals, 0, SL_MAX_INTEGRALS * sizeof *integrals);
    for (int i = 0; i < part->side_count; i++) {
        wall w = wall_at(boundary, stiffness, fields, part->sides[i]);
        const double length = sl_norm(sl_side_vector(boundary->space->mesh, w.side));
        if (boundary->flow[w.b] == SL_OUTFLOW)
            w.velocity[0] = sl_step(w.velocity[0], -excess, w.normal);
        if (spec->has_flow) {
            const sl_vec force = force_on(&w, length);
            integrals[FORCE_X] += force.x;
            integrals[FORCE_Y] += force.y;
            integrals[VOLUME_FLUX] += length * sl_dot(w.velocity[0], w.normal);
        }
        for (int s = 0; s < spec->scalar_count; s++)
            integrals[OF_FLOW * spec->has_flow + s] +=
                length * mean_scalar_flux(&w, &spec->scalars[s]);
    }
}
