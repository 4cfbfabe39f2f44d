#include "problem/material.h"

#include "element/basis.h"
#include "mesh/curve.h"
#include "space/field.h"

#define INSIDE 1e-8 /* of the way to the centroid */
/* Times (p + 1) (p + 2) and a side's length over the area: twice what a constant k needs. */
#define PENALTY 1.5
#define MOST_CONTRAST 1e6 /* within a triangle, that the penalty follows */

sl_vec sl_just_inside(sl_vec reference) {
    return sl_mix(reference, (sl_vec){1.0 / 3, 1.0 / 3}, INSIDE);
}

/* A law of the place alone may jump within a triangle, and the penalty must then hold its whole
 * contrast. A straight jump parts the corners. */
static double contrast_in(const sl_boundary *boundary, const sl_unknown *unknown, int t) {
    const sl_formula *law = sl_law_in(boundary, unknown, t);
    if (sl_formula_uses_fields(law) || !(sl_formula_uses(law, SL_X) || sl_formula_uses(law, SL_Y)))
        return 1;
    double in[3][3], out[3];
    for (int k = 0; k < 3; k++) {
        const sl_vec place = sl_triangle_point(boundary->space->mesh, t,
                                               sl_just_inside(sl_reference_side_point(k, 0)));
        in[SL_X][k] = place.x;
        in[SL_Y][k] = place.y;
        in[SL_T][k] = boundary->time;
    }
    sl_formula_evaluate(law, 3, (const double *[]){in[SL_X], in[SL_Y], in[SL_T]}, out);
    return fmax(1, fmin(MOST_CONTRAST,
                        fmax(out[0], fmax(out[1], out[2])) / fmin(out[0], fmin(out[1], out[2]))));
}

bool sl_find_contact(const sl_boundary *boundary, const sl_unknown *unknown, int side,
                     sl_contact *contact) {
    const sl_space *space = boundary->space;
    const int across = space->mesh->across[side], t = side / 3;
    const bool is_wall = across == SL_NO_SIDE || !sl_lives_in(boundary, unknown, across / 3);
    if (!sl_lives_in(boundary, unknown, t))
        return false;
    double stiffness = contrast_in(boundary, unknown, t) / space->area[t];
    stiffness = is_wall ? 2 * stiffness
                        : sl_max(stiffness, contrast_in(boundary, unknown, across / 3) /
                                                space->area[across / 3]);
    *contact =
        (sl_contact){.components = unknown->components,
                     .is_wall = is_wall,
                     .fixed = !is_wall || unknown->components == 2,
                     .degree = space->degree,
                     .penalty = PENALTY * unknown->components * space->modes * (space->modes + 1) *
                                sl_norm(sl_side_vector(space->mesh, side)) * stiffness};
    if (across != SL_NO_SIDE)
        return contact->fixed != 0;
    const int b = sl_boundary_index(space, side);
    const sl_constraint *constraint = &sl_boundary_constraints(boundary, unknown)[b];
    contact->slips = constraint->slips;
    contact->friction = constraint->slips ? constraint->robin : 0;
    contact->fixed = !constraint->slips && constraint->fixed[0][0] != 0;
    contact->is_open = unknown->components == 2 && boundary->flow[b] == SL_OUTFLOW;
    for (int d = 0; contact->fixed != 0 && d < unknown->components; d++)
        contact->given[d] = sl_boundary_values(boundary, unknown->field + d, b);
    return contact->fixed != 0 || unknown->components == 2;
}

/* An opening is free of nu dv/dn, as with a constant viscosity, so that a developed flow leaves it
 * undisturbed. The transposed part of the stress acts on. */
sl_passage sl_pass(const sl_contact *contact, double s, sl_vec normal, const sl_hand *own,
                   const sl_hand *other) {
    const int components = contact->components == 2 ? 2 : 1;
    sl_passage p = {0};
    double legendre[SL_MAX_DEGREE + 1] = {0};
    if (contact->given[0] && !isnan(s))
        sl_legendre_values(contact->degree, s, legendre);
    for (int d = 0; d < components; d++) {
        const double stress = sl_dot(normal, sl_hand_stress(own, components, d));
        p.jump[d] = own->value[d] - (contact->is_wall ? 0 : other->value[d]);
        for (int k = 0; contact->given[0] && !isnan(s) && k <= contact->degree; k++)
            p.jump[d] -= contact->given[d][k] * legendre[k];
        p.drive[d] = contact->penalty * p.jump[d] -
                     (contact->is_wall
                          ? stress
                          : (stress + sl_dot(normal, sl_hand_stress(other, components, d))) / 2);
        if (contact->is_open) {
            p.jump[d] = 0;
            p.drive[d] = sl_dot(normal, own->gradient[d]) - stress;
        }
    }
    const double jump = sl_dot(normal, (sl_vec){p.jump[0], p.jump[1]}),
                 drive = sl_dot(normal, (sl_vec){p.drive[0], p.drive[1]});
    for (int d = 0; contact->slips && d < 2; d++) {
        p.jump[d] = jump * sl_component(normal, d);
        p.drive[d] =
            drive * sl_component(normal, d) + contact->friction * (own->value[d] - p.jump[d]);
    }
    return p;
}

double sl_coefficient_at(const sl_boundary *boundary, const sl_unknown *unknown,
                         const double *fields, sl_location at) {
    const sl_space *space = boundary->space;
    const sl_case *spec = boundary->spec;
    const sl_formula *law = sl_law_in(boundary, unknown, at.triangle);
    if (!law || !sl_lives_in(boundary, unknown, at.triangle))
        return sl_lives_in(boundary, unknown, at.triangle) ? unknown->diffusivity : 0;
    const sl_vec place = sl_triangle_point(space->mesh, at.triangle, sl_just_inside(at.reference));
    double values[SL_FIRST_FIELD + SL_MAX_FIELDS] = {place.x, place.y, boundary->time}, k;
    const double *columns[SL_FIRST_FIELD + SL_MAX_FIELDS];
    for (int v = 0; v < SL_FIRST_FIELD + spec->field_count; v++) {
        const int f = v - SL_FIRST_FIELD;
        columns[v] = &values[v];
        if (f >= 0 && sl_formula_uses(law, v))
            values[v] =
                f < spec->carried
                    ? sl_field_value(space, fields + sl_at(space, f, 0), at)
                    : sl_shear_rate((sl_vec[]){sl_field_gradient(space, fields, at),
                                               sl_field_gradient(space, fields + space->size, at)});
        if (f >= 0 && boundary->is_amount && boundary->is_amount[f])
            values[v] = sl_max(0, values[v]);
    }
    sl_formula_evaluate(law, 1, columns, &k);
    return k * sl_capacity_of(boundary, at.triangle);
}

static sl_hand hand_at(const sl_boundary *boundary, const sl_unknown *unknown, const double *fields,
                       int side, sl_vec chord, double *k) {
    const sl_space *space = boundary->space;
    const sl_location at = {side / 3, sl_chord_to_reference(space->mesh, side, chord)};
    sl_hand hand = {0};
    for (int d = 0; d < unknown->components; d++) {
        hand.value[d] = sl_field_value(space, fields + sl_at(space, unknown->field + d, 0), at);
        hand.gradient[d] =
            sl_field_gradient(space, fields + sl_at(space, unknown->field + d, 0), at);
    }
    *k = sl_coefficient_at(boundary, unknown, fields, at);
    return hand;
}

sl_vec sl_diffusive_flux(const sl_boundary *boundary, const sl_unknown *unknown,
                         const double *fields, int side, double s) {
    const sl_mesh *mesh = boundary->space->mesh;
    sl_contact contact;
    double k, beyond = 0;
    if (!sl_find_contact(boundary, unknown, side, &contact))
        return (sl_vec){0, 0};
    const double height = sl_curve_height(sl_side_curve(mesh, side), s).value;
    const sl_hand own = hand_at(boundary, unknown, fields, side, (sl_vec){s, height}, &k),
                  other = contact.is_wall ? own
                                          : hand_at(boundary, unknown, fields, mesh->across[side],
                                                    (sl_vec){1 - s, -height}, &beyond);
    const sl_passage passage = sl_pass(&contact, s, sl_curve_normal(mesh, side, s), &own, &other);
    return sl_scale(contact.is_wall ? k : sl_harmonic_mean(k, beyond),
                    (sl_vec){passage.drive[0], passage.drive[1]});
}

bool sl_refuse_coefficient(const sl_boundary *boundary, const sl_unknown *unknown, int t,
                           sl_error *error) {
    const sl_vec place = sl_triangle_centroid(boundary->space->mesh, t);
    return sl_fail(error,
                   "%s: the %s is negative or not finite near (%g, %g), at t = %g; a field may "
                   "overshoot, so bound it with max() and min()",
                   sl_formula_origin(sl_law_in(boundary, unknown, t)),
                   unknown->components == 2 ? "viscosity" : "diffusivity", place.x, place.y,
                   boundary->time);
}

bool sl_typical_diffusivity(const sl_boundary *boundary, const sl_unknown *unknown,
                            const double *fields, double *typical, sl_error *error) {
    const sl_space *space = boundary->space;
    double sums[2] = {0, 0};
    bool ok = true;
    for (int t = 0; ok && t < space->triangles; t++) {
        const double k =
            sl_coefficient_at(boundary, unknown, fields, (sl_location){t, {1.0 / 3, 1.0 / 3}});
        ok = (k >= 0 && isfinite(k)) || sl_refuse_coefficient(boundary, unknown, t, error);
        sums[0] += k > 0 ? space->area[t] : 0;
        sums[1] += k > 0 ? space->area[t] * log(k / sl_capacity_of(boundary, t)) : 0;
    }
    if (!sl_ranks_agree(space->ranks, ok, error))
        return false;
    sl_ranks_add(space->ranks, 2, sums);
    *typical = sums[0] > 0 ? exp(sums[1] / sums[0]) : 0;
    return true;
}
