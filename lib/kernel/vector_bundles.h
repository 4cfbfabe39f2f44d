/* Vector kernels of the transport along short paths. The lanes run over the fields, so each point
 * may have a triangle of its own. The last few fields take two lanes each, for two points at once.
 */
#ifndef SL_KERNEL_VECTOR_BUNDLES_H
#define SL_KERNEL_VECTOR_BUNDLES_H

#include "kernel/slots.h"
#include "kernel/vector_points.h"

enum { POINT_TILE = 8, SLOT_TILE = 8 }; /* sums that are kept in registers */
enum { GROUP = 64, CACHED_SLOTS = 18 }; /* the tables of so many points and slots fit the cache */
enum { TRIANGLES_AHEAD = 3 };           /* few, so that those of many fields fit the cache too */

static const double POINT_NUMBERS[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

static void place_strip(const sl_patch_rule *rule, int count, const sl_strip_patch *patch,
                        sl_rule *points) {
    const sl_strip_patch p = *patch;
    const double c[] = {p.depth[0], p.depth[1], p.depth[2], p.depth[3]};
    const int first = points->count;
    for (int q = 0; q < count; q += LANES) {
        const lanes tau = load(rule->t + q), length = 1 - tau * (p.before + p.after),
                    over = 1 / length;
        lanes bounds[2];
        UNROLL for (int i = 0; i < 2; i++) bounds[i] =
            p.bounds[i].base +
            p.bounds[i].sign * over * at_least(p.bounds[i].outer + tau * p.bounds[i].slope, 0);
        const lanes from = at_least(bounds[0], p.entering.low),
                    span = at_least(-at_least(-bounds[1], -p.entering.high) - from, 0),
                    s = from + span * load(rule->s + q),
                    depth = at_least(c[0] + s * (c[1] + s * (c[2] + s * c[3])), 0),
                    tilt = tau * (c[1] + s * (2 * c[2] + 3 * c[3] * s)),
                    drift = p.before - s * (p.before + p.after), along = s + tau * drift;
        store(points->xi + first + q,
              p.side.origin.x + along * p.side.e1.x + tau * depth * p.side.e2.x);
        store(points->eta + first + q,
              p.side.origin.y + along * p.side.e1.y + tau * depth * p.side.e2.y);
        store(points->weight + first + q,
              load(rule->weight + q) * span * at_least(length * depth - drift * tilt, 0));
    }
    points->count = first + count;
}

/* The slots of the basis at a vector's points. */
typedef lanes slot_table[SL_MAX_BASIS + 1];

/* The lanes that each field has, in the vector that starts with field f. */
INLINE int share_of(const sl_bundle *bundle, int f) {
    return 2 * (bundle->count - f) <= LANES ? 2 : 1;
}

/* At so many points from q on. */
INLINE lanes slot_in(int share, slot_table *table, ptrdiff_t n, int q) {
    const double *slot = (const double *)&table[q / LANES][n] + q % LANES;
    return share == 1 ? splat(*slot) : splat_pair(slot);
}

/* By the points' own numbers. */
typedef struct {
    _Alignas(64) int64_t owners[SL_MAX_POINTS + 2 * LANES];
    double xi[SL_MAX_POINTS + LANES], eta[SL_MAX_POINTS + LANES]; /* of those that were followed */
} foot_list;

/* The owner of a point after the plain ones is its source. The rest of their tiles have the
 * triangle itself. */
INLINE void list_feet(const sl_point_integral *job, foot_list *feet) {
    int64_t *owners = feet->owners;
    const int64_t home = job->triangle;
    UNROLL for (int i = 0; i < POINT_TILE; i++) owners[job->plain / POINT_TILE * POINT_TILE + i] =
        home;
    for (int q = job->plain, i = 0; q < job->followed; q += LANES, i += LANES) {
        *(integers *)(owners + q) = *(const integers *)(job->feet.triangle + i);
        store(feet->xi + q, load(job->feet.xi + i));
        store(feet->eta + q, load(job->feet.eta + i));
    }
    for (int r = 0, start = job->followed; r < job->run_count; start = job->runs[r++].end)
        for (int q = start; q < job->runs[r].end; q += LANES)
            *(integers *)(owners + q) = (integers){0} + job->runs[r].triangle;
    UNROLL for (int i = 0; i < POINT_TILE; i++) owners[job->points.count + i] = home;
}

#define REAL double
#define VECTOR lanes
#define PACK 1
#define NAMED(name) name##_doubles
#include "kernel/bundles.inc"

#define REAL float
#define VECTOR floats
#define PACK 2
#define NAMED(name) name##_floats
#include "kernel/basis.inc"
#include "kernel/bundles.inc"

static void interleave(const sl_bundle *bundle, const double *const *fields, int t) {
    (bundle->single ? interleave_floats : interleave_doubles)(bundle, fields, t);
}

static void integrate_points(const sl_point_integral *job, double *moments) {
    (job->bundle->single ? integrate_points_floats : integrate_points_doubles)(job, moments);
}

static void deliver(const sl_delivery *delivery, const sl_projections *projections) {
    const sl_delivery d = *delivery;
    const double *values = projections->values;
    const int ahead = TRIANGLES_AHEAD * d.stride;
    for (int f = 0, count = projections->count; f < count; f++, values += projections->apart) {
        const double *from = d.from ? d.from[f] + d.at : NULL;
        double *to = d.to[f] + d.at;
        for (int n = 0; n < d.stride; n += LANES) {
            sl_ask_ahead(to + n, ahead);
            sl_ask_ahead((from ? from : to) + n, ahead);
            store(to + n, d.keep * load_if(d.keep != 0, to, n) +
                              d.weight * (load_if(from != NULL, from, n) + load(values + n)));
        }
    }
}

#endif
