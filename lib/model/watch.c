/* What is measured and checked around each step. */
#include "model/stage.h"

#include "space/field.h"

static double spectral_norm(sl_vec row1, sl_vec row2) {
    return (sl_norm((sl_vec){row1.x + row2.y, row1.y - row2.x}) +
            sl_norm((sl_vec){row1.x - row2.y, row1.y + row2.x})) /
           2;
}

static double root_mean_square(const sl_space *space, int fields, const double *x, int t) {
    double sum = 0;
    for (int f = 0; f < fields; f++)
        sum += sl_field_mean_square(space, x + sl_at(space, f, 0), t);
    return sqrt(sum);
}

bool sl_measure_rates(sl_model *model, const sl_state *state, sl_rates *rates, sl_error *error) {
    const sl_case *problem = model->problem;
    if ((model->wind && !sl_wind_update(model->wind, state->clock.time, error)) ||
        !sl_boundary_update(model->boundary, state->clock.time, error))
        return false;
    const sl_space *space = model->wind ? model->wind->space : model->space;
    const double *velocity = model->wind ? model->wind->velocity.fields : state->fields,
                 lift = fabs(problem->expansion) * sl_norm(problem->gravity);
    double courant = 0, deformation = 0, stratification = 0;
#pragma omp parallel for reduction(max : courant, deformation, stratification)
    for (int t = 0; t < space->triangles; t++) {
        courant =
            sl_max(courant, root_mean_square(space, 2, velocity, t) / (2 * model->inradius[t]));
        deformation = sl_max(
            deformation, spectral_norm(sl_field_mean_gradient(space, velocity, t),
                                       sl_field_mean_gradient(space, velocity + space->size, t)));
        if (lift > 0)
            stratification = sl_max(
                stratification,
                lift * sl_norm(sl_field_mean_gradient(space, state->fields + model->scalar, t)));
    }
    for (int b = 0; problem->has_flow && b < space->boundary_count; b++)
        courant = sl_max(courant, sl_norm(sl_boundary_velocity(model->boundary, b, 0)) /
                                      (2 * model->inradius[space->boundary_sides[b] / 3]));
    *rates = (sl_rates){courant, deformation, sqrt(stratification)};
    return true;
}

/* Infinite if a value is not finite. */
static double greatest(const sl_space *space, int fields, const double *x) {
    double most = 0;
#pragma omp parallel for reduction(max : most)
    for (int t = 0; t < space->triangles; t++) {
        const double size = root_mean_square(space, fields, x, t);
        most = sl_max(most, isfinite(size) ? size : INFINITY);
    }
    return most;
}

static void widen(const sl_model *model, sl_state *state, int quantity, double step) {
    const sl_space *space = model->space;
    const bool scalar = quantity == SL_SCALAR;
    const sl_unknown unknown = sl_unknown_of(model, state, quantity);
    double *scale = unknown.scale,
           gain = model->sources.fields
                      ? greatest(space, unknown.fields, model->sources.fields + unknown.at)
                      : 0;
    if (step == 0)
        *scale = greatest(space, unknown.fields, state->fields + unknown.at);
    if (!scalar)
        gain += sl_norm(model->problem->gravity) *
                (1 + fabs(model->problem->expansion) *
                         (state->clock.scalar_scale + fabs(model->problem->reference_temperature)));
    double flux_gain = 0;
    for (int b = 0; b < space->boundary_count; b++)
        for (int k = 0; k < space->modes; k++) {
            const double value = scalar ? fabs(sl_boundary_values(model->boundary, SL_SCALAR, b)[k])
                                        : sl_norm(sl_boundary_velocity(model->boundary, b, k));
            if (!scalar || sl_boundary_fixes_scalar(model->boundary, b))
                *scale = sl_max(*scale, value);
            else
                flux_gain =
                    sl_max(flux_gain, value / model->inradius[space->boundary_sides[b] / 3]);
        }
    *scale += step * (gain + flux_gain);
    /* Data may vanish at the very times that are looked at here. */
    if (*scale == 0)
        *scale = sl_min(greatest(space, unknown.fields, state->fields + unknown.at), 1e100);
}

void sl_widen_scale(const sl_model *model, sl_state *state, double step) {
    if (model->problem->has_scalar)
        widen(model, state, SL_SCALAR, step);
    if (model->problem->has_flow)
        widen(model, state, SL_U, step);
}

bool sl_check_health(sl_model *model, const sl_state *state, sl_error *error) {
    const double runaway = 1e5; /* times the scale of the data */
    const sl_space *space = model->space;
    for (int quantity = 0; quantity < SL_QUANTITIES; quantity++) {
        if (!sl_case_has(model->problem, quantity))
            continue;
        const double *field = state->fields +
                              sl_at(space, sl_case_field_of(model->problem, quantity), 0),
                     size = greatest(space, 1, field);
        if (isfinite(size) &&
            (quantity == SL_P ||
             size <= runaway * (quantity == SL_SCALAR ? state->clock.scalar_scale
                                                      : state->clock.velocity_scale)))
            continue;
        model->report.blames_field = model->report.diverged = true;
        int t = 0;
        while (isfinite(root_mean_square(space, 1, field, t)) &&
               root_mean_square(space, 1, field, t) < size)
            t++;
        const sl_vec place = sl_triangle_centroid(space->mesh, t);
        sl_error_set(error, "field %s near (%g, %g): ", sl_quantity_name(model->problem, quantity),
                     place.x, place.y);
        if (isfinite(size))
            sl_error_append(error, "it has run away to %.3g; the run has diverged", size);
        else
            sl_error_append(error, "it is not finite; the run has diverged");
        return false;
    }
    return true;
}

bool sl_check_closed(const sl_model *model, sl_error *error) {
    const sl_space *space = model->space;
    for (int b = 0; model->problem->numerics.conserve && b < space->boundary_count; b++) {
        const int side = space->boundary_sides[b];
        const sl_vec velocity = sl_boundary_velocity(model->boundary, b, 0),
                     place = sl_side_point(space->mesh, side, 0.5);
        const double noise = 1e-9 * model->report.rates.courant * model->inradius[side / 3];
        if (model->boundary->flow[b] == SL_OUTFLOW ||
            fabs(sl_dot(velocity, sl_side_normal(space->mesh, side))) >
                1e-2 * sl_norm(velocity) + noise + 1e-14)
            return sl_fail(error,
                           "%s: 'conserve' needs a closed or periodic domain, and fluid crosses "
                           "the boundary at (%g, %g)",
                           model->problem->numerics.conserve_origin, place.x, place.y);
    }
    return true;
}
