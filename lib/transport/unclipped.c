#include "transport/unclipped.h"

#include "mesh/curve.h"
#include "transport/strips.h"

#include <omp.h>

/* Paths are short while the logarithm of what the base can grow by at its feet is below this, plus
 * the damping; and while the strips leave a core of the triangle. */
#define SHORT_GROWTH 4.1
#define SHORT_REACH 0.45

/* One rule serves from this damping and this tolerance on, if the feet reach so far, over (p+1)^2,
 * that its points sample the strips. Under a closer tolerance a point that changes its source would
 * keep a flow from coming to rest. */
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
    double *values; /* [thread][2][point][width] */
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
    const int triangles = transport->walker.mesh->triangle_count, width = sl_padded(cargo->count);
    const size_t rows = (size_t)triangles * (size_t)space->count * (size_t)width,
                 values = (size_t)omp_get_max_threads() * 2 * SL_MAX_POINTS * (size_t)width;
    if (sl_ranks_any(space->ranks, !sl_scratch_reserve(&u->room, rows + values)))
        return false;
    u->bundle = (sl_bundle){space->degree, cargo->count, width, u->room.values};
    u->values = u->room.values + rows;
#pragma omp parallel for
    for (int t = 0; t < triangles; t++)
        space->kernels->interleave(&u->bundle, cargo->from, t);
    return true;
}

/* The points of one triangle. No rule is exact on a curved one; there the integrand is the change
 * along the path, so that the error vanishes with the step. */
typedef struct {
    const sl_transport *transport;
    const sl_cargo *cargo;
    sl_strips strips;
    bool has_base;
    sl_rule points;
    int still;    /* so many at the start have no path, and a negative weight; */
    int plain;    /* up to here they meet the base alone; */
    int followed; /* up to here their paths are followed; and the rest come in runs */
    int run_count, ends[SL_MOST_PARTS];
    sl_cursor sources[SL_MOST_PARTS];
    _Alignas(64) double dx[SL_MAX_POINTS], dy[SL_MAX_POINTS];
} target;

static int add_rule(target *job, const sl_rule *rule, double sign) {
    const sl_kernels *kernels = job->transport->space->kernels;
    const size_t size = (size_t)sl_padded(rule->count);
    sl_rule *points = &job->points;
    kernels->combine(size, 1, rule->xi, 0, points->xi + points->count);
    kernels->combine(size, 1, rule->eta, 0, points->eta + points->count);
    kernels->combine(size, sign, rule->weight, 0, points->weight + points->count);
    return points->count += rule->count;
}

static void place_dense(target *job, const shape *s, bool is_curved) {
    job->points.count = job->run_count = 0;
    job->has_base = false;
    job->still = job->plain = is_curved ? add_rule(job, &s->dense, -1) : 0;
    job->followed = add_rule(job, &s->dense, 1);
}

static bool place_strips(target *job, const shape *s, bool is_curved) {
    const sl_strips *strips = &job->strips;
    const sl_strip_part *end = strips->parts + strips->count;
    sl_rule *points = &job->points;
    points->count = job->run_count = 0;
    job->has_base = true;
    job->still = is_curved ? add_rule(job, &s->whole, -1) : 0;
    job->plain = add_rule(job, &s->whole, 1);
    for (const sl_strip_part *part = strips->parts; part < end; part++)
        if (part->source.triangle < 0 && !sl_strips_place(strips, part, points))
            return false;
    job->followed = points->count;
    for (const sl_strip_part *part = strips->parts; part < end; part++) {
        if (part->source.triangle < 0)
            continue;
        if (!sl_strips_place(strips, part, points))
            return false;
        job->sources[job->run_count] = part->source;
        job->ends[job->run_count++] = points->count;
    }
    if (is_curved)
        sl_bend_points(job->transport->space->mesh, strips->triangle, points->count - job->plain,
                       points->xi + job->plain, points->eta + job->plain,
                       points->weight + job->plain);
    return true;
}

/* Chebyshev's polynomial grows fastest, as exp(2 p sqrt(reach)) / 2. */
static bool place_points(target *job, const shape *s, bool is_curved) {
    const sl_space *space = job->transport->space;
    sl_strips *strips = &job->strips;
    const double damping = sl_damping_on(job->transport, strips->triangle),
                 waves = space->modes * space->modes, growth = SHORT_GROWTH + damping;
    const bool is_damped = damping >= DAMPED && job->transport->tolerance >= LOOSE,
               is_short = strips->reach < SHORT_REACH &&
                          4 * space->degree * space->degree * strips->reach <= growth * growth &&
                          strips->bend * waves <= SL_BEND_PER_SIZE + damping;
    if (is_damped && strips->reach * waves >= SAMPLED_REACH) {
        place_dense(job, s, is_curved);
        return true;
    }
    return is_short && sl_strips_divide(strips) && place_strips(job, s, is_curved);
}

static bool follow_paths(const target *job, sl_batch *feet, sl_entries *entries) {
    const int t = job->strips.triangle;
    sl_vec from[SL_MAX_POINTS];
    feet->count = job->followed - job->plain;
    for (int i = 0, q = job->plain; q < job->followed; i++, q++) {
        from[i] = sl_frame_offset(job->strips.frame, sl_rule_point(&job->points, q));
        feet->x[i] = from[i].x + job->dx[q];
        feet->y[i] = from[i].y + job->dy[q];
    }
    return sl_walk_batch(&job->transport->walker, t, from, &(sl_cursor){t, {0, 0}}, feet, entries);
}

/* Appends to the batch the feet of some points, as a source sees them. */
static void add_feet(const target *job, int first, int end, sl_cursor cursor, sl_batch *feet) {
    const sl_source source = sl_source_at(&job->transport->walker, job->strips.frame, cursor);
    job->transport->space->kernels->find_in_source(&source, first, end, &job->points, job->dx,
                                                   job->dy, feet);
}

/* Of the points after the plain ones. */
static bool find_values(const target *job, double *values) {
    const sl_space *space = job->transport->space;
    const sl_bundle *bundle = &job->transport->unclipped->bundle;
    sl_batch feet;
    sl_entries entries;
    feet.count = entries.count = 0;
    if (job->followed > job->plain && !follow_paths(job, &feet, &entries))
        return false;
    for (int run = 0; run < job->run_count; run++)
        add_feet(job, job->plain + feet.count, job->ends[run], job->sources[run], &feet);
    for (int q = feet.count; q < feet.count + 8; q++) {
        feet.triangle[q] = job->strips.triangle;
        feet.xi[q] = feet.eta[q] = 0;
    }
    space->kernels->sample_bundle(bundle, -1, &feet, values);
    for (int i = 0; i < entries.count; i++) {
        const sl_location point = {job->strips.triangle,
                                   sl_rule_point(&job->points, job->plain + entries.point[i])};
        sl_cargo_enter(job->cargo, space, &job->transport->walker, point, &entries.foot[i],
                       values + entries.point[i] * bundle->width);
    }
    return true;
}

static bool integrate(target *job, const sl_displacement *displacement, double *sums) {
    const sl_kernels *kernels = job->transport->space->kernels;
    const sl_unclipped *u = job->transport->unclipped;
    const int t = job->strips.triangle, width = u->bundle.width;
    sl_rule *points = &job->points;
    double *values = u->values + (ptrdiff_t)omp_get_thread_num() * 2 * SL_MAX_POINTS * width,
           *found = values + SL_MAX_POINTS * width;
    sl_batch feet;
    for (int q = points->count; q < points->count + 8; q++)
        points->xi[q] = points->eta[q] = points->weight[q] = 0;
    kernels->displace(displacement, points->count, points->xi, points->eta, job->dx, job->dy);
    for (int q = 0; q < job->still; q++)
        job->dx[q] = job->dy[q] = 0;
    feet.count = 0;
    add_feet(job, 0, job->has_base ? points->count : job->plain, (sl_cursor){t, {0, 0}}, &feet);
    kernels->sample_bundle(&u->bundle, t, &feet, values);
    if (!find_values(job, found))
        return false;
    kernels->combine((size_t)(points->count - job->plain) * (size_t)width, 1, found,
                     job->has_base ? -1 : 0, values + job->plain * width);
    kernels->project_bundle(&u->bundle, points, values, sums);
    return true;
}

sl_carriage sl_carry_unclipped(const sl_transport *transport, const sl_cargo *cargo, int t,
                               const sl_displacement *displacement) {
    const sl_space *space = transport->space;
    const bool is_curved = sl_cell_of(space, t) != NULL;
    const shape *s = &transport->unclipped->shapes[is_curved ? 1 + space->cell_of[t] : 0];
    _Alignas(64) double sums[(SL_MAX_CARRIED + 8) * SL_MAX_BASIS];
    target job;

    job.transport = transport;
    job.cargo = cargo;
    sl_strips_sound(transport, t, &s->probes, displacement, &job.strips);
    if (!place_points(&job, s, is_curved))
        return SL_NEEDS_CLIPPING;
    if (!integrate(&job, displacement, sums))
        return SL_PATH_LOST;
    for (int f = 0; f < cargo->count; f++)
        sl_cargo_deliver(cargo, space, f, t, is_curved, sums + f * space->stride);
    return SL_CARRIED;
}
