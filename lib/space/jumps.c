#include "space/jumps.h"

sl_jump_meter sl_jump_meter_create(sl_pool *pool, const sl_space *space) {
    const sl_reference *r = space->reference;
    sl_jump_meter meter = {space, sl_matrix_create(pool, r->count, 3 * r->modes), NULL};
    meter.traces =
        sl_new(pool, double, (size_t)space->mesh->triangle_count *(size_t)meter.to_traces.columns);
    for (int n = 0; meter.to_traces.values && n < r->count; n++)
        for (int i = 0; i < 3 * r->modes; i++)
            *sl_matrix_at(&meter.to_traces, n, i) =
                r->trace[(i / r->modes * r->count + n) * r->modes + i % r->modes];
    return meter;
}

static double *trace_of(const sl_jump_meter *meter, int side) {
    return meter->traces + (ptrdiff_t)(side / 3) * meter->to_traces.columns +
           side % 3 * meter->space->modes;
}

static double square_on(const sl_jump_meter *meter, const int *across, int t) {
    const int modes = meter->space->modes;
    double sum = 0;
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const int other = across[side];
        if (other == SL_NO_SIDE)
            continue;
        const double *own = trace_of(meter, side), *beyond = trace_of(meter, other);
        double even = 0, odd = 0; /* the side across runs the other way */
        for (int k = 0; k < modes; k += 2)
            even += (own[k] - beyond[k]) * (own[k] - beyond[k]);
        for (int k = 1; k < modes; k += 2)
            odd += (own[k] + beyond[k]) * (own[k] + beyond[k]);
        sum += even + odd;
    }
    return sum / 3;
}

void sl_measure_jumps(const sl_jump_meter *meter, const int *across, int fields, const double *x,
                      double *squares) {
    const sl_space *space = meter->space;
    for (int f = 0; f < fields; f++) {
#pragma omp parallel for
        for (int c = 0; c < space->chunks; c++) {
            const sl_chunk chunk = sl_space_chunk(space, c);
            space->kernels->multiply(&meter->to_traces, chunk.count,
                                     x + sl_at(space, f, chunk.first), space->stride,
                                     trace_of(meter, 3 * chunk.first));
        }
        sl_space_refresh(space, meter->to_traces.columns, 1, 0, meter->traces);
#pragma omp parallel for
        for (int t = 0; t < space->triangles; t++)
            squares[t] = (f ? squares[t] : 0) + square_on(meter, across, t);
    }
}
