#include "problem/wind.h"

#include "space/field.h"

enum { LEAST_DEGREE = 4 };

sl_wind *sl_wind_create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                        sl_error *error) {
    sl_wind *wind = sl_new(pool, sl_wind, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    wind->space = space->degree < LEAST_DEGREE
                      ? sl_space_vary(pool, space, space->whole->mesh, LEAST_DEGREE, error)
                      : space;
    if (!wind->space)
        return NULL;
    wind->velocity = sl_prescribed_create(pool, wind->space, 2, spec->wind);
    if (!wind->velocity.fields)
        wind->velocity.fields = sl_field_create(pool, wind->space, 2);
    wind->sampler = sl_sampler_create(pool, wind->space, wind->space->degree);
    wind->steady = !sl_formula_uses(spec->wind[0], SL_T) && !sl_formula_uses(spec->wind[1], SL_T);

    return sl_locator_create(pool, space->whole->mesh, &wind->locator, error) ? wind : NULL;
}

bool sl_wind_update(sl_wind *wind, double time, sl_error *error) {
    if (time == wind->velocity.time || (wind->steady && !isnan(wind->velocity.time)))
        return true;
    if (!sl_prescribed_update(&wind->velocity, time, error))
        return false;
    sl_sampler_load_vector(&wind->sampler, wind->velocity.fields);
    return true;
}
