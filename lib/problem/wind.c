#include "problem/wind.h"

#include "io/result.h"
#include "space/field.h"

enum { LEAST_DEGREE = 4 };

typedef struct {
    const sl_result *run;
    sl_locator locator;
    int component;
} stored;

static bool sample(const void *context, size_t count, const sl_vec *points, double *values,
                   sl_error *error) {
    const stored *flow = context;
    return sl_result_sample(flow->run, &flow->locator, flow->component, count, points, values,
                            error);
}

static bool take_stored(const sl_wind *wind, const sl_case *spec, sl_error *error) {
    sl_pool scratch = {0};
    stored flow = {.run = spec->stored_wind};
    bool ok = sl_locator_create(&scratch, &flow.run->mesh, &flow.locator, error);
    for (; ok && flow.component < 2; flow.component++)
        ok = sl_project_function(&wind->velocity.projector, sample, &flow,
                                 wind->velocity.fields + sl_at(wind->space, flow.component, 0),
                                 error);
    sl_pool_destroy(&scratch);
    return ok || sl_fail_at(error, "%s", spec->wind_from->origin);
}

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

    if (!sl_locator_create(pool, space->whole->mesh, &wind->locator, error) ||
        (spec->stored_wind && !take_stored(wind, spec, error)))
        return NULL;
    wind->velocity.count =
        spec->stored_wind ? 0 : wind->velocity.count; /* no formula replaces it */
    return wind;
}

bool sl_wind_update(sl_wind *wind, double time, sl_error *error) {
    if (time == wind->velocity.time || (wind->steady && !isnan(wind->velocity.time)))
        return true;
    if (!sl_prescribed_update(&wind->velocity, time, error))
        return false;
    sl_sampler_load_vector(&wind->sampler, wind->velocity.fields);
    return true;
}
