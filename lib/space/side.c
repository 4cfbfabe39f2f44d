#include "space/side.h"

#include "space/wall.h"

#include <string.h>

void sl_side_add_moments(const sl_space *space, int side, double factor, const double *modes,
                         double *moments) {
    double values[SL_WALL_POINTS];
    if (!sl_wall_of(space, side)) {
        sl_chord_add_moments(space, side, factor, modes, moments);
        return;
    }
    sl_wall_from_modes(space, modes, values);
    sl_wall_add_moments(space, sl_wall_of(space, side), factor, values,
                        moments + sl_at(space, 0, side / 3));
}

void sl_chord_add_moments(const sl_space *space, int side, double factor, const double *modes,
                          double *moments) {
    const sl_wall *wall = sl_wall_of(space, side);
    factor *= sl_norm(sl_side_vector(space->mesh, side));
    moments += sl_at(space, 0, side / 3);
    if (wall) {
        double values[SL_WALL_POINTS];
        sl_wall_from_modes(space, modes, values);
        for (int q = 0; q < SL_WALL_POINTS; q++)
            values[q] *= wall->share[q] / wall->length[q];
        sl_wall_add_moments(space, wall, factor, values, moments);
        return;
    }
    _Alignas(64) double term[SL_MAX_BASIS];
    space->kernels->multiply(&space->from_side[side % 3], 1, modes, 0, term);
    space->kernels->combine((size_t)space->stride, factor, term, 1, moments);
}

void sl_side_trace(const sl_space *space, int side, const double *field, double *modes) {
    const sl_wall *wall = sl_wall_of(space, side);
    field += sl_at(space, 0, side / 3);
    if (wall) {
        double both[2 * SL_WALL_POINTS];
        space->kernels->multiply(&wall->to_points, 1, field, 0, both);
        sl_wall_to_modes(space, wall, both, modes);
        return;
    }
    _Alignas(64) double padded[SL_SLACK];
    space->kernels->multiply(&space->to_side[side % 3], 1, field, 0, padded);
    memcpy(modes, padded, (size_t)space->modes * sizeof *modes);
}
