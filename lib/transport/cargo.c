#include "transport/cargo.h"

#include "mesh/curve.h"

static double time_weight(const sl_inflow *inflow, int i, double time) {
    double weight = 1;
    for (int j = 0; j < inflow->times; j++)
        if (j != i)
            weight *= (time / inflow->step * (inflow->times - 1) - j) / (i - j);
    return weight;
}

/* Outside, the fluid moves along the normals, so its speed changes only as they spread. */
static void enter_square(const sl_mesh *mesh, const sl_foot *foot, double time, double *velocity) {
    const sl_vec normal = sl_curve_normal(mesh, foot->exit, foot->along);
    const sl_height h = sl_curve_height(sl_side_curve(mesh, foot->exit), foot->along);
    const double speed = sl_dot(normal, (sl_vec){velocity[0], velocity[1]}),
                 curvature = -h.bend / (sl_norm(sl_side_vector(mesh, foot->exit)) *
                                        pow(1 + h.slope * h.slope, 1.5)),
                 outside = speed / sl_max(0.5, 1 - curvature * speed * time);
    velocity[0] = outside * normal.x;
    velocity[1] = outside * normal.y;
}

void sl_cargo_enter(const sl_cargo *cargo, const sl_space *space, const sl_walker *walker,
                    sl_location point, const sl_foot *foot, double *values) {
    const sl_inflow *inflow = cargo->inflow;
    if (!inflow || foot->exit == SL_NO_SIDE)
        return;
    const int b = sl_boundary_index(space->whole, sl_walker_whole_side(walker, foot->exit)),
              sides = space->whole->boundary_count;
    const double crossing = cargo->arrival * (1 - foot->inside);
    double legendre[SL_MAX_DEGREE + 1], basis[1][SL_MAX_BASIS];
    sl_legendre_values(space->degree, foot->along, legendre);
    space->kernels->tabulate(space->degree, 1, &point.reference, basis);
    for (int f = 0; inflow->square[b] && f < cargo->count; f += inflow->unknowns)
        enter_square(walker->mesh, foot, crossing, values + f);
    for (int unknown = 0; unknown < inflow->unknowns; unknown++) {
        if (!inflow->given[unknown * sides + b])
            continue;
        double value = 0, tendency = 0;
        for (int i = 0; i < inflow->times; i++) {
            const double *modes =
                inflow->values +
                ((ptrdiff_t)(i * inflow->unknowns + unknown) * sides + b) * space->modes;
            const double weight = time_weight(inflow, i, crossing);
            for (int k = 0; k < space->modes; k++)
                value += weight * modes[k] * legendre[k];
        }
        for (int n = 0; inflow->continued[b] && n < space->count; n++)
            tendency +=
                basis[0][n] * inflow->tendency[sl_at(space, unknown, point.triangle) + (size_t)n];
        for (int f = unknown; f < cargo->count; f += inflow->unknowns)
            values[f] = value - (crossing + cargo->age[f]) * tendency;
    }
}

void sl_cargo_deliver(const sl_cargo *cargo, const sl_space *space, int t, bool is_change,
                      sl_projections given) {
    _Alignas(64) double unweighed[SL_MAX_CARRIED * SL_MAX_BASIS];
    if (is_change && sl_cell_of(space, t)) {
        space->kernels->multiply(&sl_cell_of(space, t)->inverse_mass, given.count, given.values,
                                 given.apart, unweighed);
        given = (sl_projections){given.first, given.count, space->stride, unweighed};
    }
    space->kernels->deliver(
        &(sl_delivery){space->stride, cargo->keep, cargo->weight, sl_at(space, 0, t),
                       is_change ? cargo->from + given.first : NULL, cargo->to + given.first},
        &given);
}
