#include "monitor/cut_integrals.h"

#include "mesh/curve.h"
#include "problem/material.h"
#include "space/field.h"

#include <stdio.h>
#include <string.h>

#define TRICKLE 1e-3 /* of the domain's mean speed: a slower crossing is none */
#define ON_FACE 1e-8 /* of a triangle */
enum { VOLUME, LENGTH, CARRIED, PLAIN = CARRIED + SL_MAX_UNKNOWNS, SUMS = PLAIN + SL_MAX_UNKNOWNS };

/* A point of the cut. On a face, it is seen from the fluid. */
typedef struct {
    sl_location at;
    sl_vec normal;
    int face; /* its side, or SL_NO_SIDE */
    double s;
} crossing;

static crossing crossing_at(const sl_boundary *boundary, const sl_region_point *p) {
    const sl_mesh *mesh = boundary->space->mesh;
    const sl_vec point = sl_triangle_point(mesh, p->at.triangle, p->at.reference);
    for (int own = 3 * p->at.triangle; boundary->solids && own < 3 * p->at.triangle + 3; own++) {
        const int other = mesh->across[own];
        const sl_vec chord = sl_to_chord(mesh, own, sl_sub(point, sl_side_start(mesh, own)));
        if (other == SL_NO_SIDE ||
            sl_solid_of(boundary, own / 3) == sl_solid_of(boundary, other / 3) ||
            fabs(chord.y - sl_curve_height(sl_side_curve(mesh, own), chord.x).value) > ON_FACE)
            continue;
        if (!sl_solid_of(boundary, own / 3) || sl_solid_of(boundary, other / 3))
            return (crossing){p->at, p->normal, own, chord.x};
        return (crossing){
            {other / 3, sl_chord_to_reference(mesh, other, (sl_vec){1 - chord.x, -chord.y})},
            p->normal,
            other,
            1 - chord.x};
    }
    return (crossing){p->at, p->normal, SL_NO_SIDE, 0};
}

/* What diffuses along the normal. */
static sl_vec flux_at(const sl_boundary *boundary, const sl_unknown *unknown, const double *fields,
                      crossing c) {
    const sl_space *space = boundary->space;
    if (c.face != SL_NO_SIDE)
        return sl_scale(sl_dot(c.normal, sl_curve_normal(space->mesh, c.face, c.s)),
                        sl_diffusive_flux(boundary, unknown, fields, c.face, c.s));
    sl_hand hand = {0};
    for (int d = 0; d < unknown->components; d++)
        hand.gradient[d] =
            sl_field_gradient(space, fields + sl_at(space, unknown->field + d, 0), c.at);
    return sl_scale(-sl_coefficient_at(boundary, unknown, fields, c.at),
                    (sl_vec){sl_dot(c.normal, sl_hand_stress(&hand, unknown->components, 0)),
                             sl_dot(c.normal, sl_hand_stress(&hand, unknown->components, 1))});
}

static void add_point(const sl_boundary *boundary, const sl_wind *wind, const double *fields,
                      const sl_region_point *p, double *sums, double *integrals) {
    const sl_space *space = boundary->space, *moving = wind ? wind->space : space;
    const sl_case *spec = boundary->spec;
    const double *velocity = wind ? wind->velocity.fields : fields;
    const crossing c = crossing_at(boundary, p);
    const double out =
        c.face != SL_NO_SIDE || sl_solid_of(boundary, c.at.triangle)
            ? 0
            : sl_dot(p->normal, (sl_vec){sl_field_value(moving, velocity, c.at),
                                         sl_field_value(moving, velocity + moving->size, c.at)});
    sums[VOLUME] += p->weight * out;
    sums[LENGTH] += p->weight;
    for (int s = 0; s < spec->scalar_count; s++) {
        const double value =
            sl_field_value(space, fields + sl_at(space, spec->scalars[s].field, 0), c.at);
        sums[CARRIED + s] += p->weight * out * value;
        sums[PLAIN + s] += p->weight * value;
        integrals[SL_OF_FLOW * spec->has_flow + s] +=
            p->weight * (out * value + flux_at(boundary, &spec->scalars[s], fields, c).x);
    }
    if (!spec->has_flow)
        return;
    const sl_vec force = sl_scale(
        p->weight,
        sl_step(flux_at(boundary, spec->unknowns, fields, c),
                sl_field_value(space, fields + sl_at(space, spec->pressure, 0), c.at), c.normal));
    integrals[SL_FORCE_X] += force.x;
    integrals[SL_FORCE_Y] += force.y;
    integrals[SL_VOLUME_FLUX] += p->weight * out;
    integrals[SL_TORQUE] +=
        sl_cross(sl_triangle_point(space->mesh, p->at.triangle, p->at.reference), force);
}

sl_cut_values sl_cut_integrals(const sl_boundary *boundary, const sl_wind *wind,
                               const sl_region *cut, const double *fields, double *room) {
    const sl_space *space = boundary->space, *moving = wind ? wind->space : space;
    const sl_case *spec = boundary->spec;
    const double *velocity = wind ? wind->velocity.fields : fields;
    sl_space ghosted = *space;
    sl_boundary view = *boundary;
    view.space = &ghosted;
    if (space->ranks && boundary->solids) {
        ghosted.size = (size_t)space->mesh->triangle_count * (size_t)space->stride;
        for (int f = 0; f < spec->field_count; f++)
            memcpy(room + sl_at(&ghosted, f, 0), fields + sl_at(space, f, 0),
                   space->size * sizeof *room);
        sl_space_refresh(space, space->stride, spec->field_count, ghosted.size, room);
        fields = room;
    }
    sl_cut_values found = {0};
    double sums[SUMS] = {0};
    for (size_t i = 0; i < cut->count; i++)
        add_point(&view, wind, fields, &cut->points[i], sums, found.integrals);
    sl_ranks_add(space->ranks, SUMS, sums);
    sl_ranks_add(space->ranks, SL_MAX_INTEGRALS, found.integrals);
    const bool is_crossed =
        fabs(sums[VOLUME]) >
        TRICKLE * sums[LENGTH] * sl_field_norm(moving, 2, velocity) / sqrt(space->total_area);
    for (int s = 0; sums[LENGTH] > 0 && s < spec->scalar_count; s++)
        found.bulk[s] =
            is_crossed ? sums[CARRIED + s] / sums[VOLUME] : sums[PLAIN + s] / sums[LENGTH];
    return found;
}

sl_column_name sl_bulk_name(const sl_unknown *scalar) {
    sl_column_name name;
    snprintf(name.text, sizeof name.text, "%s_bulk", sl_scalar_label(scalar));
    return name;
}
