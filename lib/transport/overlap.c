/* Stable transport: the projection of the carried field is integrated piece by piece, over the
 * parts of a triangle whose feet lie in one source triangle.
 *
 * The pieces come from the straight triangle between the feet of the corners. Inside each, the
 * source's polynomial is evaluated at the true, curved foot. Where the two differ too much, the
 * triangle is first cut into four, again and again. A triangle whose paths are short needs none of
 * this; see unclipped.h. */
#include "transport/target.h"

#include "base/queue.h"
#include "mesh/curve.h"
#include "mesh/refine.h"
#include "transport/unclipped.h"

enum { DEEPEST_CUT = 5, DEEPEST_CUT_FOR_FLUX = 2, PROBE_ORDER = 3, PROBES = 10, PROBE_ROOM = 16 };

/* The bend is also bounded against the paths' length, since in short steps it is an error of the
 * upwind flux. */
#define BEND_PER_PATH 0.1
#define SHORT_PATH 0.3 /* in reference coordinates */

typedef struct {
    sl_target target;
    sl_displacement displacement;
    sl_cover cover;
    sl_vec lattice[PROBES];
    double shortest_path; /* paths shorter than this count as this long */
    bool thorough;
    bool straightened; /* a curved triangle's paths are short; see move_of_curved */
} cutter;

typedef struct {
    sl_vec corners[3], feet[3];
    sl_vec bends[PROBES];
    double bend, path; /* the largest of each */
} image;

/* The image is clipped against the straight mesh. So while the paths of a curved triangle are
 * short, they are taken back through its map: fluid that follows the curve then follows the chord,
 * and a thin layer that enters is a piece by itself. Long paths go from the straight point to the
 * true foot. */
static sl_vec move_of_curved(const cutter *c, sl_vec point, sl_bent bent, sl_vec path) {
    const sl_target *job = &c->target;
    if (!c->straightened)
        return sl_add(path, sl_frame_offset(job->frame, sl_sub(bent.point, point)));
    return sl_frame_offset(
        job->frame,
        sl_inverse_apply(sl_frame_invert((sl_frame){point, bent.by_xi, bent.by_eta}),
                         sl_inverse_apply(job->transport->space->inverse[job->triangle], path)));
}

static void trace_image(const cutter *c, sl_frame cell, image *im) {
    static const int corner_probes[] = {0, PROBE_ORDER, PROBES - 1};
    const sl_target *job = &c->target;
    const sl_space *space = job->transport->space;
    sl_vec points[PROBES], moved[PROBES];
    sl_bent bent[PROBES];
    double xi[PROBE_ROOM] = {0}, eta[PROBE_ROOM] = {0}, dx[PROBE_ROOM], dy[PROBE_ROOM];
    for (int i = 0; i < PROBES; i++) {
        bent[i].point = points[i] = sl_frame_point(cell, c->lattice[i]);
        if (job->cell)
            bent[i] = sl_bend(space->mesh, job->triangle, points[i]);
        xi[i] = bent[i].point.x;
        eta[i] = bent[i].point.y;
    }
    space->kernels->displace(job->integral.displacement, PROBES, xi, eta, dx, dy);
    for (int i = 0; i < PROBES; i++) {
        moved[i] = (sl_vec){dx[i], dy[i]};
        if (job->cell)
            moved[i] = move_of_curved(c, points[i], bent[i], moved[i]);
    }
    for (int k = 0; k < 3; k++) {
        im->corners[k] = sl_frame_offset(job->frame, points[corner_probes[k]]);
        im->feet[k] = sl_add(im->corners[k], moved[corner_probes[k]]);
    }
    const sl_frame straight = {moved[0], sl_sub(moved[PROBE_ORDER], moved[0]),
                               sl_sub(moved[PROBES - 1], moved[0])};
    double bend = 0, path = 0;
    for (int i = 0; i < PROBES; i++) {
        im->bends[i] = sl_sub(moved[i], sl_frame_point(straight, c->lattice[i]));
        bend = sl_max(bend, sl_dot(im->bends[i], im->bends[i]));
        path = sl_max(path, sl_dot(moved[i], moved[i]));
    }
    im->bend = sqrt(bend);
    im->path = sqrt(path);
}

/* In units of the triangle's size over (p+1)^2. */
static double damped_bend(const cutter *c, int t) {
    return c->thorough ? 0 : sl_damping_on(c->target.transport, t);
}

/* Whether the feet stay near enough to the triangle whose polynomial they meet. */
static bool stays_near(const cutter *c, const image *im, int source) {
    const sl_space *space = c->target.transport->space;
    const double allowed =
        (SL_BEND_PER_SIZE + damped_bend(c, source)) / (space->modes * space->modes);
    if (im->bend * im->bend * sl_steepness(c->target.transport, source) <= allowed * allowed)
        return true;
    double most = 0;
    for (int i = 0; i < PROBES; i++)
        most = sl_max(most, sl_barycentric_size(sl_inverse_apply(
                                c->target.transport->walker.inverse[source], im->bends[i])));
    return most <= allowed;
}

static bool keeps_flux(const cutter *c, const image *im) {
    const sl_space *space = c->target.transport->space;
    const int t = c->target.triangle;
    return im->bend <= BEND_PER_PATH * sl_max(im->path, c->shortest_path) +
                           damped_bend(c, t) / (space->modes * space->modes *
                                                sqrt(sl_steepness(c->target.transport, t)));
}

static bool integrate_part(cutter *c, sl_frame cell, sl_polygon *polygon, const sl_cursor *source) {
    for (int i = 0; i < polygon->count; i++)
        polygon->corners[i] = sl_frame_point(cell, polygon->corners[i]);
    return sl_target_integrate(&c->target, polygon, source);
}

static bool find_cover(cutter *c, const image *im, int depth) {
    const sl_transport *transport = c->target.transport;
    if (depth < DEEPEST_CUT_FOR_FLUX &&
        !(keeps_flux(c, im) && stays_near(c, im, c->target.triangle)))
        return false;
    if (!sl_cover_find(&transport->walker, c->target.triangle, im->corners, im->feet, &c->cover))
        return false;
    for (int i = 0; i < c->cover.piece_count; i++)
        if (c->cover.pieces[i].polygon.count &&
            !stays_near(c, im, c->cover.pieces[i].source.triangle))
            return false;
    return true;
}

static bool integrate_cell(cutter *c, sl_frame cell, int depth) {
    sl_cover *cover = &c->cover;
    image im;
    bool ok = true;

    trace_image(c, cell, &im);
    if (find_cover(c, &im, depth)) {
        for (int i = 0; ok && i < cover->piece_count; i++)
            ok = integrate_part(c, cell, &cover->pieces[i].polygon, &cover->pieces[i].source);
        for (int i = 0; ok && i < cover->gap_count; i++)
            ok = integrate_part(c, cell, &cover->gaps[i], NULL);
        return ok;
    }
    if (depth == DEEPEST_CUT) {
        sl_polygon_whole(cover->gaps);
        return integrate_part(c, cell, cover->gaps, NULL);
    }
    for (int quarter = 0; ok && quarter < 4; quarter++) {
        const sl_frame part = sl_lattice_frame(2, quarter);
        ok = integrate_cell(c,
                            (sl_frame){sl_frame_point(cell, part.origin),
                                       sl_frame_offset(cell, part.e1),
                                       sl_frame_offset(cell, part.e2)},
                            depth + 1);
    }
    return ok;
}

static void fit_displacement(const sl_transport *transport, int t, const sl_vec *paths,
                             sl_displacement *displacement) {
    double components[2][SL_MAX_POINTS];
    for (int q = 0; q < transport->rule.count; q++) {
        components[0][q] = paths[q].x;
        components[1][q] = paths[q].y;
    }
    displacement->degree = transport->space->degree;
    transport->space->kernels->multiply(sl_transport_fit(transport, t), 2, components[0],
                                        SL_MAX_POINTS, displacement->coefficients);
}

static bool carry_to(cutter *c, int t, const sl_vec *paths) {
    const sl_transport *transport = c->target.transport;
    fit_displacement(transport, t, paths, &c->displacement);
    if (!isfinite(c->displacement.coefficients[0] +
                  c->displacement.coefficients[transport->from_points.columns]))
        return false;
    c->thorough = sl_transport_is_thorough(transport, t);
    const sl_carriage outcome =
        c->thorough ? SL_NEEDS_CLIPPING
                    : sl_carry_unclipped(transport, c->target.cargo, t, &c->displacement);
    if (outcome != SL_NEEDS_CLIPPING)
        return outcome == SL_CARRIED;
    sl_target_open(&c->target, t, &c->displacement);
    c->straightened = c->target.cell;
    for (int q = 0; c->straightened && q < transport->rule.count; q++)
        c->straightened =
            sl_norm(sl_inverse_apply(transport->space->inverse[t], paths[q])) < SHORT_PATH;
    if (!integrate_cell(c, sl_lattice_frame(1, 0), 0))
        return false;
    sl_target_close(&c->target);
    return true;
}

static double longest_path(const sl_transport *transport, const sl_vec *paths) {
    double most = 0;
#pragma omp parallel for reduction(max : most)
    for (size_t i = 0; i < transport->points; i++)
        most = sl_max(most, sl_dot(paths[i], paths[i]));
    return sqrt(sl_ranks_most(transport->space->ranks, most));
}

bool sl_carry_by_overlap(sl_transport *transport, const sl_vec *paths, const sl_cargo *cargo) {
    const double shortest_path = 0.2 * longest_path(transport, paths);
    sl_cargo extended = *cargo;
    transport->lost = -1;
    if (!sl_halo_extend(&transport->halo, transport->space->stride, cargo->count, cargo->from,
                        extended.from) ||
        !sl_unclipped_load(transport, &extended)) {
        transport->setback = SL_HALO_TOO_LARGE;
        return false;
    }
    sl_queue queue;
    sl_queue_fill(&queue, transport->space->triangles);
#pragma omp parallel
    {
        cutter c;
        sl_target_prepare(&c.target, transport, &extended);
        sl_lattice_points(PROBE_ORDER, c.lattice);
        c.shortest_path = shortest_path;
        for (int t, end; sl_queue_take(&queue, &t, &end);)
            for (; t < end; t++)
                if (sl_transport_skips(transport, t) ||
                    !carry_to(&c, t, paths + (ptrdiff_t)t * transport->rule.count))
                    sl_transport_lose(transport, t);
    }
    return sl_transport_conclude(transport);
}
