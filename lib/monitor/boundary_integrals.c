#include "monitor/boundary_integrals.h"

#include "element/basis.h"
#include "mesh/curve.h"
#include "problem/material.h"
#include "space/side.h"
#include "space/wall.h"

#include <stdio.h>
#include <string.h>

int sl_integral_count(const sl_case *spec) {
    return SL_OF_FLOW * spec->has_flow + spec->scalar_count;
}

sl_column_name sl_integral_name(const sl_case *spec, int integral) {
    static const sl_column_name names[] = {{"force_x"}, {"force_y"}, {"volume_flux"}};
    if (spec->has_flow && integral < SL_OF_FLOW)
        return names[integral];
    sl_column_name name;
    snprintf(name.text, sizeof name.text, "%s_flux",
             sl_scalar_label(&spec->scalars[integral - SL_OF_FLOW * spec->has_flow]));
    return name;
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
    const sl_wall *curve;               /* or NULL */
    sl_wall_trace traces[2];            /* of a flow, on the curve */
    sl_vec along_curve[SL_WALL_POINTS]; /* the velocity */
    double outflow[SL_WALL_POINTS];     /* the volume that each point lets out */
} wall;

/* What is left to problem/material.h counts as 0. */
static double constant_of(const wall *w, const sl_unknown *unknown) {
    return sl_case_varies(w->boundary->spec, unknown) ? 0 : unknown->diffusivity;
}

static const double *field_of(const wall *w, int f) {
    return w->fields + sl_at(w->boundary->space, f, 0);
}

static double slope_of(const wall *w, int f, int mode) {
    return sl_stiffness_boundary_slope(w->stiffness, w->side, field_of(w, f), mode,
                                       sl_boundary_values(w->boundary, f, w->b)[mode]);
}

static void take_traces(const wall *w, const sl_unknown *unknown, sl_wall_trace traces[2]) {
    const sl_space *space = w->boundary->space;
    sl_wall_input input = {.components = unknown->components,
                           .constraint = &sl_boundary_constraints(w->boundary, unknown)[w->b]};
    for (int d = 0; d < unknown->components; d++) {
        input.field[d] = field_of(w, unknown->field + d) + sl_at(space, 0, w->side / 3);
        input.data[d] = sl_boundary_values(w->boundary, unknown->field + d, w->b);
    }
    sl_wall_take_traces(space, w->curve, &input, traces);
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

static void find_velocity_on_curve(wall *w) {
    const sl_boundary *boundary = w->boundary;
    const sl_space *space = boundary->space;
    const double chord = sl_norm(sl_side_vector(space->mesh, w->side));
    double modes[SL_MAX_DEGREE + 1], values[SL_WALL_POINTS];
    sl_wall_trace *traces = w->traces;
    for (int k = 0; k < space->modes; k++)
        modes[k] = sl_boundary_outflow(boundary, w->b, k);
    sl_wall_from_modes(space, modes, values);
    if (boundary->spec->has_flow)
        take_traces(w, boundary->spec->unknowns, traces);
    for (int q = 0; q < SL_WALL_POINTS; q++) {
        w->along_curve[q] = (sl_vec){traces[0].value[q] - traces[0].jump[q],
                                     traces[1].value[q] - traces[1].jump[q]};
        w->outflow[q] = boundary->flow[w->b] == SL_OUTFLOW
                            ? w->curve->length[q] * sl_dot(w->along_curve[q], w->curve->normal[q])
                            : chord * w->curve->share[q] * values[q];
    }
    for (int d = 0; d < 2; d++) {
        for (int q = 0; q < SL_WALL_POINTS; q++)
            values[q] = sl_component(w->along_curve[q], d);
        sl_wall_to_modes(space, w->curve, values, modes);
        for (int k = 0; k < space->modes; k++)
            *(d ? &w->velocity[k].y : &w->velocity[k].x) = modes[k];
    }
}

static double length_of(const wall *w) {
    double length = w->curve ? 0 : sl_norm(sl_side_vector(w->boundary->space->mesh, w->side));
    for (int q = 0; w->curve && q < SL_WALL_POINTS; q++)
        length += w->curve->length[q];
    return length;
}

static double volume_flux(const wall *w) {
    double flux = w->curve ? 0 : length_of(w) * sl_dot(w->velocity[0], w->normal);
    for (int q = 0; w->curve && q < SL_WALL_POINTS; q++)
        flux += w->outflow[q];
    return flux;
}

/* The sum of the even or the odd modes at the end of the side. */
static sl_vec end_velocity(const wall *w, int parity) {
    sl_vec sum = {0, 0};
    for (int k = parity; k < w->boundary->space->modes; k += 2)
        sum = sl_step(sum, sqrt(2.0 * k + 1), w->velocity[k]);
    return sum;
}

/* A force, and its torque about the middle of the chord. */
typedef struct {
    sl_vec force;
    double torque;
} load;

/* p n - nu (grad v + grad v^T) n. Without divergence, the transpose is the change of the velocity
 * along the side, turned by a right angle. */
static load load_on_chord(const wall *w) {
    const sl_space *space = w->boundary->space;
    const sl_vec n = w->normal, tangent = {-n.y, n.x}, change = sl_scale(2, end_velocity(w, 1));
    const double length = length_of(w), nu = constant_of(w, w->boundary->spec->unknowns);
    double pressure[SL_MAX_DEGREE + 1];
    sl_side_trace(space, w->side, field_of(w, w->boundary->spec->pressure), pressure);
    const sl_vec transposed =
        sl_step(sl_scale(sl_dot(change, n), tangent), -sl_dot(change, tangent), n);
    const sl_vec friction = sl_scale(-w->boundary->fixed[w->b].robin, w->velocity[0]),
                 stress =
                     sl_step(transposed, length,
                             sl_add(friction,
                                    fixed_part(w, (sl_vec){slope_of(w, 0, 0), slope_of(w, 1, 0)})));
    load result = {sl_step(sl_scale(length * pressure[0], n), -nu, stress),
                   -nu * length * sl_dot(tangent, sl_sub(end_velocity(w, 0), w->velocity[0]))};
    if (space->degree > 0) /* the mean of (s - 1/2) L_1 is 1 / sqrt(12) */
        result.torque -=
            length * length / sqrt(12) *
            (pressure[1] -
             nu * sl_dot(n, fixed_part(w, (sl_vec){slope_of(w, 0, 1), slope_of(w, 1, 1)})));
    return result;
}

static load load_on_curve(const wall *w) {
    const sl_space *space = w->boundary->space;
    const sl_mesh *mesh = space->mesh;
    const double nu = constant_of(w, w->boundary->spec->unknowns);
    const sl_vec half_change = end_velocity(w, 1);
    double pressure[2 * SL_WALL_POINTS];
    space->kernels->multiply(
        &w->curve->to_points, 1,
        field_of(w, w->boundary->spec->pressure) + sl_at(space, 0, w->side / 3), 0, pressure);
    load result = {sl_scale(-2 * nu, (sl_vec){-half_change.y, half_change.x}),
                   -nu * sl_dot(sl_side_vector(mesh, w->side), end_velocity(w, 0))};
    for (int q = 0; q < SL_WALL_POINTS; q++) {
        const double length = w->curve->length[q];
        const sl_vec force =
            sl_step(sl_scale(length * pressure[q], w->curve->normal[q]), -nu * length,
                    (sl_vec){w->traces[0].slope[q], w->traces[1].slope[q]});
        result.force = sl_add(result.force, force);
        result.torque += sl_cross(w->curve->arm[q], force) +
                         nu * length * sl_cross(w->curve->normal[q], w->along_curve[q]);
    }
    return result;
}

static double scalar_flux_on_curve(const wall *w, const sl_unknown *scalar) {
    const bool fixed = sl_boundary_fixes(w->boundary, scalar, w->b),
               gives = sl_boundary_gives(w->boundary, scalar, w->b);
    double given[SL_WALL_POINTS], flux = 0;
    sl_wall_trace traces[2];
    take_traces(w, scalar, traces);
    sl_wall_from_modes(w->boundary->space, sl_boundary_values(w->boundary, scalar->field, w->b),
                       given);
    for (int q = 0; q < SL_WALL_POINTS; q++)
        flux += w->curve->length[q] * (fixed   ? -constant_of(w, scalar) * traces[0].slope[q]
                                       : gives ? 0
                                               : given[q]) +
                w->outflow[q] * ((fixed && scalar->diffusivity > 0) || (gives && w->outflow[q] < 0)
                                     ? given[q]
                                     : traces[0].value[q]);
    return flux;
}

/* What the fluid that enters has beyond the value inside. It may enter through a part of the side.
 */
static double brought_in(const wall *w, const double *given, const double *inside) {
    const sl_line_rule *rule = &w->boundary->rule;
    double sum = 0, legendre[SL_MAX_DEGREE + 1];
    for (int q = 0; q < rule->count; q++) {
        double out = 0, beyond = 0;
        sl_legendre_values(w->boundary->space->degree, rule->point[q], legendre);
        for (int k = 0; k < w->boundary->space->modes; k++) {
            out += legendre[k] * sl_dot(w->velocity[k], w->normal);
            beyond += legendre[k] * (given[k] - inside[k]);
        }
        sum += rule->weight[q] * sl_min(0, out) * beyond;
    }
    return sum;
}

static double mean_scalar_flux(const wall *w, const sl_unknown *scalar) {
    const sl_boundary *boundary = w->boundary;
    const bool fixed = sl_boundary_fixes(boundary, scalar, w->b);
    const double *given = sl_boundary_values(boundary, scalar->field, w->b);
    const bool gives = sl_boundary_gives(boundary, scalar, w->b),
               brings_value = fixed && scalar->diffusivity > 0;
    double inside[SL_MAX_DEGREE + 1],
        flux = fixed   ? -constant_of(w, scalar) * slope_of(w, scalar->field, 0)
               : gives ? 0
                       : given[0];
    sl_side_trace(boundary->space, w->side, field_of(w, scalar->field), inside);
    for (int k = 0; k < boundary->space->modes; k++)
        flux += sl_dot(w->velocity[k], w->normal) * (brings_value ? given[k] : inside[k]);
    return gives && !brings_value ? flux + brought_in(w, given, inside) : flux;
}

static wall wall_at(const sl_boundary *boundary, const sl_stiffness *stiffness,
                    const double *fields, int side) {
    wall w = {.boundary = boundary,
              .stiffness = stiffness,
              .fields = fields,
              .side = side,
              .b = sl_boundary_index(boundary->space, side),
              .normal = sl_side_normal(boundary->space->mesh, side),
              .curve = sl_wall_of(boundary->space, side)};
    if (!sl_solid_of(boundary, side / 3))
        (w.curve ? find_velocity_on_curve : find_velocity)(&w);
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
        flux += volume_flux(&w);
        if (boundary->flow[b] == SL_OUTFLOW)
            outflow_length += length_of(&w);
    }
    flux = sl_ranks_sum(space->ranks, flux);
    outflow_length = sl_ranks_sum(space->ranks, outflow_length);
    return outflow_length > 0 ? flux / outflow_length : 0;
}

static void hold_back(wall *w, double speed) {
    if (!w->curve)
        w->velocity[0] = sl_step(w->velocity[0], -speed, w->normal);
    for (int q = 0; w->curve && q < SL_WALL_POINTS; q++)
        w->outflow[q] -= speed * w->curve->length[q];
}

/* By the rule of newton/points.h, so that they balance. */
static void add_material(const wall *w, const sl_unknown *unknown, double *integrals) {
    const sl_mesh *mesh = w->boundary->space->mesh;
    const sl_case *spec = w->boundary->spec;
    const int p = w->boundary->space->degree,
              points = p + 1 + (spec->has_flow || p > 4 ? p : 4) / 2;
    const sl_line_rule rule = sl_gauss_legendre((int)sl_min(SL_MAX_LINE_POINTS, points));
    for (int q = 0; q < (w->curve ? SL_WALL_POINTS : rule.count); q++) {
        const double s = w->curve ? w->curve->place[q] : rule.point[q];
        const sl_vec flux =
            sl_scale(w->curve ? w->curve->length[q] : rule.weight[q] * length_of(w),
                     sl_diffusive_flux(w->boundary, unknown, w->fields, w->side, s));
        integrals[unknown->components == 2
                      ? SL_FORCE_X
                      : SL_OF_FLOW * spec->has_flow + (unknown - spec->scalars)] += flux.x;
        if (unknown->components == 1)
            continue;
        integrals[SL_FORCE_Y] += flux.y;
        integrals[SL_TORQUE] += sl_cross(sl_curve_point(mesh, w->side, s), flux);
    }
}

void sl_boundary_integrals(const sl_boundary *boundary, const sl_stiffness *stiffness,
                           const sl_group *part, const double *fields,
                           double integrals[SL_MAX_INTEGRALS]) {
    const sl_case *spec = boundary->spec;
    bool lets_out = false;
    for (int i = 0; i < part->side_count; i++)
        lets_out |=
            boundary->flow[sl_boundary_index(boundary->space, part->sides[i])] == SL_OUTFLOW;
    const double excess = sl_ranks_any(boundary->space->ranks, lets_out)
                              ? outflow_excess(boundary, stiffness, fields)
                              : 0;
    memset(integrals, 0, SL_MAX_INTEGRALS * sizeof *integrals);
    for (int i = 0; i < part->side_count; i++) {
        wall w = wall_at(boundary, stiffness, fields, part->sides[i]);
        if (boundary->flow[w.b] == SL_OUTFLOW)
            hold_back(&w, excess);
        for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
            if (sl_case_varies(spec, u))
                add_material(&w, u, integrals);
        if (spec->has_flow) {
            const load l = w.curve ? load_on_curve(&w) : load_on_chord(&w);
            integrals[SL_FORCE_X] += l.force.x;
            integrals[SL_FORCE_Y] += l.force.y;
            integrals[SL_VOLUME_FLUX] += volume_flux(&w);
            integrals[SL_TORQUE] +=
                l.torque + sl_cross(sl_side_point(boundary->space->mesh, w.side, 0.5), l.force);
        }
        for (int s = 0; s < spec->scalar_count; s++)
            integrals[SL_OF_FLOW * spec->has_flow + s] +=
                w.curve ? scalar_flux_on_curve(&w, &spec->scalars[s])
                        : length_of(&w) * mean_scalar_flux(&w, &spec->scalars[s]);
    }
    sl_ranks_add(boundary->space->ranks, SL_MAX_INTEGRALS, integrals);
}
