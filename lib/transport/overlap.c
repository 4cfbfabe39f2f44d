/* Stable transport: the projection of the carried field is integrated piece by piece, over the
 * parts of a triangle whose feet lie in one source triangle.
 *
 * The pieces come from the straight triangle between the feet of the corners. Inside each, the
 * source's polynomial is evaluated at the true, curved foot. Where the two differ too much, the
 * triangle is first cut into four, again and again. */
#include "transport/cover.h"
#include "transport/transport.h"

#include "mesh/refine.h"

#include <string.h>

enum { DEEPEST_CUT = 5, DEEPEST_CUT_FOR_FLUX = 2, PROBE_ORDER = 3, PROBES = 10 };

/* The bend is the largest distance of a true foot from the straight image. It is bounded against
 * the source's size over (p+1)^2, since beyond that a polynomial grows fast outside its triangle;
 * and against the paths' length, since in short steps it is an error of the upwind flux. */
#define BEND_PER_SIZE 0.7
#define BEND_PER_PATH 0.1

typedef struct {
    const sl_transport *transport;
    const sl_cargo *cargo;
    int triangle;
    sl_frame frame;
    double shortest_path; /* paths shorter than this count as this long */
    double displacement[2 * SL_MAX_BASIS];
    sl_piece_integral integral;
    sl_cover cover;
    _Alignas(64) double sums[SL_MAX_CARRIED * SL_MAX_BASIS * SL_SUM_LANES];
} target;

static sl_vec in_triangle(sl_frame cell, sl_vec point) {
    return sl_add(cell.origin, sl_frame_offset(cell, point));
}

static sl_frame compose(sl_frame cell, sl_frame part) {
    return (sl_frame){in_triangle(cell, part.origin), sl_frame_offset(cell, part.e1),
                      sl_frame_offset(cell, part.e2)};
}

static sl_vec displacement_at(const target *job, const double *basis) {
    sl_vec sum = {0, 0};
    for (int n = 0; n < sl_basis_count(sl_displacement_degree(job->integral.degree)); n++)
        sum = sl_step(sum, basis[n],
                      (sl_vec){job->integral.displacement[0][n], job->integral.displacement[1][n]});
    return sum;
}

static void integrate_piece(target *job, sl_frame cell, const sl_cover_piece *found) {
    const sl_polygon *polygon = &found->polygon;
    const sl_inverse inverse = job->transport->walker.triangles[found->source.triangle].inverse;
    sl_piece piece;
    piece.corner_count = polygon->count < SL_MAX_POLYGON ? polygon->count : SL_MAX_POLYGON;
    for (int i = 0, k = sl_polygon_apex(polygon); i < piece.corner_count;
         i++, k = k + 1 < polygon->count ? k + 1 : 0)
        piece.corners[i] = in_triangle(cell, polygon->corners[k]);
    piece.source = found->source.triangle;
    piece.inverse = inverse;
    piece.to_source = (sl_frame){sl_inverse_apply(inverse, found->source.shift),
                                 sl_inverse_apply(inverse, job->frame.e1),
                                 sl_inverse_apply(inverse, job->frame.e2)};
    job->transport->space->kernels->integrate_piece(&job->integral, &piece);
}

/* Follows the path of each quadrature point of a part of the triangle, as gauss.c does. */
static bool integrate_pointwise(target *job, sl_frame part) {
    enum { MOST = 56 };
    const sl_space *space = job->transport->space;
    const sl_rule *rule = job->integral.rule;
    const sl_cargo *cargo = job->cargo;
    sl_vec points[MOST] = {{0, 0}}, at_feet[MOST];
    sl_foot feet[MOST];
    double basis[MOST][SL_MAX_BASIS], source[MOST][SL_MAX_BASIS], values[SL_MAX_CARRIED][MOST],
        moments[SL_MAX_CARRIED * SL_MAX_BASIS];
    for (int q = 0; q < rule->count; q++)
        points[q] = in_triangle(part, sl_rule_point(rule, q));
    memset(basis, 0, (size_t)rule->count * sizeof *basis);
    space->kernels->tabulate(sl_displacement_degree(space->degree), rule->count, points, basis);
    for (int q = 0; q < rule->count; q++) {
        const sl_vec from = sl_frame_offset(job->frame, points[q]);
        sl_cursor cursor;
        if (!sl_walk(&job->transport->walker, job->triangle, from,
                     sl_add(from, displacement_at(job, basis[q])), &cursor, &feet[q]))
            return false;
        at_feet[q] = feet[q].at.reference;
    }
    memset(source, 0, (size_t)rule->count * sizeof *source);
    space->kernels->tabulate(space->degree, rule->count, at_feet, source);
    for (int q = 0; q < rule->count; q++) {
        double carried[SL_MAX_CARRIED];
        for (int f = 0; f < cargo->count; f++)
            carried[f] = space->kernels->dot(1, space->stride, NULL, source[q],
                                             cargo->from[f] + sl_at(space, 0, feet[q].at.triangle));
        sl_cargo_enter(cargo, space, (sl_location){job->triangle, points[q]}, &feet[q], carried);
        for (int f = 0; f < cargo->count; f++)
            values[f][q] = sl_cross(part.e1, part.e2) * rule->weight[q] * carried[f];
    }
    space->kernels->multiply(&(sl_matrix){rule->count, SL_MAX_BASIS, basis[0]}, cargo->count,
                             values[0], MOST, moments);
    for (int f = 0; f < cargo->count; f++)
        for (int n = 0; n < space->count; n++)
            job->sums[(f * space->count + n) * SL_SUM_LANES] += moments[f * SL_MAX_BASIS + n];
    return true;
}

static bool integrate_cover(target *job, sl_frame cell) {
    const sl_cover *cover = &job->cover;
    for (int i = 0; i < cover->piece_count; i++)
        if (cover->pieces[i].polygon.count)
            integrate_piece(job, cell, &cover->pieces[i]);
    for (const sl_polygon *gap = cover->gaps; gap < cover->gaps + cover->gap_count; gap++)
        for (int k = 1, apex = sl_polygon_apex(gap); k + 1 < gap->count; k++) {
            const sl_vec a = gap->corners[apex], b = gap->corners[(apex + k) % gap->count],
                         c = gap->corners[(apex + k + 1) % gap->count];
            if (!integrate_pointwise(job, compose(cell, (sl_frame){a, sl_sub(b, a), sl_sub(c, a)})))
                return false;
        }
    return true;
}

typedef struct {
    sl_vec corners[3], feet[3];
    sl_vec bends[PROBES];
    double bend, path; /* the largest of each */
} image;

static void trace_image(const target *job, sl_frame cell, image *im) {
    static const int corner_probes[] = {0, PROBE_ORDER, PROBES - 1};
    const sl_space *space = job->transport->space;
    sl_vec lattice[PROBES], points[PROBES], moved[PROBES];
    double basis[PROBES][SL_MAX_BASIS];
    sl_lattice_points(PROBE_ORDER, lattice);
    for (int i = 0; i < PROBES; i++)
        points[i] = in_triangle(cell, lattice[i]);
    space->kernels->tabulate(sl_displacement_degree(space->degree), PROBES, points, basis);
    for (int i = 0; i < PROBES; i++)
        moved[i] = displacement_at(job, basis[i]);
    for (int k = 0; k < 3; k++) {
        im->corners[k] = sl_frame_offset(job->frame, points[corner_probes[k]]);
        im->feet[k] = sl_add(im->corners[k], moved[corner_probes[k]]);
    }
    const sl_frame straight = {moved[0], sl_sub(moved[PROBE_ORDER], moved[0]),
                               sl_sub(moved[PROBES - 1], moved[0])};
    double bend = 0, path = 0;
    for (int i = 0; i < PROBES; i++) {
        im->bends[i] = sl_sub(moved[i], in_triangle(straight, lattice[i]));
        bend = sl_max(bend, sl_dot(im->bends[i], im->bends[i]));
        path = sl_max(path, sl_dot(moved[i], moved[i]));
    }
    im->bend = sqrt(bend);
    im->path = sl_max(sqrt(path), job->shortest_path);
}

/* Whether the feet stay near enough to the triangle whose polynomial they meet. */
static bool stays_near(const target *job, const image *im, int source) {
    const sl_inverse inverse = job->transport->walker.triangles[source].inverse;
    const int modes = job->transport->space->modes;
    double most = 0;
    for (int i = 0; i < PROBES; i++) {
        const sl_vec bend = sl_inverse_apply(inverse, im->bends[i]);
        most = sl_max(most, sl_max(sl_max(fabs(bend.x), fabs(bend.y)), fabs(bend.x + bend.y)));
    }
    return most * modes * modes <= BEND_PER_SIZE;
}

static bool integrate_cell(target *job, sl_frame cell, int depth) {
    image im;
    trace_image(job, cell, &im);
    bool straight = depth >= DEEPEST_CUT_FOR_FLUX ||
                    (im.bend <= BEND_PER_PATH * im.path && stays_near(job, &im, job->triangle));
    straight = straight && sl_cover_find(&job->transport->walker, job->triangle, im.corners,
                                         im.feet, &job->cover);
    for (int i = 0; straight && i < job->cover.piece_count; i++)
        straight = !job->cover.pieces[i].polygon.count ||
                   stays_near(job, &im, job->cover.pieces[i].source.triangle);
    if (straight)
        return integrate_cover(job, cell);
    if (depth == DEEPEST_CUT)
        return integrate_pointwise(job, cell);
    for (int quarter = 0; quarter < 4; quarter++)
        if (!integrate_cell(job, compose(cell, sl_lattice_frame(2, quarter)), depth + 1))
            return false;
    return true;
}

static bool carry_to(target *job, int t, const sl_vec *paths) {
    const sl_transport *transport = job->transport;
    const sl_space *space = transport->space;
    double components[2][SL_MAX_POINTS];
    for (int q = 0; q < transport->rule.count; q++) {
        if (!isfinite(paths[q].x + paths[q].y))
            return false;
        components[0][q] = paths[q].x;
        components[1][q] = paths[q].y;
    }
    space->kernels->multiply(&transport->from_points, 2, components[0], SL_MAX_POINTS,
                             job->displacement);
    job->triangle = t;
    job->frame = sl_triangle_frame(space->mesh, t);
    memset(job->sums, 0,
           (size_t)(job->cargo->count * space->count) * SL_SUM_LANES * sizeof(double));
    if (!integrate_cell(job, sl_lattice_frame(1, 0), 0))
        return false;
    const double *s = job->sums;
    for (int f = 0; f < job->cargo->count; f++) {
        double projection[SL_MAX_BASIS] = {0};
        for (int n = 0; n < space->count; n++, s += SL_SUM_LANES)
            projection[n] = ((s[0] + s[2]) + (s[4] + s[6])) + ((s[1] + s[3]) + (s[5] + s[7]));
        sl_cargo_deliver(job->cargo, space, f, t, projection);
    }
    return true;
}

static double longest_path(const sl_transport *transport, const sl_vec *paths) {
    double most = 0;
#pragma omp parallel for reduction(max : most)
    for (size_t i = 0; i < transport->points; i++)
        most = sl_max(most, sl_dot(paths[i], paths[i]));
    return sqrt(most);
}

bool sl_carry_by_overlap(sl_transport *transport, const sl_vec *paths, const sl_cargo *cargo) {
    const sl_space *space = transport->space;
    const double shortest_path = 0.2 * longest_path(transport, paths);
    transport->lost = -1;
#pragma omp parallel
    {
        target job;
        job.transport = transport;
        job.cargo = cargo;
        job.shortest_path = shortest_path;
        job.integral = (sl_piece_integral){
            space->degree,
            cargo->count,
            &transport->piece_rule,
            cargo->from,
            {job.displacement, job.displacement + transport->from_points.columns},
            job.sums};
#pragma omp for schedule(dynamic, SL_CHUNK)
        for (int t = 0; t < space->triangles; t++)
            if (sl_transport_skips(transport, t) ||
                !carry_to(&job, t, paths + (ptrdiff_t)t * transport->rule.count))
                sl_transport_lose(transport, t);
    }
    return transport->lost < 0;
}
