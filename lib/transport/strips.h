/* Where a triangle's feet lie outside it, if its paths are short: a strip along each side through
 * which fluid enters. Near its ends a strip passes through the triangles round the corners, which
 * are found by turning about those. So nothing is clipped.
 *
 * A place along a side is s, from 0 to 1. Its strip is swept by lines, from tau = 0 on the side to
 * tau = 1, whose feet lie on the side. As the step goes to zero, the points of those lines become
 * the points of the upwind flux. */
#ifndef SL_TRANSPORT_STRIPS_H
#define SL_TRANSPORT_STRIPS_H

#include "transport/transport.h"

/* The paths are probed at the corners and twice along each side, so a strip's depth is a cubic. */
enum { SL_SIDE_PARTS = 3, SL_PROBES = 3 * SL_SIDE_PARTS, SL_PROBE_ROOM = 16 };
enum { SL_MOST_CUTS = 4, SL_MOST_PARTS = 3 * (2 * SL_MOST_CUTS + 1) };

typedef struct {
    double xi[SL_PROBE_ROOM], eta[SL_PROBE_ROOM];
    sl_inverse unbend[SL_PROBES]; /* from a path there to one in the straight triangle */
} sl_probes;

/* Those of triangle t, or with -1 of any straight one. */
sl_probes sl_probes_of(const sl_mesh *mesh, int t);

typedef struct {
    double depth[SL_SIDE_PARTS + 1]; /* in powers of s; where it is negative, fluid leaves */
    double ends[2];                  /* and no less than 0, at its ends */
    double reach;                    /* of the feet beyond the side */
    sl_range entering;               /* the places where the depth is positive */
    double before, after;            /* what its mitres take from the last line */
} sl_strip;

/* The distance of a line's cut from its end is outer + tau slope, or else 0. */
typedef struct {
    double outer, slope;
} sl_cut;

/* The part of a strip whose feet lie in one triangle. */
typedef struct {
    int side, end; /* at which it lies; or -1, for the middle */
    sl_cut cuts[2];
    sl_cursor source; /* with no triangle, it lies beyond the boundary */
} sl_strip_part;

/* Lengths are in the triangle's barycentric coordinates. */
typedef struct {
    const sl_transport *transport;
    int triangle;
    sl_frame frame;
    sl_vec paths[3], straight_paths[3]; /* of the corners; the second are unbent */
    double reach, bend;                 /* the greatest; the second is from a straight image */
    sl_strip sides[3];
    int count;
    sl_strip_part parts[SL_MOST_PARTS];
} sl_strips;

void sl_strips_sound(const sl_transport *transport, int t, const sl_probes *probes,
                     const sl_displacement *displacement, sl_strips *strips);

/* Finds the parts. False if a strip reaches beyond the triangles that touch its side. */
bool sl_strips_divide(sl_strips *strips);

/* Appends the points of a part. False if they do not fit, with their padding. */
bool sl_strips_place(const sl_strips *strips, const sl_strip_part *part, sl_rule *points);

#endif
