/* The two ways in which the overlap transport spares a triangle its clipping.
 *
 * Where the paths are short, most feet lie in the triangle itself. Its own polynomial, the base, is
 * then carried over all of it, and the strips of strips.h add only their difference from that:
 *
 *   <phi, c(X)> = <phi, c_base(X)> + sum over the strips of <phi, (c - c_base)(X)>.
 *
 * The differences are as small as the jumps, so rough rules do for them. Where the paths are longer
 * and diffusion removes the jumps within a step or two, the one rule of gauss.c cannot amplify, and
 * serves under a loose tolerance. */
#ifndef SL_TRANSPORT_UNCLIPPED_H
#define SL_TRANSPORT_UNCLIPPED_H

#include "transport/transport.h"

/* Part of sl_transport_create. */
sl_unclipped *sl_unclipped_create(sl_pool *pool, const sl_space *space);

/* Lays out the fields, which go on over the ghosts, for the kernels. False if memory is short. */
bool sl_unclipped_load(const sl_transport *transport, const sl_cargo *cargo);

typedef enum { SL_CARRIED, SL_NEEDS_CLIPPING, SL_PATH_LOST } sl_carriage;

sl_carriage sl_carry_unclipped(const sl_transport *transport, const sl_cargo *cargo, int t,
                               const sl_displacement *displacement);

#endif
