/* With V_j the velocity of stage j on the paths, H_j its tendency, c the row sums of the implicit
 * tableau and Pi the projection,
 *
 *   gather(row) = Pi[ q^n(x - dt sum row_j V_j) + dt sum_{j<s} row_j H_j(x - (tau - c_j) dt V_j) ],
 *
 * where tau is the sum of the row. */
#include "time/imex.h"

#include "space/field.h"

struct sl_imex {
    const sl_problem *problem;
    const sl_scheme *scheme;
    sl_vec *path_velocities[SL_MAX_STAGES]; /* V_j */
    double *tendencies[SL_MAX_STAGES];      /* H_j */
    sl_vec *paths;
    double *velocity, *right; /* gathered with the explicit and with the implicit row */
    double *shared;           /* a carried tendency that both want */
};

sl_imex *sl_imex_create(sl_pool *pool, const sl_problem *problem, const sl_transport *transport,
                        sl_error *error) {
    const sl_case *spec = problem->spec;
    sl_imex *imex = sl_new(pool, sl_imex, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *imex =
        (sl_imex){.problem = problem,
                  .scheme = spec->time.scheme,
                  .paths = sl_new(pool, sl_vec, transport->points),
                  .velocity = sl_field_create(pool, problem->space, 2 * spec->has_flow),
                  .right = sl_field_create(pool, problem->space, spec->carried),
                  .shared = sl_field_create(pool, problem->space, spec->carried * spec->has_flow)};
    for (int j = 0; j < imex->scheme->stages; j++) {
        imex->path_velocities[j] = sl_new(pool, sl_vec, transport->points);
        imex->tendencies[j] = sl_field_create(pool, problem->space, spec->carried);
    }
    return sl_pool_ok(pool, error) ? imex : NULL;
}

static double row_sum(const double *row) {
    double sum = 0;
    for (int j = 0; j < SL_MAX_STAGES; j++)
        sum += row[j];
    return sum;
}

/* The paths -dt sum row_j V_j, or NULL if the row is zero. */
static const sl_vec *paths_of(const sl_imex *imex, const sl_attempt *step, const double *row) {
    double keep = 0;
    for (int j = 0; j < imex->scheme->stages; j++) {
        if (row[j] == 0)
            continue;
        sl_points_combine(step->transport, -step->plan.step * row[j], imex->path_velocities[j],
                          keep, imex->paths);
        keep = 1;
    }
    return keep != 0 ? imex->paths : NULL;
}

static bool carry(const sl_attempt *step, const sl_vec *paths, sl_cargo cargo, const double *from,
                  double *to) {
    const sl_space *space = step->transport->space;
    for (int f = 0; f < cargo.count; f++) {
        cargo.from[f] = from + sl_at(space, f, 0);
        cargo.to[f] = to + sl_at(space, f, 0);
    }
    if (paths)
        return sl_transport_carry(step->transport, paths, &cargo);
    sl_field_combine(space, cargo.count, cargo.weight, from, cargo.keep, to);
    return true;
}

/* H_j(x - (tau - c_j) dt V_j) */
static bool carry_tendency(const sl_imex *imex, const sl_attempt *step, int j, double tau,
                           sl_cargo cargo, double *to) {
    double lag[SL_MAX_STAGES] = {0}, span = tau - row_sum(imex->scheme->implicit_a[j]);
    lag[j] = fabs(span) > 1e-14 ? span : 0;
    return carry(step, paths_of(imex, step, lag), cargo, imex->tendencies[j], to);
}

/* Where the two rows of a stage have one sum, they want a tendency at the same feet. It is carried
 * once, and starts both results. Bit j of *done is set for each such H_j. */
static bool gather_shared(const sl_imex *imex, const sl_attempt *step, int s, unsigned *done) {
    const sl_problem *problem = imex->problem;
    const double *explicit_row = imex->scheme->explicit_a[s], *row = imex->scheme->implicit_a[s];
    const sl_cargo cargo = {.count = problem->spec->carried, .weight = step->plan.step};
    sl_profile_enter(step->physics->profile, SL_TRANSPORT);
    for (int j = 0; !problem->wind && j < s && fabs(row_sum(row) - row_sum(explicit_row)) < 1e-14;
         j++) {
        if (row[j] == 0 || explicit_row[j] == 0)
            continue;
        if (!carry_tendency(imex, step, j, row_sum(row), cargo, imex->shared))
            return false;
        sl_field_combine(problem->space, 2, explicit_row[j], imex->shared, *done != 0,
                         imex->velocity);
        sl_field_combine(problem->space, cargo.count, row[j], imex->shared, *done != 0,
                         imex->right);
        *done |= 1U << j;
    }
    return true;
}

/* Gives each conserved scalar among the first `count` fields the integral that it would have if
 * transport kept it. */
static void conserve(const sl_imex *imex, const sl_attempt *step, const double *row, int known,
                     int count, double *result) {
    const sl_space *space = imex->problem->space;
    const sl_case *spec = imex->problem->spec;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
        if (!s->conserved || s->field >= count)
            continue;
        const size_t at = sl_at(space, s->field, 0);
        double integral = sl_field_integral(space, step->now->fields + at);
        for (int j = 0; j < known; j++)
            if (row[j] != 0)
                integral +=
                    step->plan.step * row[j] * sl_field_integral(space, imex->tendencies[j] + at);
        sl_limiter_restore(&step->physics->limiter, integral, result + at);
    }
}

/* Of the first `count` fields, with the tendencies of the first `known` stages. The result holds
 * those in `done` already. */
static bool gather(const sl_imex *imex, const sl_attempt *step, const double *row, int known,
                   unsigned done, int count, double *result) {
    const double tau = row_sum(row), dt = step->plan.step;
    const sl_cargo state = {.count = count,
                            .keep = done != 0,
                            .weight = 1,
                            .inflow = step->inflow,
                            .arrival = tau * dt};
    sl_profile_enter(step->physics->profile, SL_TRANSPORT);
    if (!carry(step, paths_of(imex, step, row), state, step->now->fields, result))
        return false;
    for (int j = 0; j < known; j++)
        if (row[j] != 0 && !(done >> j & 1) &&
            !carry_tendency(imex, step, j, tau,
                            (sl_cargo){.count = count, .keep = 1, .weight = dt * row[j]}, result))
            return false;
    conserve(imex, step, row, known, count, result);
    return true;
}

/* In a prescribed wind, only the implicit weights use a stage's tendency. */
static bool needs_solve(const sl_imex *imex, int s) {
    bool used = !imex->problem->wind || imex->scheme->b[s] != 0;
    for (int later = s + 1; later < imex->scheme->stages; later++)
        used |= imex->scheme->implicit_a[later][s] != 0;
    return used;
}

static bool take_stage(const sl_imex *imex, const sl_attempt *step, int s, sl_error *error) {
    const double *explicit_row = imex->scheme->explicit_a[s], *row = imex->scheme->implicit_a[s];
    const double t = step->now->clock.time, dt = step->plan.step;
    sl_wind *wind = imex->problem->wind;
    unsigned done = 0;

    /* v^E = gather(explicit row), or the wind */
    if (!gather_shared(imex, step, s, &done) ||
        !(wind ? sl_wind_update(wind, t + row_sum(explicit_row) * dt, error)
               : gather(imex, step, explicit_row, s, done, 2, imex->velocity)))
        return false;

    /* V_s = v^E(x - dt sum explicit_row_j V_j) */
    sl_profile_enter(step->physics->profile, SL_FEET);
    if (!wind)
        sl_sampler_load_vector(&step->transport->sampler, imex->velocity);
    if (!sl_transport_sample(step->transport, wind ? &wind->sampler : &step->transport->sampler,
                             paths_of(imex, step, explicit_row), imex->path_velocities[s]))
        return false;
    if (!needs_solve(imex, s))
        return true;

    /* r = gather(row) */
    if (!gather(imex, step, row, s, done, imex->problem->spec->carried, imex->right))
        return false;

    /* q = r + a H_s, with a = row_s dt */
    const double time = t + row_sum(row) * dt;
    return sl_solve_implicit(
        step, s, step->plan.reaches_jump ? sl_min(time, step->plan.data_time) : time, row[s] * dt,
        imex->right, NULL, imex->right, imex->tendencies[s], error);
}

static bool is_stiffly_accurate(const sl_scheme *scheme) {
    for (int j = 0; j < scheme->stages; j++)
        if (scheme->b[j] != scheme->implicit_a[scheme->stages - 1][j])
            return false;
    return true;
}

/* Inflow values are continued by a scalar's source alone. The rest of the tendency comes from the
 * implicit solves, and the stages would amplify it on its way back through the boundary. */
static bool set_inflow_tendency(const sl_attempt *step, sl_error *error) {
    sl_problem *problem = step->physics->problem;
    const sl_case *spec = problem->spec;
    double *tendency = step->next->tendency;
    step->inflow->tendency = tendency;
    sl_field_zero(problem->space, spec->carried, tendency);
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
        const size_t at = sl_at(problem->space, s->field, 0);
        if (!spec->source[s->field])
            continue;
        if (!sl_prescribed_update(&problem->sources, step->now->clock.time, error) ||
            !sl_problem_apply_sources(problem->scalar_laws, step->now->fields, error))
            return false;
        sl_field_copy(problem->space, 1, problem->sources.fields + at, tendency + at);
    }
    return true;
}

bool sl_imex_step(const sl_imex *imex, const sl_attempt *step, sl_error *error) {
    const sl_scheme *scheme = imex->scheme;
    sl_note_weight(step->next, scheme->implicit_a[0][0] * step->plan.step);
    /* These feet need no equation solved, but mean nothing once paths would cross within half a
     * step. */
    if (!imex->problem->wind &&
        !sl_transport_check_step(step->transport, step->now->fields, step->plan.step / 2))
        return false;
    if (!set_inflow_tendency(step, error))
        return false;
    for (int s = 0; s < scheme->stages; s++)
        if (!take_stage(imex, step, s, error))
            return false;
    return is_stiffly_accurate(scheme) || gather(imex, step, scheme->b, scheme->stages, 0,
                                                 imex->problem->spec->carried, step->next->fields);
}

sl_step_trail sl_imex_trail(const sl_imex *imex) {
    return (sl_step_trail){0, {imex->tendencies[imex->scheme->stages - 1]}};
}
