#include "monitor/cut_integrals.h"

#include "space/field.h"

#include <stdio.h>

#define TRICKLE 1e-3 /* of the domain's mean speed: a slower crossing is none */
enum { VOLUME, LENGTH, CARRIED, PLAIN = CARRIED + SL_MAX_UNKNOWNS, SUMS = PLAIN + SL_MAX_UNKNOWNS };

/* p n - nu (grad v + grad v^T) n */
static sl_vec traction(const sl_space *space, const sl_case *spec, const double *fields,
                       const sl_region_point *p) {
    const sl_vec u = sl_field_gradient(space, fields, p->at),
                 v = sl_field_gradient(space, fields + space->size, p->at), n = p->normal;
    return sl_step(
        sl_scale(sl_field_value(space, fields + sl_at(space, spec->pressure, 0), p->at), n),
        -sl_case_viscosity(spec),
        (sl_vec){2 * u.x * n.x + (u.y + v.x) * n.y, (u.y + v.x) * n.x + 2 * v.y * n.y});
}

sl_cut_values sl_cut_integrals(const sl_space *space, const sl_case *spec, const sl_wind *wind,
                               const sl_region *cut, const double *fields) {
    const sl_space *moving = wind ? wind->space : space;
    const double *velocity = wind ? wind->velocity.fields : fields;
    sl_cut_values found = {0};
    double sums[SUMS] = {0}, *fluxes = found.integrals + SL_OF_FLOW * spec->has_flow;
    for (const sl_region_point *p = cut->points; p < cut->points + cut->count; p++) {
        const double out =
            sl_dot(p->normal, (sl_vec){sl_field_value(moving, velocity, p->at),
                                       sl_field_value(moving, velocity + moving->size, p->at)});
        sums[VOLUME] += p->weight * out;
        sums[LENGTH] += p->weight;
        for (int s = 0; s < spec->scalar_count; s++) {
            const double *field = fields + sl_at(space, spec->scalars[s].field, 0),
                         value = sl_field_value(space, field, p->at);
            sums[CARRIED + s] += p->weight * out * value;
            sums[PLAIN + s] += p->weight * value;
            fluxes[s] +=
                p->weight *
                (out * value - spec->scalars[s].diffusivity *
                                   sl_dot(p->normal, sl_field_gradient(space, field, p->at)));
        }
        if (!spec->has_flow)
            continue;
        const sl_vec force = sl_scale(p->weight, traction(space, spec, fields, p));
        found.integrals[SL_FORCE_X] += force.x;
        found.integrals[SL_FORCE_Y] += force.y;
        found.integrals[SL_VOLUME_FLUX] += p->weight * out;
        found.integrals[SL_TORQUE] +=
            sl_cross(sl_triangle_point(space->mesh, p->at.triangle, p->at.reference), force);
    }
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
