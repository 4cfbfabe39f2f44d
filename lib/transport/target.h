/* The triangle that overlap.c is filling, and the integrals over its parts that go point by point.
 */
#ifndef SL_TRANSPORT_TARGET_H
#define SL_TRANSPORT_TARGET_H

#include "transport/cover.h"
#include "transport/transport.h"

typedef struct {
    const sl_transport *transport;
    const sl_cargo *cargo;
    int triangle;
    const sl_curved_cell *cell; /* or NULL */
    bool straightened;          /* its paths are short; see overlap.c */
    sl_frame frame;
    double shortest_path; /* paths shorter than this count as this long */
    double displacement[2 * SL_MAX_BASIS];
    sl_piece_integral integral;
    sl_cover cover;
    _Alignas(64) double sums[SL_MAX_CARRIED * SL_MAX_BASIS * SL_SUM_LANES];
} sl_target;

static inline sl_vec sl_frame_point(sl_frame cell, sl_vec point) {
    return sl_add(cell.origin, sl_frame_offset(cell, point));
}

/* From the values of the basis at a point. */
static inline sl_vec sl_target_displacement(const sl_target *job, const double *basis) {
    sl_vec sum = {0, 0};
    for (int n = 0; n < sl_basis_count(sl_displacement_degree(job->integral.degree)); n++)
        sum = sl_step(sum, basis[n],
                      (sl_vec){job->integral.displacement[0][n], job->integral.displacement[1][n]});
    return sum;
}

/* Adds the integral over a part. The feet meet the polynomial of `source`; without one, each path
 * is followed. On a curved triangle the part is bent with it, and the integrand is the change along
 * the path, so that the error of the rule vanishes with the step. */
bool sl_target_integrate_points(sl_target *job, sl_frame part, const sl_cursor *source);

#endif
