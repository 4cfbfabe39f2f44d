/* The paper's semi-Lagrangian IMEX Runge-Kutta step (section 4). With V_j the velocity of stage j
 * on the paths, H_j its tendency, c the row sums of the implicit tableau and Pi the projection,
 *
 *   gather(row) = Pi[ q^n(x - dt sum row_j V_j) + dt sum_{j<s} row_j H_j(x - (tau - c_j) dt V_j) ],
 *
 * where tau is the sum of the row. */
#include "model/stage.h"

#include "space/field.h"

typedef struct {
    sl_model *model;
    const sl_scheme *scheme;
    double time, dt;
} imex;

static double row_sum(const double *row) {
    double sum = 0;
    for (int j = 0; j < SL_MAX_STAGES; j++)
        sum += row[j];
    return sum;
}

static sl_vec *path_velocity(const imex *step, int j) {
    return step->model->path_velocities + (size_t)j * step->model->transport->points;
}

static double *tendency(const imex *step, int j) {
    return step->model->carried + sl_at(step->model->space, j * step->model->problem->unknowns, 0);
}

/* The paths -dt sum row_j V_j, or NULL if the row is zero. */
static const sl_vec *paths_of(const imex *step, const double *row) {
    double keep = 0;
    for (int j = 0; j < step->scheme->stages; j++) {
        if (row[j] == 0)
            continue;
        sl_points_combine(step->model->transport, -step->dt * row[j], path_velocity(step, j), keep,
                          step->model->paths);
        keep = 1;
    }
    return keep != 0 ? step->model->paths : NULL;
}

static bool carry(const imex *step, const sl_vec *paths, sl_cargo cargo, const double *from,
                  double *to) {
    const sl_space *space = step->model->space;
    for (int f = 0; f < cargo.count; f++) {
        cargo.from[f] = from + sl_at(space, f, 0);
        cargo.to[f] = to + sl_at(space, f, 0);
    }
    if (paths)
        return sl_transport_carry(step->model->transport, paths, &cargo);
    sl_field_combine(space, cargo.count, cargo.weight, from, cargo.keep, to);
    return true;
}

static const sl_vec *paths_of_tendency(const imex *step, int j, double tau) {
    double lag[SL_MAX_STAGES] = {0}, span = tau - row_sum(step->scheme->implicit_a[j]);
    lag[j] = fabs(span) > 1e-14 ? span : 0;
    return paths_of(step, lag);
}

/* Where the two rows of a stage have one sum, they want a tendency at the same feet. It is carried
 * once, and starts both results. Bit j of *done is set for each such H_j. */
static bool gather_shared(const imex *step, int s, double *scratch, unsigned *done) {
    sl_model *model = step->model;
    const double *explicit_row = step->scheme->explicit_a[s], *row = step->scheme->implicit_a[s];
    const int unknowns = model->problem->unknowns;
    sl_profile_enter(model->profile, SL_TRANSPORT);
    for (int j = 0; !model->wind && j < s && fabs(row_sum(row) - row_sum(explicit_row)) < 1e-14;
         j++) {
        if (row[j] == 0 || explicit_row[j] == 0)
            continue;
        if (!carry(step, paths_of_tendency(step, j, row_sum(row)),
                   (sl_cargo){.count = unknowns, .weight = step->dt}, tendency(step, j), scratch))
            return false;
        sl_field_combine(model->space, 2, explicit_row[j], scratch, *done != 0, model->velocity);
        sl_field_combine(model->space, unknowns, row[j], scratch, *done != 0, model->right);
        *done |= 1U << j;
    }
    return true;
}

/* Of the first `count` unknowns, with the tendencies of the first `known` stages. The result holds
 * those in `done` already. */
static bool gather(const imex *step, const double *row, int known, unsigned done, int count,
                   double *result) {
    sl_model *model = step->model;
    const double tau = row_sum(row);
    const bool conserve = model->problem->numerics.conserve && count == model->problem->unknowns;
    double integral =
        conserve ? sl_field_integral(model->space, model->previous + model->scalar) : 0;
    sl_profile_enter(model->profile, SL_TRANSPORT);
    if (!carry(step, paths_of(step, row),
               (sl_cargo){.count = count,
                          .keep = done != 0,
                          .weight = 1,
                          .inflow = &model->inflow,
                          .arrival = tau * step->dt},
               model->previous, result))
        return false;
    for (int j = 0; j < known; j++) {
        if (row[j] == 0)
            continue;
        if (!(done >> j & 1) &&
            !carry(step, paths_of_tendency(step, j, tau),
                   (sl_cargo){.count = count, .keep = 1, .weight = step->dt * row[j]},
                   tendency(step, j), result))
            return false;
        if (conserve)
            integral += step->dt * row[j] *
                        sl_field_integral(model->space, tendency(step, j) + model->scalar);
    }
    if (conserve)
        sl_limiter_restore(&model->limiter, integral, result + model->scalar);
    return true;
}

/* V_s: the explicit velocity, at the explicit feet. */
static bool find_path_velocity(const imex *step, int s, unsigned done, sl_error *error) {
    sl_model *model = step->model;
    const double *row = step->scheme->explicit_a[s];
    if (model->wind ? !sl_wind_update(model->wind, step->time + row_sum(row) * step->dt, error)
                    : !gather(step, row, s, done, 2, model->velocity))
        return false;
    sl_profile_enter(model->profile, SL_FEET);
    if (!model->wind)
        sl_sampler_load_vector(&model->transport->sampler, model->velocity);
    return sl_transport_sample(model->transport,
                               model->wind ? &model->wind->sampler : &model->transport->sampler,
                               paths_of(step, row), path_velocity(step, s));
}

static bool is_stiffly_accurate(const sl_scheme *scheme) {
    for (int j = 0; j < scheme->stages; j++)
        if (scheme->b[j] != scheme->implicit_a[scheme->stages - 1][j])
            return false;
    return true;
}

/* Inflow values are continued by the scalar's source alone. The rest of the tendency comes from
 * the implicit solves, and the stages would amplify it on its way back through the boundary. */
static bool set_inflow_tendency(sl_model *model, sl_state *state, sl_error *error) {
    sl_field_zero(model->space, model->problem->unknowns, state->tendency);
    if (!model->problem->source[SL_SCALAR])
        return true;
    if (!sl_prescribed_update(&model->sources, state->clock.time, error))
        return false;
    sl_field_copy(model->space, 1, model->sources.fields + model->scalar,
                  state->tendency + model->scalar);
    return true;
}

/* In a prescribed wind, only the implicit weights use a stage's tendency. */
static bool needs_solve(const sl_model *model, const sl_scheme *scheme, int s) {
    bool used = !model->wind || scheme->b[s] != 0;
    for (int later = s + 1; later < scheme->stages; later++)
        used |= scheme->implicit_a[later][s] != 0;
    return used;
}

bool sl_imex_step(sl_model *model, sl_state *state, sl_error *error) {
    const sl_scheme *scheme = model->problem->time.scheme;
    const imex step = {model, scheme, state->clock.time, model->report.plan.step};
    const int unknowns = model->problem->unknowns, last = scheme->stages - 1;
    sl_note_weight(&state->clock, scheme->implicit_a[0][0] * step.dt);
    /* These feet need no equation solved, but mean nothing once paths would cross within half a
     * step. */
    if (!model->wind && !sl_transport_check_step(model->transport, state->fields, step.dt / 2))
        return false;
    if (!set_inflow_tendency(model, state, error))
        return false;
    for (int s = 0; s <= last; s++) {
        const double *row = scheme->implicit_a[s];
        const sl_stage stage = {s, s == last, step.time + row_sum(row) * step.dt, row[s] * step.dt,
                                tendency(&step, s)};
        unsigned done = 0;
        if (!gather_shared(&step, s, state->fields, &done) ||
            !find_path_velocity(&step, s, done, error))
            return false;
        if (needs_solve(model, scheme, s) &&
            (!gather(&step, row, s, done, unknowns, model->right) ||
             !sl_stage_solve(model, state, &stage, error)))
            return false;
    }
    return is_stiffly_accurate(scheme) ||
           gather(&step, scheme->b, scheme->stages, 0, unknowns, state->fields);
}
