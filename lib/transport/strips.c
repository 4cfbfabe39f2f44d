#include "transport/strips.h"

#include "mesh/curve.h"

/* Over (p+1)^2: a part that is shorter is left to its neighbour, and a strip that is thinner than
 * this share of the deepest is left out. */
#define NEGLIGIBLE 0.1

/* Near the end of an interval a polynomial has about p sqrt(length) waves. A rule takes that many
 * points, and so many more; with fewer across a strip, some modes grow. */
#define SPARE_ALONG 0.6
#define SPARE_ACROSS 0.9

#define LEAST_STRETCH 0.2 /* of a length along the paths; beyond that they are about to cross */

static const sl_vec corners[] = {{0, 0}, {1, 0}, {0, 1}, {0, 0}, {1, 0}};

/* The barycentric coordinate that is zero on side k grows by this along a vector. */
static double inwards(int k, sl_vec v) {
    const double coordinates[] = {v.y, -v.x - v.y, v.x};
    return coordinates[k];
}

sl_probes sl_probes_of(const sl_mesh *mesh, int t) {
    sl_probes probes = {0};
    for (int i = 0; i < SL_PROBES; i++) {
        const sl_vec point =
            sl_reference_side_point(i / SL_SIDE_PARTS, (double)(i % SL_SIDE_PARTS) / SL_SIDE_PARTS);
        const sl_bent bent = t < 0 ? (sl_bent){point, {1, 0}, {0, 1}} : sl_bend(mesh, t, point);
        probes.xi[i] = bent.point.x;
        probes.eta[i] = bent.point.y;
        probes.unbend[i] = sl_frame_invert((sl_frame){point, bent.by_xi, bent.by_eta});
    }
    return probes;
}

/* From the paths of a side's probes. Each depth is found on the line to the opposite corner, along
 * which the path is taken as linear. */
static inline void sound_side(int k, const sl_vec *paths, sl_vec opposite, sl_strip *strip) {
    const double stretch = sl_max(LEAST_STRETCH, 1 + inwards(k, opposite));
    double h[4], reach = 0;
#pragma GCC unroll 4
    for (int j = 0; j < 4; j++) {
        const double outside = -inwards(k, paths[j]);
        h[j] = outside / (stretch + sl_max(0, outside));
        reach = sl_max(reach, outside);
    }
    const double second = h[2] - 2 * h[1] + h[0], third = h[3] - 3 * (h[2] - h[1]) - h[0];
    *strip = (sl_strip){.depth = {h[0], 3 * (h[1] - h[0]) - 1.5 * second + third,
                                  4.5 * (second - third), 4.5 * third},
                        .ends = {sl_max(0, h[0]), sl_max(0, h[3])},
                        .reach = reach,
                        .entering = {0, 1}};
    if (!(reach > 0 && sl_min(h[0], h[3]) < 0))
        return;
    int first = 0, last = 3;
    while (first < 3 && h[first] <= 0)
        first++;
    while (last > 0 && h[last] <= 0)
        last--;
    if (first > 0)
        strip->entering.low = (first - h[first] / (h[first] - h[first - 1])) / 3;
    if (last < 3)
        strip->entering.high = (last + h[last] / (h[last] - h[last + 1])) / 3;
}

void sl_strips_sound(const sl_transport *transport, int t, const sl_probes *probes,
                     const sl_displacement *displacement, sl_strips *strips) {
    const sl_space *space = transport->space;
    const sl_inverse inverse = space->inverse[t];
    double dx[SL_PROBE_ROOM], dy[SL_PROBE_ROOM], bend = 0;
    sl_vec paths[SL_PROBES + 1];
    space->kernels->displace(displacement, SL_PROBES, probes->xi, probes->eta, dx, dy);
    for (int i = 0; i < SL_PROBES; i++)
        paths[i] = sl_inverse_apply(inverse, (sl_vec){dx[i], dy[i]});
    for (int i = 0; sl_cell_of(space, t) && i < SL_PROBES; i++)
        paths[i] = sl_inverse_apply(probes->unbend[i], paths[i]);
    paths[SL_PROBES] = paths[0];
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        const sl_vec *own = paths + k * SL_SIDE_PARTS;
        sound_side(k, own, paths[(k + 2) % 3 * SL_SIDE_PARTS], &strips->sides[k]);
#pragma GCC unroll 2
        for (int j = 1; j < SL_SIDE_PARTS; j++)
            bend = sl_max(bend, sl_barycentric_size(sl_sub(
                                    own[j], sl_mix(own[0], own[3], (double)j / SL_SIDE_PARTS))));
        strips->paths[k] = (sl_vec){dx[k * SL_SIDE_PARTS], dy[k * SL_SIDE_PARTS]};
        strips->straight_paths[k] = own[0];
    }
    strips->transport = transport;
    strips->triangle = t;
    strips->frame = sl_triangle_frame(space->mesh, t);
    strips->bend = bend;
    strips->reach =
        sl_max(strips->sides[0].reach, sl_max(strips->sides[1].reach, strips->sides[2].reach));
}

/* Two strips that meet at corner k are mitred, up to the point whose foot is that corner. */
static inline void mitre(sl_strips *strips, int k) {
    const int j = (k + 2) % 3;
    sl_strip *own = &strips->sides[k], *before = &strips->sides[j];
    if (own->ends[0] == 0 || before->ends[1] == 0)
        return;
    const sl_vec *paths = strips->straight_paths, by_own = sl_sub(paths[j], paths[k]),
                 by_before = sl_sub(paths[(k + 1) % 3], paths[k]);
    const sl_frame map = {{0, 0},
                          {1 + inwards(k, by_own), inwards(j, by_own)},
                          {inwards(k, by_before), 1 + inwards(j, by_before)}};
    if (!(sl_cross(map.e1, map.e2) > LEAST_STRETCH))
        return;
    const sl_vec point = sl_inverse_apply(sl_frame_invert(map),
                                          (sl_vec){-inwards(k, paths[k]), -inwards(j, paths[k])}),
                 depths = {point.y > 0 ? sl_max(0, point.x) : own->ends[0],
                           point.x > 0 ? sl_max(0, point.y) : before->ends[1]};
    own->depth[0] += depths.x - own->ends[0];
    own->depth[1] -= depths.x - own->ends[0];
    before->depth[1] += depths.y - before->ends[1];
    own->ends[0] = depths.x;
    before->ends[1] = depths.y;
}

/* Turns about one end of side k, from the neighbour to the triangle that holds the corner's foot,
 * and adds a part for each. Gives the first cut; false if no triangle round the corner holds it. */
static bool turn_about(sl_strips *strips, int k, int end, double least, sl_cut *first) {
    const sl_walker *walker = &strips->transport->walker;
    const int near = (k + end) % 3, far = (k + 1 - end) % 3, ahead = (far + 1) % 3;
    const sl_vec corner = sl_frame_offset(strips->frame, corners[near]),
                 along = sl_sub(sl_frame_offset(strips->frame, corners[far]), corner),
                 foot = sl_add(corner, strips->paths[near]);
    const double shift = inwards(ahead, strips->straight_paths[near]),
                 stretch =
                     sl_max(LEAST_STRETCH, 1 + inwards(ahead, strips->straight_paths[far]) - shift);
    sl_cursor here = sl_walk_across(walker, (sl_cursor){strips->triangle, {0, 0}}, k);
    sl_cut *last = first;
    for (int side = 3 * strips->triangle + k, cuts = 0; here.triangle >= 0; cuts++) {
        const int entry = walker->mesh->across[side] % 3, exit = (entry + 1 + end) % 3;
        double margins[3];
        sl_walk_margins(walker, here, foot, margins);
        const double slope =
            stretch * inwards(exit, sl_inverse_apply(walker->inverse[here.triangle], along));
        if (margins[exit] >= -least * fabs(slope))
            return margins[3 - entry - exit] > 0;
        if (cuts == SL_MOST_CUTS || !(slope > 0))
            return false;
        const double outer = -margins[exit] / slope;
        *last = (sl_cut){outer, -sl_max(0, shift) / stretch - outer};
        side = 3 * here.triangle + exit;
        here = sl_walk_across(walker, here, exit);
        strips->parts[strips->count] = (sl_strip_part){k, end, {{0, 0}, *last}, here};
        last = strips->parts[strips->count++].cuts;
    }
    return true;
}

bool sl_strips_divide(sl_strips *strips) {
    const sl_walker *walker = &strips->transport->walker;
    const int modes = strips->transport->space->modes;
    const double least = NEGLIGIBLE / (modes * modes);
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++)
        mitre(strips, k);
    strips->count = 0;
    for (int k = 0; k < 3; k++) {
        sl_strip *strip = &strips->sides[k];
        if (!(strip->reach > least * strips->reach))
            continue;
        strip->before = strips->sides[(k + 2) % 3].ends[1];
        strip->after = strip->ends[1] + strips->sides[(k + 1) % 3].ends[0];
        sl_strip_part *middle = &strips->parts[strips->count++];
        *middle = (sl_strip_part){
            .side = k,
            .end = -1,
            .source = sl_walk_across(walker, (sl_cursor){strips->triangle, {0, 0}}, k)};
        for (int end = 0; end < 2; end++)
            if (strip->ends[end] > 0 && !turn_about(strips, k, end, least, &middle->cuts[end]))
                return false;
        if (!(middle->cuts[0].outer + middle->cuts[1].outer < 1 &&
              strip->before + strip->after < 1))
            return false;
    }
    return true;
}

/* The depth's own waves count too, at the lowest degrees. */
static int lines_for(int degree, double spare, double length) {
    const int waves = sl_displacement_degree(degree);
    return 1 + (int)sl_min(degree + (waves > degree), spare + waves * sqrt(sl_max(0, length)));
}

/* The lines of a part at an end go only as far as it does. */
static const sl_patch_rule *rule_of(const sl_strips *strips, const sl_strip_part *part,
                                    int *count) {
    const sl_strip *strip = &strips->sides[part->side];
    const sl_cut *cuts = part->cuts;
    const int degree = strips->transport->space->degree,
              across = lines_for(degree, SPARE_ACROSS, strip->reach),
              along = lines_for(degree, SPARE_ALONG,
                                part->end < 0 ? strip->entering.high - strip->entering.low
                                              : cuts[1].outer - cuts[0].outer);
    const sl_patch_rule *rule = &strips->transport->patch_rules->square[along - 1][across - 1];
    *count = 0;
    for (int q = 0; q < rule->count; q += along)
        *count += part->end < 0 || cuts[1].outer + rule->t[q] * cuts[1].slope > 0 ? along : 0;
    return rule;
}

bool sl_strips_place(const sl_strips *strips, const sl_strip_part *part, sl_rule *points) {
    int count;
    const sl_patch_rule *rule = rule_of(strips, part, &count);
    if (points->count + count > SL_MAX_POINTS - 8)
        return false;
    const sl_strip *strip = &strips->sides[part->side];
    const sl_vec start = corners[part->side];
    const sl_cut *cuts = part->cuts;
    const sl_strip_patch patch = {
        {start, sl_sub(corners[part->side + 1], start), sl_sub(corners[part->side + 2], start)},
        strip->depth,
        strip->before,
        strip->after,
        strip->entering,
        {{part->end == 1, part->end == 1 ? -1 : 1, cuts[part->end == 1].outer,
          cuts[part->end == 1].slope},
         {part->end != 0, part->end != 0 ? -1 : 1, cuts[part->end != 1].outer,
          cuts[part->end != 1].slope}}};
    strips->transport->space->kernels->place_strip(rule, count, &patch, points);
    return true;
}
