/* Stable transport: the projection of the carried field is integrated piece by piece, over the
 * parts of a triangle whose feet lie in one source triangle.
 *
 * The pieces come from the straight triangle between the feet of the corners. Inside each, the
 * source's polynomial is evaluated at the true, curved foot. Where the two differ too much, the
 * triangle is first cut into four, again and again. */
#include "transport/target.h"

#include "mesh/curve.h"
#include "mesh/refine.h"
#include "space/dense.h"

#include <string.h>

enum { DEEPEST_CUT = 5, DEEPEST_CUT_FOR_FLUX = 2, PROBE_ORDER = 3, PROBES = 10 };

/* The bend is the largest distance of a true foot from the straight image. It is bounded against
 * the source's size over (p+1)^2, since beyond that a polynomial grows fast outside its triangle;
 * and against the paths' length, since in short steps it is an error of the upwind flux. */
#define BEND_PER_SIZE 0.7
#define BEND_PER_PATH 0.1
#define SHORT_PATH 0.3 /* in reference coordinates */

static sl_frame compose(sl_frame cell, sl_frame part) {
    return (sl_frame){sl_frame_point(cell, part.origin), sl_frame_offset(cell, part.e1),
                      sl_frame_offset(cell, part.e2)};
}

static void integrate_piece(sl_target *job, sl_frame cell, const sl_cover_piece *found) {
    const sl_polygon *polygon = &found->polygon;
    const sl_inverse inverse = job->transport->walker.triangles[found->source.triangle].inverse;
    sl_piece piece;
    piece.corner_count = polygon->count < SL_MAX_POLYGON ? polygon->count : SL_MAX_POLYGON;
    for (int i = 0, k = sl_polygon_apex(polygon); i < piece.corner_count;
         i++, k = k + 1 < polygon->count ? k + 1 : 0)
        piece.corners[i] = sl_frame_point(cell, polygon->corners[k]);
    piece.source = found->source.triangle;
    piece.inverse = inverse;
    piece.to_source = (sl_frame){sl_inverse_apply(inverse, found->source.shift),
                                 sl_inverse_apply(inverse, job->frame.e1),
                                 sl_inverse_apply(inverse, job->frame.e2)};
    job->transport->space->kernels->integrate_piece(&job->integral, &piece);
}

static bool integrate_fan(sl_target *job, sl_frame cell, const sl_polygon *polygon,
                          const sl_cursor *source) {
    for (int k = 1, apex = sl_polygon_apex(polygon); k + 1 < polygon->count; k++) {
        const sl_vec a = polygon->corners[apex], b = polygon->corners[(apex + k) % polygon->count],
                     c = polygon->corners[(apex + k + 1) % polygon->count];
        if (!sl_target_integrate_points(
                job, compose(cell, (sl_frame){a, sl_sub(b, a), sl_sub(c, a)}), source))
            return false;
    }
    return true;
}

static bool integrate_cover(sl_target *job, sl_frame cell) {
    const sl_cover *cover = &job->cover;
    for (const sl_cover_piece *piece = cover->pieces; piece < cover->pieces + cover->piece_count;
         piece++)
        if (piece->polygon.count && job->cell)
            integrate_fan(job, cell, &piece->polygon, &piece->source);
        else if (piece->polygon.count)
            integrate_piece(job, cell, piece);
    for (const sl_polygon *gap = cover->gaps; gap < cover->gaps + cover->gap_count; gap++)
        if (!integrate_fan(job, cell, gap, NULL))
            return false;
    return true;
}

typedef struct {
    sl_vec corners[3], feet[3];
    sl_vec bends[PROBES];
    double bend, path; /* the largest of each */
} image;

/* The image is clipped against the straight mesh. So while the paths of a curved triangle are
 * short, they are taken back through its map: fluid that follows the curve then follows the chord,
 * and a thin layer that enters is a piece by itself. Long paths go from the straight point to the
 * true foot. */
static sl_vec move_of_curved(const sl_target *job, sl_vec point, sl_bent bent, sl_vec path) {
    const sl_space *space = job->transport->space;
    if (!job->straightened)
        return sl_add(path, sl_frame_offset(job->frame, sl_sub(bent.point, point)));
    return sl_frame_offset(
        job->frame, sl_inverse_apply(sl_frame_invert((sl_frame){point, bent.by_xi, bent.by_eta}),
                                     sl_inverse_apply(space->inverse[job->triangle], path)));
}

static void trace_image(const sl_target *job, sl_frame cell, image *im) {
    static const int corner_probes[] = {0, PROBE_ORDER, PROBES - 1};
    const sl_space *space = job->transport->space;
    sl_vec lattice[PROBES], points[PROBES], moved[PROBES];
    double basis[PROBES][SL_MAX_BASIS];
    sl_lattice_points(PROBE_ORDER, lattice);
    sl_vec true_points[PROBES];
    sl_bent bent[PROBES];
    for (int i = 0; i < PROBES; i++) {
        points[i] = sl_frame_point(cell, lattice[i]);
        bent[i] = job->cell ? sl_bend(space->mesh, job->triangle, points[i])
                            : (sl_bent){.point = points[i]};
        true_points[i] = bent[i].point;
    }
    space->kernels->tabulate(sl_displacement_degree(space->degree), PROBES, true_points, basis);
    for (int i = 0; i < PROBES; i++) {
        moved[i] = sl_target_displacement(job, basis[i]);
        if (job->cell)
            moved[i] = move_of_curved(job, points[i], bent[i], moved[i]);
    }
    for (int k = 0; k < 3; k++) {
        im->corners[k] = sl_frame_offset(job->frame, points[corner_probes[k]]);
        im->feet[k] = sl_add(im->corners[k], moved[corner_probes[k]]);
    }
    const sl_frame straight = {moved[0], sl_sub(moved[PROBE_ORDER], moved[0]),
                               sl_sub(moved[PROBES - 1], moved[0])};
    double bend = 0, path = 0;
    for (int i = 0; i < PROBES; i++) {
        im->bends[i] = sl_sub(moved[i], sl_frame_point(straight, lattice[i]));
        bend = sl_max(bend, sl_dot(im->bends[i], im->bends[i]));
        path = sl_max(path, sl_dot(moved[i], moved[i]));
    }
    im->bend = sqrt(bend);
    im->path = sl_max(sqrt(path), job->shortest_path);
}

/* Whether the feet stay near enough to the triangle whose polynomial they meet. */
static bool stays_near(const sl_target *job, const image *im, int source) {
    const sl_inverse inverse = job->transport->walker.triangles[source].inverse;
    const int modes = job->transport->space->modes;
    double most = 0;
    for (int i = 0; i < PROBES; i++) {
        const sl_vec bend = sl_inverse_apply(inverse, im->bends[i]);
        most = sl_max(most, sl_max(sl_max(fabs(bend.x), fabs(bend.y)), fabs(bend.x + bend.y)));
    }
    return most * modes * modes <= BEND_PER_SIZE;
}

static bool integrate_cell(sl_target *job, sl_frame cell, int depth) {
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
        return sl_target_integrate_points(job, cell, NULL);
    for (int quarter = 0; quarter < 4; quarter++)
        if (!integrate_cell(job, compose(cell, sl_lattice_frame(2, quarter)), depth + 1))
            return false;
    return true;
}

static bool carry_to(sl_target *job, int t, const sl_vec *paths) {
    const sl_transport *transport = job->transport;
    const sl_space *space = transport->space;
    double components[2][SL_MAX_POINTS];
    for (int q = 0; q < transport->rule.count; q++) {
        if (!isfinite(paths[q].x + paths[q].y))
            return false;
        components[0][q] = paths[q].x;
        components[1][q] = paths[q].y;
    }
    space->kernels->multiply(sl_transport_fit(transport, t), 2, components[0], SL_MAX_POINTS,
                             job->displacement);
    job->triangle = t;
    job->cell = sl_cell_of(space, t);
    job->straightened = job->cell;
    for (int q = 0; job->straightened && q < transport->rule.count; q++)
        job->straightened = sl_norm(sl_inverse_apply(space->inverse[t], paths[q])) < SHORT_PATH;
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
        if (job->cell) {
            sl_matrix_apply(space->kernels, &job->cell->inverse_mass, projection);
            space->kernels->combine((size_t)space->stride, 1,
                                    job->cargo->from[f] + sl_at(space, 0, t), 1, projection);
        }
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
        sl_target job;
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
