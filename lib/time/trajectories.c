#include "time/trajectories.h"

sl_trajectories sl_trajectories_create(sl_pool *pool, sl_wind *wind, sl_transport *transport) {
    const size_t points = transport->points;
    transport->walker.locator = &wind->locator;
    return (sl_trajectories){.wind = wind,
                             .transport = transport,
                             .paths = sl_new(pool, sl_vec, points),
                             .start = sl_new(pool, sl_vec, points),
                             .trial = sl_new(pool, sl_vec, points),
                             .slope = sl_new(pool, sl_vec, points)};
}

bool sl_trace(sl_trajectories *trajectories, double time, double step, int parts, sl_error *error) {
    static const double nodes[] = {0, 0.5, 0.5, 1},
                        weights[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    sl_wind *wind = trajectories->wind;
    sl_transport *transport = trajectories->transport;
    sl_vec *paths = trajectories->paths, *start = trajectories->start, *trial = trajectories->trial,
           *slope = trajectories->slope;
    if (wind->steady && step == trajectories->traced_step)
        return true;
    trajectories->traced_step = 0;
    sl_points_combine(transport, 0, start, 0, paths);
    for (int part = 0; part < parts; part++) {
        sl_points_combine(transport, 1, paths, 0, start);
        for (int stage = 0; stage < 4; stage++) {
            sl_points_combine(transport, 1, start, 0, trial);
            if (stage)
                sl_points_combine(transport, -nodes[stage] * step / parts, slope, 1, trial);
            if (!sl_wind_update(wind, time + step * (1 - (part + nodes[stage]) / parts), error) ||
                !sl_transport_sample(transport, &wind->sampler, trial, slope))
                return false;
            sl_points_combine(transport, -weights[stage] * step / parts, slope, 1, paths);
        }
    }
    trajectories->traced_step = step;
    return true;
}
