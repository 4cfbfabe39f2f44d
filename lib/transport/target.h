/* The integrals over the pieces of the triangle that overlap.c is filling.
 *
 * No rule is exact on a curved triangle; there the integrand is the change along the path, so that
 * the error vanishes with the step. */
#ifndef SL_TRANSPORT_TARGET_H
#define SL_TRANSPORT_TARGET_H

#include "transport/cover.h"
#include "transport/transport.h"

typedef struct {
    const sl_transport *transport;
    const sl_cargo *cargo;
    int triangle;
    const sl_curved_cell *cell; /* or NULL */
    sl_frame frame;
    sl_piece_integral integral;
    sl_piece_points points; /* that wait to be integrated */
    _Alignas(64) double sums[SL_MAX_CARRIED * SL_MAX_BASIS];
} sl_target;

void sl_target_prepare(sl_target *job, const sl_transport *transport, const sl_cargo *cargo);

void sl_target_open(sl_target *job, int t, const sl_displacement *displacement);

/* Adds the integral over a polygon in the triangle's reference coordinates, which it uses up. The
 * feet meet the polynomial of `source`; without one, each path is followed. */
bool sl_target_integrate(sl_target *job, sl_polygon *polygon, const sl_cursor *source);

/* Delivers the projections. */
void sl_target_close(sl_target *job);

#endif
