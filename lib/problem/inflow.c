#include "problem/inflow.h"

#include "space/side.h"

#include <string.h>

sl_inflow sl_inflow_create(sl_pool *pool, const sl_boundary *boundary) {
    const sl_case *spec = boundary->spec;
    const int count = boundary->space->boundary_count;
    sl_inflow inflow = {.times = boundary->depends_on_time ? SL_INFLOW_TIMES : 1,
                        .unknowns = spec->carried};
    inflow.values =
        sl_new(pool, double,
               (size_t)count *(size_t)(inflow.times * inflow.unknowns * boundary->space->modes));
    inflow.given = sl_new(pool, bool, inflow.unknowns *count);
    inflow.has_square = boundary->has_opening;
    inflow.square = sl_new(pool, bool, count);
    inflow.continued = sl_new(pool, bool, count);
    for (int b = 0; !pool->failed && b < count; b++) {
        inflow.square[b] = boundary->opening[b] != NULL;
        inflow.continued[b] = boundary->flow[b] != SL_OUTFLOW || boundary->opening[b];
        for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
            for (int f = u->field; f < u->field + u->components; f++)
                inflow.given[f * count + b] =
                    u->components == 2 ? !boundary->opening[b] : sl_boundary_gives(boundary, u, b);
    }
    return inflow;
}

/* A path that follows a curve cuts across it, and must not be taken for one that came in. */
static bool runs_along_curve(const sl_boundary *boundary, int b) {
    const sl_space *space = boundary->space;
    bool along = sl_wall_of(space, space->boundary_sides[b]);
    for (int k = 0; along && k < space->modes; k++)
        along = fabs(sl_boundary_outflow(boundary, b, k)) <=
                1e-3 * sl_norm(sl_boundary_velocity(boundary, b, 0));
    return along;
}

static bool is_open(const sl_boundary *boundary, int b) {
    const sl_case *spec = boundary->spec;
    if (spec->has_flow)
        return boundary->flow[b] == SL_OUTFLOW || sl_boundary_lets_in(boundary, b);
    for (int s = 0; s < spec->scalar_count; s++)
        if (sl_boundary_gives(boundary, &spec->scalars[s], b))
            return !runs_along_curve(boundary, b);
    return false;
}

bool sl_inflow_prepare(sl_inflow *inflow, sl_boundary *boundary, double time, double step,
                       const sl_walker *walker, sl_error *error) {
    const sl_space *space = boundary->space;
    const size_t size = (size_t)space->boundary_count * (size_t)(inflow->unknowns * space->modes);
    inflow->step = step;
    for (int i = 0; i < inflow->times; i++) {
        if (!sl_boundary_update(boundary, time + step * i / (SL_INFLOW_TIMES - 1), error))
            return false;
        memcpy(inflow->values + (size_t)i * size, sl_boundary_values(boundary, 0, 0),
               size * sizeof(double));
        for (int b = 0; b < space->boundary_count; b++) {
            const int whole = space->boundary_sides[b],
                      t = walker->part ? sl_part_from_whole(walker->part, whole / 3) : whole / 3,
                      side = 3 * t + whole % 3;
            if (t >= 0)
                walker->open[side] = (i > 0 && walker->open[side]) || is_open(boundary, b);
        }
    }
    return true;
}

void sl_find_singularities(const sl_boundary *boundary, sl_transport *transport) {
    const sl_space *space = boundary->space;
    double fastest = 0;
    for (int b = 0; b < space->boundary_count; b++)
        fastest = sl_max(fastest, sl_norm(sl_boundary_velocity(boundary, b, 0)));
    transport->singularity_count = 0;
    for (int b = 0; fastest > 0 && b < space->boundary_count; b++) {
        const int next = sl_boundary_next(space, b), side = space->boundary_sides[next];
        const double jump =
            sl_norm((sl_vec){sl_boundary_jump(boundary, 0, b), sl_boundary_jump(boundary, 1, b)});
        if (boundary->flow[b] != SL_OUTFLOW && boundary->flow[next] != SL_OUTFLOW &&
            jump > 0.1 * fastest &&
            (boundary->flow[b] != SL_SLIP && boundary->flow[next] != SL_SLIP))
            transport->singularities[transport->singularity_count++] =
                (sl_singularity){sl_side_start(space->mesh, side), jump, b};
    }
}

bool sl_inflow_check_balance(const sl_boundary *boundary, const sl_nullspace *pieces,
                             sl_error *error) {
    const sl_space *space = boundary->space;
    double allowed = 0; /* for the error of quadrature */
    memset(pieces->sums, 0, (size_t)pieces->count * sizeof(double));
    for (int b = 0; b < space->boundary_count; b++) {
        const int side = space->boundary_sides[b];
        if (!sl_nullspace_floats(pieces, side / 3))
            continue;
        const double length = sl_norm(sl_side_vector(space->mesh, side)),
                     flux = length * sl_boundary_outflow(boundary, b, 0);
        pieces->sums[pieces->piece[side / 3]] += flux;
        allowed +=
            1e-4 * fabs(flux) + 1e-6 * length * sl_norm(sl_boundary_velocity(boundary, b, 0));
    }
    sl_ranks_add(space->ranks, pieces->count, pieces->sums);
    allowed = sl_ranks_sum(space->ranks, allowed);
    for (int p = 0; p < pieces->count; p++)
        if (fabs(pieces->sums[p]) > allowed)
            return sl_fail(error,
                           "%s: the boundary velocities give a net %s of %.4g in a closed domain "
                           "at t = %g; balance them, or set "
                           "flow = outflow on a boundary",
                           boundary->spec->ini.label, pieces->sums[p] < 0 ? "inflow" : "outflow",
                           fabs(pieces->sums[p]), boundary->time);
    return true;
}

double sl_inflow_volume(const sl_boundary *boundary) {
    const sl_space *space = boundary->space;
    double sum = 0;
    for (int b = 0; b < space->boundary_count; b++)
        sum += sl_norm(sl_side_vector(space->mesh, space->boundary_sides[b])) *
               sl_max(0, -sl_boundary_outflow(boundary, b, 0));
    return sum;
}

void sl_inflow_add_moments(const sl_boundary *boundary, double factor, double *moments) {
    const sl_space *space = boundary->space;
    for (int b = 0; b < space->boundary_count; b++) {
        if (boundary->flow[b] != SL_VELOCITY)
            continue;
        double modes[SL_MAX_DEGREE + 1];
        for (int k = 0; k < space->modes; k++)
            modes[k] = sl_boundary_outflow(boundary, b, k);
        sl_chord_add_moments(space, space->boundary_sides[b], factor, modes, moments);
    }
}
