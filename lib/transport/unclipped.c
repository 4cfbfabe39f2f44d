#include "transport/unclipped.h"

#include "mesh/curve.h"
#include "transport/strips.h"

#include <string.h>

/* Paths are short while the logarithm of what the base can grow by at its feet is below this, and
 * while the strips leave a core of the triangle. Diffusion allows no more: with a quarter of the
 * damping added, some modes grow. */
#define SHORT_GROWTH 4.1
#define SHORT_REACH 0.45

/* One rule serves from this damping and this tolerance on, if the feet reach so far, over (p+1)^2,
 * that its points sample the strips. Under a closer tolerance a point that changes its source would
 * keep a flow from coming to rest. It is never taken where strips will do: its error is rough in
 * the step, so each change of that would stir the flow. */
#define DAMPED 0.5
#define LOOSE 1e-6
#define SAMPLED_REACH 6.0

/* What depends on a triangle's shape. */
typedef struct {
    sl_rule whole, dense;
    sl_probes probes;
} shape;

struct sl_unclipped {
    shape *shapes; /* a straight triangle's, and then each curved cell's */
    sl_scratch room;
    sl_bundle bundle;
};

sl_unclipped *sl_unclipped_create(sl_pool *pool, const sl_space *space) {
    sl_unclipped *u = sl_new(pool, sl_unclipped, 1);
    shape *shapes = sl_new(pool, shape, 1 + space->cell_count);
    if (pool->failed || !sl_pool_defer(pool, sl_scratch_release, &u->room))
        return NULL;
    u->shapes = shapes;

    /* Beyond 2p, for the bend of the paths and that of a curved side. */
    sl_rule_exact(2 * space->modes, &shapes->whole);
    shapes->dense = space->reference->rule;
    if (shapes->dense.count >
        SL_MAX_POINTS / 2 - 8) /* then it is several rules, and dearer than clipping */
        sl_rule_exact(SL_HIGHEST_RULE, &shapes->dense);
    shapes->probes = sl_probes_of(space->mesh, -1);
    for (int c = 0; c < space->cell_count; c++) {
        const int t = space->cells[c].triangle;
        sl_rule_bend(space->mesh, t, &shapes->whole, &shapes[1 + c].whole);
        sl_rule_bend(space->mesh, t, &shapes->dense, &shapes[1 + c].dense);
        shapes[1 + c].probes = sl_probes_of(space->mesh, t);
    }
    return u;
}

bool sl_unclipped_load(const sl_transport *transport, const sl_cargo *cargo) {
    const sl_space *space = transport->space;
    sl_unclipped *u = transport->unclipped;
    const int triangles = transport->walker.mesh->triangle_count;
    u->bundle = (sl_bundle){.degree = space->degree,
                            .count = cargo->count,
                            .width = sl_padded(cargo->count),
                            .single = transport->unit_count > 0};
    for (int f = 0; f < u->bundle.width; f++)
        u->bundle.units[f] = u->bundle.single ? transport->units[f % transport->unit_count] : 1;
    if (sl_ranks_any(space->ranks,
                     !sl_scratch_reserve(&u->room, (size_t)triangles * (size_t)space->count *
                                                       (size_t)u->bundle.width)))
        return false;
    u->bundle.rows = u->room.values;
#pragma omp parallel for
    for (int t = 0; t < triangles; t++)
        space->kernels->interleave(&u->bundle, cargo->from, t);
    return true;
}

_Static_assert((int)SL_MOST_PARTS <= (int)SL_MOST_RUNS, "each part of a strip may be a run");

static void place_whole(const sl_rule *rule, bool has_base, sl_point_integral *job) {
    const size_t bytes = (size_t)rule->count * sizeof(double);
    memcpy(job->points.xi, rule->xi, bytes);
    memcpy(job->points.eta, rule->eta, bytes);
    memcpy(job->points.weight, rule->weight, bytes);
    job->points.count = job->whole = job->followed = rule->count;
    job->plain = has_base ? rule->count : 0;
    job->run_count = 0;
}

static bool place_strips(const sl_strips *strips, const sl_rule *whole, sl_point_integral *job) {
    const sl_space *space = strips->transport->space;
    const sl_strip_part *end = strips->parts + strips->count;
    sl_rule *points = &job->points;
    place_whole(whole, true, job);
    for (const sl_strip_part *part = strips->parts; part < end; part++)
        if (part->source.triangle < 0 && !sl_strips_place(strips, part, points))
            return false;
    job->followed = points->count;
    for (const sl_strip_part *part = strips->parts; part < end; part++) {
        if (part->source.triangle < 0)
            continue;
        if (!sl_strips_place(strips, part, points))
            return false;
        job->runs[job->run_count].triangle = part->source.triangle;
        job->runs[job->run_count].map =
            sl_source_at(&strips->transport->walker, strips->frame, part->source).map;
        job->runs[job->run_count++].end = points->count;
    }
    if (sl_cell_of(space, job->triangle))
        sl_bend_points(space->mesh, job->triangle, points->count - job->plain,
                       points->xi + job->plain, points->eta + job->plain,
                       points->weight + job->plain);
    return true;
}

/* Chebyshev's polynomial grows fastest, as exp(2 p sqrt(reach)) / 2. */
static bool place_points(sl_strips *strips, const shape *s, sl_point_integral *job) {
    const sl_transport *transport = strips->transport;
    const sl_space *space = transport->space;
    const double damping = sl_damping_on(transport, strips->triangle),
                 waves = space->modes * space->modes;
    const bool is_damped = damping >= DAMPED && transport->tolerance >= LOOSE,
               is_short = strips->reach < SHORT_REACH &&
                          4 * space->degree * space->degree * strips->reach <=
                              SHORT_GROWTH * SHORT_GROWTH &&
                          strips->bend * waves <= SL_BEND_PER_SIZE + damping;
    if (is_short && sl_strips_divide(strips) && place_strips(strips, &s->whole, job))
        return true;
    if (!(is_damped && strips->reach * waves >= SAMPLED_REACH))
        return false;
    place_whole(&s->dense, false, job);
    return true;
}

static bool follow_paths(const sl_strips *strips, sl_point_integral *job, sl_entries *entries) {
    sl_rule *points = &job->points;
    sl_batch *feet = &job->feet;
    sl_vec from[SL_MAX_POINTS];
    feet->count = job->followed - job->plain;
    for (int q = points->count; q < points->count + 8; q++)
        points->xi[q] = points->eta[q] = 0;
    strips->transport->space->kernels->displace(job->displacement, feet->count,
                                                points->xi + job->plain, points->eta + job->plain,
                                                feet->x, feet->y);
    for (int i = 0; i < feet->count; i++) {
        from[i] = sl_frame_offset(strips->frame, sl_rule_point(points, job->plain + i));
        feet->x[i] += from[i].x;
        feet->y[i] += from[i].y;
    }
    return sl_walk_batch(&strips->transport->walker, job->triangle, from,
                         &(sl_cursor){job->triangle, {0, 0}}, feet, entries);
}

/* The sums have taken the values inside, where a path came in. This adds what the boundary's differ
 * from those. */
static void add_entry(const sl_transport *transport, const sl_cargo *cargo,
                      const sl_point_integral *job, int i, const sl_foot *foot, double *sums) {
    const sl_space *space = transport->space;
    const sl_vec places[] = {sl_rule_point(&job->points, job->plain + i),
                             {job->feet.xi[i], job->feet.eta[i]}};
    double basis[2][SL_MAX_BASIS] = {{0}}, inside[SL_MAX_CARRIED], values[SL_MAX_CARRIED];
    space->kernels->tabulate(space->degree, 2, places, basis);
    for (int f = 0; f < cargo->count; f++)
        values[f] = inside[f] =
            space->kernels->dot(1, space->stride, NULL, basis[1],
                                cargo->from[f] + job->feet.triangle[i] * space->stride);
    sl_cargo_enter(cargo, space, &transport->walker, (sl_location){job->triangle, places[0]}, foot,
                   values);
    for (int f = 0; f < cargo->count; f++)
        space->kernels->combine((size_t)space->stride,
                                job->points.weight[job->plain + i] * (values[f] - inside[f]),
                                basis[0], 1, sums + f * space->stride);
}

sl_carriage sl_carry_unclipped(const sl_transport *transport, const sl_cargo *cargo, int t,
                               const sl_displacement *displacement) {
    const sl_space *space = transport->space;
    const shape *s =
        &transport->unclipped->shapes[sl_cell_of(space, t) ? 1 + space->cell_of[t] : 0];
    _Alignas(64) double sums[(SL_MAX_CARRIED + 8) * SL_MAX_BASIS];
    sl_strips strips;
    sl_entries entries;
    sl_point_integral job;

    job.bundle = &transport->unclipped->bundle;
    job.displacement = displacement;
    job.triangle = t;
    job.inverse = space->inverse[t];
    entries.count = 0;
    sl_strips_sound(transport, t, &s->probes, displacement, &strips);
    if (!place_points(&strips, s, &job))
        return SL_NEEDS_CLIPPING;
    if (job.followed > job.plain && !follow_paths(&strips, &job, &entries))
        return SL_PATH_LOST;
    space->kernels->integrate_points(&job, sums);
    for (int i = 0; cargo->inflow && i < entries.count; i++)
        add_entry(transport, cargo, &job, entries.point[i], &entries.foot[i], sums);
    sl_cargo_deliver(cargo, space, t, true, (sl_projections){0, cargo->count, space->stride, sums});
    return SL_CARRIED;
}
