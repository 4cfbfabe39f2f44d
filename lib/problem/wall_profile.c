#include "problem/wall_profile.h"

#include "mesh/curve.h"
#include "problem/material.h"
#include "space/side.h"
#include "space/wall.h"

/* Of the sides that are left: one that no other of them leads to, if there is one; and the
 * leftmost. */
static int first_side(const sl_space *space, const bool *left, const bool *continues) {
    int best = -1;
    for (int b = 0; b < space->boundary_count; b++)
        if (left[b] && (best < 0 || continues[b] < continues[best] ||
                        (continues[b] == continues[best] &&
                         sl_side_start(space->mesh, space->boundary_sides[b]).x <
                             sl_side_start(space->mesh, space->boundary_sides[best]).x)))
            best = b;
    return best;
}

int *sl_sides_in_order(sl_pool *pool, const sl_space *space, const sl_group *part) {
    int *sides = sl_new(pool, int, part->side_count + 1), count = 0;
    bool *left = sl_new(pool, bool, space->boundary_count),
         *continues = sl_new(pool, bool, space->boundary_count);
    if (pool->failed)
        return NULL;
    for (int i = 0; i < part->side_count; i++) {
        const int b = sl_boundary_index(space, part->sides[i]);
        left[b] = continues[sl_boundary_next(space, b)] = true;
    }
    for (int b; (b = first_side(space, left, continues)) >= 0;)
        for (; left[b]; b = sl_boundary_next(space, b)) {
            left[b] = false;
            sides[count++] = space->boundary_sides[b];
        }
    sides[count] = SL_NO_SIDE;
    return sides;
}

typedef struct {
    const sl_boundary *boundary;
    const sl_stiffness *stiffness;
    const double *fields;
    int side, b;
    double s;
} place;

static double from_modes(const place *at, const double *modes, double s) {
    double legendre[SL_MAX_DEGREE + 1], sum = 0;
    sl_legendre_values(at->boundary->space->degree, s, legendre);
    for (int k = 0; k < at->boundary->space->modes; k++)
        sum += modes[k] * legendre[k];
    return sum;
}

/* The boundary's value if it is `given`, and otherwise the fluid's. */
static double value_of(const place *at, int f, bool given, double s) {
    double modes[SL_MAX_DEGREE + 1] = {0};
    if (!given)
        sl_side_trace(at->boundary->space, at->side, at->fields + sl_at(at->boundary->space, f, 0),
                      modes);
    return from_modes(at, given ? sl_boundary_values(at->boundary, f, at->b) : modes, s);
}

/* The outward derivative of a field that is fixed. */
static double slope_of(const place *at, int f) {
    const sl_space *space = at->boundary->space;
    const sl_wall *wall = sl_wall_of(space, at->side);
    const double *field = at->fields + sl_at(space, f, 0),
                 *given = sl_boundary_values(at->boundary, f, at->b);
    double modes[SL_MAX_DEGREE + 1] = {0};
    for (int k = 0; !wall && k < space->modes; k++)
        modes[k] = sl_stiffness_boundary_slope(at->stiffness, at->side, field, k, given[k]);
    if (wall) {
        sl_wall_trace traces[2];
        sl_wall_take_traces(space, wall,
                            &(sl_wall_input){1,
                                             &(sl_constraint){.fixed = {{1}}},
                                             {field + sl_at(space, 0, at->side / 3)},
                                             {given}},
                            traces);
        sl_wall_to_modes(space, wall, traces[0].slope, modes);
    }
    return from_modes(at, modes, at->s);
}

static sl_vec velocity_of(const place *at, double s) {
    const sl_boundary *boundary = at->boundary;
    if (boundary->flow[at->b] == SL_OUTFLOW)
        return (sl_vec){value_of(at, 0, false, s), value_of(at, 1, false, s)};
    return (sl_vec){from_modes(at, sl_boundary_row(boundary, 0, at->b), s),
                    from_modes(at, sl_boundary_row(boundary, 1, at->b), s)};
}

/* -nu (t . dv/dn + n . dv/dt) */
static double shear_at(const place *at, sl_vec normal) {
    const sl_vec outward = sl_side_outward(at->boundary->space->mesh, at->side);
    const sl_flow_condition flow = at->boundary->flow[at->b];
    const double apart = 1e-5,
                 length =
                     sl_dot(outward, outward) / sl_dot(normal, outward), /* for each unit of s */
        turning =
            sl_dot(normal, sl_sub(velocity_of(at, at->s + apart), velocity_of(at, at->s - apart))) /
            (2 * apart * length),
                 slope = flow == SL_NO_SLIP || flow == SL_VELOCITY
                             ? sl_cross(normal, (sl_vec){slope_of(at, 0), slope_of(at, 1)})
                             : -at->boundary->fixed[at->b].robin *
                                   sl_cross(normal, (sl_vec){value_of(at, 0, false, at->s),
                                                             value_of(at, 1, false, at->s)});
    return -sl_case_viscosity(at->boundary->spec) * (slope + turning);
}

sl_wall_values sl_wall_values_at(const sl_boundary *boundary, const sl_stiffness *stiffness,
                                 const double *fields, int side, double s) {
    const sl_case *spec = boundary->spec;
    const place at = {boundary, stiffness, fields, side, sl_boundary_index(boundary->space, side),
                      s};
    const sl_vec normal = sl_curve_normal(boundary->space->mesh, side, s);
    const double outflow =
        sl_solid_of(boundary, side / 3) ? 0 : sl_dot(normal, velocity_of(&at, s));
    sl_wall_values values = {0};
    if (spec->has_flow) {
        values.pressure = value_of(&at, spec->pressure, false, s);
        values.shear =
            sl_case_varies(spec, spec->unknowns)
                ? sl_cross(normal, sl_diffusive_flux(boundary, spec->unknowns, fields, side, s))
                : shear_at(&at, normal);
    }
    for (int i = 0; i < spec->scalar_count; i++) {
        const sl_unknown *scalar = &spec->scalars[i];
        const bool fixed = sl_boundary_fixes(boundary, scalar, at.b),
                   gives = sl_boundary_gives(boundary, scalar, at.b);
        values.fluxes[i] =
            (fixed && sl_case_varies(spec, scalar)
                 ? sl_diffusive_flux(boundary, scalar, fields, side, s).x
             : fixed ? -scalar->diffusivity * slope_of(&at, scalar->field)
             : gives ? 0
                     : value_of(&at, scalar->field, true, s)) +
            outflow * value_of(&at, scalar->field,
                               (fixed && scalar->diffusivity > 0) || (gives && outflow < 0), s);
    }
    return values;
}
