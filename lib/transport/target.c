#include "transport/target.h"

#include "mesh/curve.h"

#include <string.h>

void sl_target_prepare(sl_target *job, const sl_transport *transport, const sl_cargo *cargo) {
    job->transport = transport;
    job->cargo = cargo;
    job->integral = (sl_piece_integral){.degree = transport->space->degree,
                                        .field_count = cargo->count,
                                        .fields = cargo->from,
                                        .sums = job->sums};
}

void sl_target_open(sl_target *job, int t, const sl_displacement *displacement) {
    const sl_space *space = job->transport->space;
    job->triangle = t;
    job->cell = sl_cell_of(space, t);
    job->frame = sl_triangle_frame(space->mesh, t);
    job->integral.displacement = displacement;
    job->integral.base = job->cell ? t : SL_NO_SOURCE;
    job->points.count = job->points.run_count = 0;
    memset(job->sums, 0, (size_t)job->cargo->count * SL_MAX_BASIS * sizeof *job->sums);
}

static void flush(sl_target *job) {
    if (job->points.count)
        job->transport->space->kernels->integrate_pieces(&job->integral, &job->points);
    job->points.count = job->points.run_count = 0;
}

static const sl_frame identity = {{0, 0}, {1, 0}, {0, 1}};

/* Returns the first of the new points. */
static int add_points(sl_target *job, const sl_patch_rule *rule, const sl_patch *patch,
                      const sl_source *source) {
    sl_piece_points *points = &job->points;
    if (points->count + rule->count > SL_MAX_PIECE_POINTS)
        flush(job);
    const int first = points->count;
    const sl_source *last = &points->sources[points->run_count - (points->run_count > 0)];
    job->transport->space->kernels->place(rule, patch, points);
    if (!points->run_count || last->triangle != source->triangle ||
        last->map.origin.x != source->map.origin.x || last->map.origin.y != source->map.origin.y)
        points->sources[points->run_count++] = *source;
    points->end[points->run_count - 1] = points->count;
    return first;
}

/* Gives the points of the last patch the values at the ends of their own paths. */
static bool follow_paths(sl_target *job, int first) {
    enum { MOST = SL_MOST_LINES * SL_MOST_LINES + SL_SLACK };
    const sl_space *space = job->transport->space;
    sl_piece_points *points = &job->points;
    const int count = points->count - first;
    const double *xi = points->xi + first, *eta = points->eta + first;
    double dx[MOST], dy[MOST], there[MOST][SL_MAX_BASIS];
    sl_vec at_feet[MOST];
    sl_foot feet[MOST];
    space->kernels->displace(job->integral.displacement, count, xi, eta, dx, dy);
    for (int q = 0; q < count; q++) {
        const sl_vec from = sl_frame_offset(job->frame, (sl_vec){xi[q], eta[q]});
        sl_cursor cursor;
        if (!sl_walk(&job->transport->walker, job->triangle, from,
                     sl_add(from, (sl_vec){dx[q], dy[q]}), &cursor, &feet[q]))
            return false;
        at_feet[q] = feet[q].at.reference;
        memset(there[q] + space->stride - 8, 0, 8 * sizeof **there);
    }
    space->kernels->tabulate(space->degree, count, at_feet, there);
    for (int q = 0; q < count; q++) {
        double values[SL_MAX_CARRIED];
        for (int f = 0; f < job->cargo->count; f++)
            values[f] =
                space->kernels->dot(1, space->stride, NULL, there[q],
                                    job->cargo->from[f] + sl_at(space, 0, feet[q].at.triangle));
        sl_cargo_enter(job->cargo, space, &job->transport->walker,
                       (sl_location){job->triangle, {xi[q], eta[q]}}, &feet[q], values);
        for (int f = 0; f < job->cargo->count; f++)
            points->given[f][first + q] = values[f];
    }
    return true;
}

bool sl_target_integrate(sl_target *job, sl_polygon *polygon, const sl_cursor *source) {
    const sl_space *space = job->transport->space;
    const sl_source from = source ? sl_source_at(&job->transport->walker, job->frame, *source)
                                  : (sl_source){.triangle = SL_GIVEN, .map = identity};
    const int lines = space->modes + (job->cell && space->modes < SL_MOST_LINES);
    while (polygon->count >= 3) {
        sl_patch patch;
        const sl_patch_rule *rule =
            sl_next_patch(job->transport->patch_rules, lines, polygon, &patch);
        const int first = add_points(job, rule, &patch, &from);
        if (job->cell)
            sl_bend_points(space->mesh, job->triangle, rule->count, job->points.xi + first,
                           job->points.eta + first, job->points.weight + first);
        if (!source && !follow_paths(job, first))
            return false;
    }
    return true;
}

void sl_target_close(sl_target *job) {
    const sl_space *space = job->transport->space;
    flush(job);
    sl_cargo_deliver(job->cargo, space, job->triangle, job->cell != NULL,
                     (sl_projections){0, job->cargo->count, SL_MAX_BASIS, job->sums});
}
