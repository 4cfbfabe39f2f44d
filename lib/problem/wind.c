#include "problem/wind.h"

#include "space/field.h"

enum { LEAST_DEGREE = 4 };

sl_wind *sl_wind_create(sl_pool *pool, const sl_transport *transport, const sl_case *problem,
                        sl_error *error) {
    sl_wind *wind = sl_new(pool, sl_wind, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    wind->space = transport->space;
    if (wind->space->degree < LEAST_DEGREE) {
        if (!sl_operators_create(pool, wind->space->mesh, LEAST_DEGREE, &wind->operators, error))
            return NULL;
        wind->space = sl_space_create(pool, wind->space->mesh, &wind->operators, error);
        if (!wind->space)
            return NULL;
    }
    wind->velocity = sl_prescribed_create(pool, wind->space, 2, problem->wind);
    if (!wind->velocity.fields)
        wind->velocity.fields = sl_field_create(pool, wind->space, 2);
    wind->sampler = sl_sampler_create(pool, wind->space, wind->space->degree);
    wind->steady =
        !sl_formula_uses(problem->wind[0], SL_T) && !sl_formula_uses(problem->wind[1], SL_T);
    wind->work = sl_new(pool, sl_vec, problem->time.scheme->stages ? 0 : 3 * transport->points);
    return sl_locator_create(pool, wind->space->mesh, &wind->locator, error) ? wind : NULL;
}

bool sl_wind_update(sl_wind *wind, double time, sl_error *error) {
    if (time == wind->velocity.time || (wind->steady && !isnan(wind->velocity.time)))
        return true;
    if (!sl_prescribed_update(&wind->velocity, time, error))
        return false;
    sl_sampler_load_vector(&wind->sampler, wind->velocity.fields);
    return true;
}

bool sl_wind_trace(sl_wind *wind, sl_transport *transport, double time, double step, int parts,
                   sl_vec *paths, sl_error *error) {
    static const double nodes[] = {0, 0.5, 0.5, 1},
                        weights[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    if (wind->steady && step == wind->traced_step)
        return true;
    sl_vec *start = wind->work, *trial = start + transport->points,
           *slope = trial + transport->points;
    wind->traced_step = 0;
    transport->walker.locator = &wind->locator;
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
    wind->traced_step = step;
    return true;
}
