#include "transport/target.h"

#include "mesh/curve.h"

#include <string.h>

enum { MOST = 56 }; /* points of a piece's rule */

/* The sum of a field's coefficients times the basis at a point. */
static double value_of(const sl_target *job, int f, int t, const double *basis) {
    const sl_space *space = job->transport->space;
    return space->kernels->dot(1, space->stride, NULL, basis,
                               job->cargo->from[f] + sl_at(space, 0, t));
}

static bool find_foot(const sl_target *job, sl_vec point, const double *basis,
                      const sl_cursor *source, sl_foot *foot) {
    const sl_walker *walker = &job->transport->walker;
    const sl_vec from = sl_frame_offset(job->frame, point),
                 to = sl_add(from, sl_target_displacement(job, basis));
    double margins[3];
    sl_cursor cursor;
    if (!source)
        return sl_walk(walker, job->triangle, from, to, &cursor, foot);
    *foot = (sl_foot){.at = {source->triangle, sl_walk_margins(walker, *source, to, margins)},
                      .exit = SL_NO_SIDE};
    return true;
}

bool sl_target_integrate_points(sl_target *job, sl_frame part, const sl_cursor *source) {
    const sl_space *space = job->transport->space;
    const sl_rule *rule = job->cell ? &job->transport->curved_piece_rule : job->integral.rule;
    const sl_cargo *cargo = job->cargo;
    sl_vec points[MOST] = {{0, 0}}, at_feet[MOST];
    sl_foot feet[MOST];
    double basis[MOST][SL_MAX_BASIS], there[MOST][SL_MAX_BASIS], weights[MOST],
        values[SL_MAX_CARRIED][MOST], moments[SL_MAX_CARRIED * SL_MAX_BASIS];
    for (int q = 0; q < rule->count; q++) {
        points[q] = sl_frame_point(part, sl_rule_point(rule, q));
        weights[q] = sl_cross(part.e1, part.e2) * rule->weight[q];
        if (!job->cell)
            continue;
        const sl_bent bent = sl_bend(space->mesh, job->triangle, points[q]);
        points[q] = bent.point;
        weights[q] *= sl_bent_jacobian(bent);
    }
    memset(basis, 0, (size_t)rule->count * sizeof *basis);
    space->kernels->tabulate(sl_displacement_degree(space->degree), rule->count, points, basis);
    for (int q = 0; q < rule->count; q++) {
        if (!find_foot(job, points[q], basis[q], source, &feet[q]))
            return false;
        at_feet[q] = feet[q].at.reference;
    }
    memset(there, 0, (size_t)rule->count * sizeof *there);
    space->kernels->tabulate(space->degree, rule->count, at_feet, there);
    for (int q = 0; q < rule->count; q++) {
        double carried[SL_MAX_CARRIED];
        for (int f = 0; f < cargo->count; f++)
            carried[f] = value_of(job, f, feet[q].at.triangle, there[q]);
        sl_cargo_enter(cargo, space, (sl_location){job->triangle, points[q]}, &feet[q], carried);
        for (int f = 0; f < cargo->count; f++)
            values[f][q] =
                weights[q] *
                (carried[f] - (job->cell ? value_of(job, f, job->triangle, basis[q]) : 0));
    }
    space->kernels->multiply(&(sl_matrix){rule->count, SL_MAX_BASIS, basis[0]}, cargo->count,
                             values[0], MOST, moments);
    for (int f = 0; f < cargo->count; f++)
        for (int n = 0; n < space->count; n++)
            job->sums[(f * space->count + n) * SL_SUM_LANES] += moments[f * SL_MAX_BASIS + n];
    return true;
}
