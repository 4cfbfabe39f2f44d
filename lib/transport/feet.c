/* The feet of the multistep schemes: Newton's method on  d + step u(x + d) = 0.
 *
 * u jumps a little at edges, so a foot very near one may have no exact solution. The iteration
 * then closes in on the edge, and the best iterate is kept. */
#include "transport/transport.h"

#include "base/queue.h"
#include "space/field.h"

enum { MOST_ITERATIONS = 24, MOST_PLAIN_STEPS = 3 };

#define SHORT_PATH 0.5 /* of a triangle's size */

/* The rows of the Jacobian I + step grad u. */
typedef struct {
    sl_vec u, v;
} jacobian;

typedef struct {
    sl_vec from, trial, best;
    double least; /* the residual at `best` */
    jacobian slope;
} search;

typedef struct {
    const sl_transport *transport;
    double step, tolerance;
    int triangle;
    bool singular;
} problem;

static jacobian jacobian_of(double step, sl_vec grad_u, sl_vec grad_v) {
    return (jacobian){sl_step((sl_vec){1, 0}, step, grad_u), sl_step((sl_vec){0, 1}, step, grad_v)};
}

/* Whether paths have crossed, or are within `margin` of it. */
static inline bool folds(jacobian j, double margin) {
    return !(sl_cross(j.u, j.v) > margin && j.u.x + j.v.y > margin);
}

static inline sl_vec solve(jacobian j, sl_vec right) {
    if (folds(j, SL_NEAR_FOLD))
        return sl_scale(0.5, right);
    return sl_scale(1 / sl_cross(j.u, j.v),
                    (sl_vec){j.v.y * right.x - j.u.y * right.y, j.u.x * right.y - j.v.x * right.x});
}

/* Takes one step. True when that is the last. */
static inline bool improve(const problem *p, search *s, int source, bool outside,
                           double sampled[3][SL_SAMPLED]) {
    const sl_vec residual = sl_step(s->trial, p->step, (sl_vec){sampled[0][0], sampled[0][1]});
    const double size = sl_norm(residual);
    if (p->singular) { /* damped steps alone, which unlike Newton's vary smoothly with u */
        s->best = s->trial = sl_step(s->trial, -0.3, residual);
        return false;
    }
    if (!(size < s->least)) {
        s->trial = sl_mix(s->best, s->trial, 0.3);
        return sl_norm(sl_sub(s->trial, s->best)) < 10 * p->tolerance;
    }
    const sl_inverse inverse = p->transport->walker.triangles[source].inverse;
    s->slope =
        jacobian_of(outside ? 0 : p->step,
                    sl_step(sl_scale(sampled[1][0], inverse.xi), sampled[2][0], inverse.eta),
                    sl_step(sl_scale(sampled[1][1], inverse.xi), sampled[2][1], inverse.eta));
    s->least = size;
    s->best = s->trial;
    s->trial = sl_sub(s->trial, solve(s->slope, residual));
    if (size < p->tolerance)
        s->best = s->trial;
    return size < p->tolerance;
}

static bool iterate(const problem *p, int count, search *searches, sl_cursor *cursor) {
    const sl_transport *transport = p->transport;
    search *active[SL_MAX_POINTS];
    sl_vec from[SL_MAX_POINTS];
    sl_batch at;
    sl_entries entries;
    double sampled[SL_MAX_POINTS][3][SL_SAMPLED];
    for (int i = 0; i < count; i++)
        active[i] = &searches[i];
    for (int iteration = 0; count > 0 && iteration < MOST_ITERATIONS; iteration++) {
        at.count = count;
        for (int i = 0; i < count; i++) {
            from[i] = active[i]->from;
            at.x[i] = from[i].x + active[i]->trial.x;
            at.y[i] = from[i].y + active[i]->trial.y;
        }
        if (!sl_walk_batch(&transport->walker, p->triangle, from, cursor, &at, &entries))
            return false;
        transport->space->kernels->differentiate(transport->sampler.degree, transport->monomials,
                                                 &at, sampled);
        int left = 0;
        for (int i = 0, entry = 0; i < count; i++) {
            const bool outside = entry < entries.count && entries.point[entry] == i;
            entry += outside;
            if (!improve(p, active[i], (int)at.triangle[i], outside, sampled[i]))
                active[left++] = active[i];
        }
        count = left;
    }
    return true;
}

static bool is_within_reach(const sl_transport *transport, double step, double least, int t) {
    for (int i = 0; i < transport->singularity_count; i++) {
        const sl_singularity *s = &transport->singularities[i];
        const double reach = sl_min(2 * step * s->jump, 0.12 * sqrt(transport->space->total_area));
        for (int side = 3 * t; side < 3 * t + 3; side++)
            if (sl_norm(sl_sub(sl_side_start(transport->space->mesh, side), s->point)) <=
                sl_max(reach, least))
                return true;
    }
    return false;
}

bool sl_is_beside_singularity(const sl_transport *transport, double step, int t) {
    return is_within_reach(transport, step, 0, t);
}

bool sl_transport_is_thorough(const sl_transport *transport, int t) {
    const double steps = 2.5, sizes = 2;
    return transport->tolerance <= 1e-12 ||
           (transport->tolerance < 1e-5 && transport->singularity_count &&
            is_within_reach(transport, steps * transport->step,
                            sizes * sqrt(transport->space->area[t]), t));
}

bool sl_transport_check_step(sl_transport *transport, const double *velocity, double step) {
    const sl_space *space = transport->space;
    transport->lost = -1;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        sl_vec gradients[2][SL_CHUNK];
        for (int d = 0; d < 2; d++)
            sl_chunk_mean_gradients(space, chunk, velocity + sl_at(space, d, 0), gradients[d]);
        for (int i = 0; i < chunk.count; i++)
            if (folds(jacobian_of(step, gradients[0][i], gradients[1][i]), 0) &&
                !sl_is_beside_singularity(transport, step, chunk.first + i))
                sl_transport_lose(transport, chunk.first + i);
    }
    return sl_transport_conclude(transport);
}

static void start_at_points(const problem *p, sl_newton *newton, sl_batch *at, sl_vec *from) {
    const sl_rule *rule = sl_transport_rule(p->transport, p->triangle);
    const sl_frame frame = sl_triangle_frame(p->transport->space->mesh, p->triangle);
    at->count = rule->count;
    const int64_t t = p->triangle;
#pragma omp simd
    for (int q = 0; q < rule->count; q++) {
        const double xi = at->xi[q] = rule->xi[q], eta = at->eta[q] = rule->eta[q];
        from[q].x = at->x[q] = newton->from_x[q] = xi * frame.e1.x + eta * frame.e2.x;
        from[q].y = at->y[q] = newton->from_y[q] = xi * frame.e1.y + eta * frame.e2.y;
        at->triangle[q] = t;
    }
    for (int q = rule->count; q < sl_padded(rule->count); q++) {
        at->xi[q] = at->eta[q] = at->x[q] = at->y[q] = newton->from_x[q] = newton->from_y[q] = 0;
        at->triangle[q] = t;
    }
}

/* Short paths seldom need a guard, so all take plain steps together, from the points themselves.
 * False unless all arrive. */
static bool step_plainly(const problem *p, sl_vec *paths) {
    const sl_space *space = p->transport->space;
    sl_vec from[SL_MAX_POINTS];
    sl_cursor cursor = {p->triangle, {0, 0}};
    sl_newton newton;
    sl_batch at;
    sl_entries entries;
    newton.degree = space->degree;
    newton.monomials = p->transport->monomials;
    newton.inverse = p->transport->walker.inverse;
    newton.step = p->step;
    start_at_points(p, &newton, &at, from);
    space->kernels->newton_step(&newton, &at);
    for (int step = 0; step < MOST_PLAIN_STEPS; step++) {
        if (!sl_walk_batch(&p->transport->walker, p->triangle, from, &cursor, &at, &entries) ||
            entries.count)
            return false;
        space->kernels->newton_step(&newton, &at);
        bool arrived = true;
        for (int q = 0; q < at.count; q++) {
            if (!(newton.square[q] < 0.01 * space->area[p->triangle]))
                return false;
            arrived &= newton.square[q] < p->tolerance * p->tolerance;
            paths[q] = (sl_vec){at.x[q] - newton.from_x[q], at.y[q] - newton.from_y[q]};
        }
        if (arrived)
            return true;
    }
    return false;
}

/* The centroid's foot, and the Jacobian there, give the first guess of all the others. */
static bool guess_from_centroid(const problem *p, sl_vec mean_path, sl_cursor *cursor,
                                search *searches) {
    const sl_space *space = p->transport->space;
    const sl_rule *rule = sl_transport_rule(p->transport, p->triangle);
    const sl_frame frame = sl_triangle_frame(space->mesh, p->triangle);
    search centre = {.from = sl_frame_offset(frame, (sl_vec){1.0 / 3, 1.0 / 3}),
                     .trial = mean_path,
                     .least = INFINITY};
    problem rough = *p;
    rough.tolerance = 1e-2 * sqrt(space->area[p->triangle]);
    if (!iterate(&rough, 1, &centre, cursor))
        return false;
    for (int q = 0; q < rule->count; q++) {
        const sl_vec from = sl_frame_offset(frame, sl_rule_point(rule, q)),
                     offset = sl_sub(from, centre.from);

        searches[q] = (search){
            .from = from,
            .trial = folds(centre.slope, 0.2)
                         ? centre.best
                         : sl_add(centre.best, sl_sub(solve(centre.slope, offset), offset)),
            .least = INFINITY};
    }
    return true;
}

/* The step that follows a residual leaves about its square. */
static bool find_in_triangle(const sl_transport *transport, const double *velocity, double step,
                             int t, sl_vec *paths) {
    const sl_space *space = transport->space;
    const sl_rule *rule = sl_transport_rule(transport, t);
    const double size = sqrt(space->area[t]);
    const problem p = {transport, step, sl_max(1e-5, 0.2 * sqrt(transport->tolerance)) * size, t,
                       sl_is_beside_singularity(transport, step, t)};
    const sl_vec mean_path =
        sl_scale(-step, (sl_vec){velocity[sl_at(space, 0, t)], velocity[sl_at(space, 1, t)]});
    if (!p.singular && !sl_transport_is_thorough(transport, t) &&
        sl_norm(mean_path) < SHORT_PATH * size && step_plainly(&p, paths))
        return true;
    search searches[SL_MAX_POINTS];
    sl_cursor cursor = {t, {0, 0}};
    if (!guess_from_centroid(&p, mean_path, &cursor, searches) ||
        !iterate(&p, rule->count, searches, &cursor))
        return false;
    double doubtful = 0; /* the share of the triangle */
    for (int q = 0; q < rule->count; q++) {
        if (!(searches[q].least < size))
            doubtful = 1;
        if (searches[q].least > 0.05 * size || folds(searches[q].slope, 0))
            doubtful += rule->weight[q];
        paths[q] = searches[q].best;
    }
    return p.singular || doubtful < 0.5;
}

bool sl_transport_find_feet(sl_transport *transport, const double *velocity, double step,
                            sl_vec *paths) {
    if (!sl_transport_check_step(transport, velocity, step))
        return false;
    sl_sampler_load_vector(&transport->sampler, velocity);
    if (!sl_transport_take_sampler(transport, &transport->sampler))
        return false;
    sl_queue queue;
    sl_queue_fill(&queue, transport->space->triangles);
#pragma omp parallel
    for (int t, end; sl_queue_take(&queue, &t, &end);)
        for (; t < end; t++)
            if (sl_transport_skips(transport, t) ||
                !find_in_triangle(transport, velocity, step, t,
                                  paths + (ptrdiff_t)t * transport->rule.count))
                sl_transport_lose(transport, t);
    return sl_transport_conclude(transport);
}
