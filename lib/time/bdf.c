/* W_0 is the present state, and W_j that of j steps ago, carried along the paths to the present.
 * The next step has the levels q, W~_0, W~_1, ... */
#include "time/bdf.h"

#include "control/constants.h"
#include "linear/direct.h"
#include "space/field.h"

static bool needs_guess(const sl_problem *problem) {
    return problem->has_laws || problem->spec->numerics.transport == SL_UPWIND;
}

sl_bdf *sl_bdf_create(sl_pool *pool, const sl_problem *problem, sl_transport *transport,
                      sl_error *error) {
    sl_bdf *bdf = sl_new(pool, sl_bdf, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *bdf = (sl_bdf){.problem = problem,
                    .guess = sl_field_create(pool, problem->space,
                                             needs_guess(problem) ? problem->spec->carried : 0),
                    .oldest = sl_field_create(pool, problem->space, problem->spec->carried),
                    .right = sl_field_create(pool, problem->space, problem->spec->carried)};
    if (problem->wind) {
        bdf->trajectories = sl_trajectories_create(pool, problem->wind, transport);
        bdf->paths = bdf->trajectories.paths;
    } else {
        bdf->velocity = bdf->right;
        bdf->paths = sl_new(pool, sl_vec, transport->points);
    }
    return sl_pool_ok(pool, error) ? bdf : NULL;
}

/* W_j */
static const double *level(const sl_bdf *bdf, const sl_attempt *step, int j) {
    return sl_state_level(step->now, bdf->problem->space, bdf->problem->spec, j);
}

/* W~_j */
static double *carried(const sl_bdf *bdf, const sl_attempt *step, int j) {
    const sl_case *spec = bdf->problem->spec;
    return j + 1 < spec->time.scheme->order
               ? sl_state_level(step->next, bdf->problem->space, spec, j + 1)
               : bdf->oldest;
}

/* Beside a singularity the velocity is not smooth along a path, and extrapolating it makes the
 * corner flicker. So the present velocity is taken there. */
static void calm_singularities(const sl_bdf *bdf, const sl_attempt *step) {
    const sl_space *space = bdf->problem->space;
    for (int t = 0; step->transport->singularity_count && t < space->triangles; t++)
        for (int d = 0; d < 2 && sl_is_beside_singularity(step->transport, step->plan.step, t); d++)
            space->kernels->combine((size_t)space->stride, 1,
                                    step->now->fields + sl_at(space, d, t), 0,
                                    bdf->velocity + sl_at(space, d, t));
}

/* Under a fixed step, one part keeps the order plain to see, and a step that turns the fluid far
 * needs many. Otherwise the method's error, turn^4 / 120 for each radian, is a small share of the
 * accuracy: a sharp feature magnifies it, and a steady wind is traced only once. */
static bool trace_wind(sl_bdf *bdf, const sl_attempt *step, sl_error *error) {
    const sl_timing *timing = &bdf->problem->spec->time;
    const sl_clock *clock = &step->now->clock;
    const double turned = (clock->time - clock->start) * step->rates.mean_deformation,
                 share = bdf->problem->wind->steady
                             ? 1e-4
                             : sl_max(1e-4, 1e-2 / sl_max(1, turned / SL_SHORT_TURN));
    const double most_parts = 1000, time = clock->time,
                 turn = step->plan.step * step->rates.deformation,
                 parts = !sl_step_is_fixed(timing)
                             ? turn / pow(120 * share * timing->accuracy, 0.25)
                         : turn <= 1.25 ? 1
                                        : 4 * turn;
    return sl_trace(&bdf->trajectories, time,
                    step->plan.reaches_jump ? (1 - 1e-9) * (step->plan.data_time - time)
                                            : step->plan.step,
                    (int)ceil(sl_max(1, sl_min(most_parts, parts))), error);
}

static bool find_feet(sl_bdf *bdf, const sl_attempt *step, const double *alpha, sl_error *error) {
    sl_profile_enter(step->physics->profile, SL_FEET);
    if (bdf->problem->wind)
        return trace_wind(bdf, step, error);
    sl_sum velocity = {.count = step->order};
    for (int j = 0; j < step->order; j++) {
        velocity.weights[j] = alpha[j];
        velocity.arrays[j] = level(bdf, step, j);
    }
    sl_field_sum(bdf->problem->space, 2, velocity, bdf->velocity);
    calm_singularities(bdf, step);
    return sl_transport_find_feet(step->transport, bdf->velocity, step->plan.step, bdf->paths);
}

static bool carry_levels(const sl_bdf *bdf, const sl_attempt *step) {
    const sl_space *space = bdf->problem->space;
    const sl_case *spec = bdf->problem->spec;
    const sl_clock *clock = &step->now->clock;
    sl_cargo cargo = {.count = clock->levels * spec->carried,
                      .weight = 1,
                      .inflow = step->inflow,
                      .arrival = step->plan.step};
    for (int f = 0; f < cargo.count; f++) {
        const int j = f / spec->carried;
        cargo.from[f] = level(bdf, step, j) + sl_at(space, f % spec->carried, 0);
        cargo.to[f] = carried(bdf, step, j) + sl_at(space, f % spec->carried, 0);
        cargo.age[f] = clock->ages[j];
    }
    step->inflow->tendency = step->now->tendency;
    sl_profile_enter(step->physics->profile, SL_TRANSPORT);
    if (!sl_transport_carry(step->transport, bdf->paths, &cargo))
        return false;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        for (int f = s->field; s->conserved && f < cargo.count; f += spec->carried)
            sl_limiter_restore(&step->physics->limiter, sl_field_integral(space, cargo.from[f]),
                               cargo.to[f]);
    return true;
}

static void sum_carried(const sl_bdf *bdf, const sl_attempt *step, const double *weights,
                        double *sum) {
    sl_sum terms = {.count = step->order};
    for (int j = 0; j < step->order; j++) {
        terms.weights[j] = weights[j];
        terms.arrays[j] = carried(bdf, step, j);
    }
    sl_field_sum(bdf->problem->space, bdf->problem->spec->carried, terms, sum);
}

/* After a change of the step the weight takes as many steps to settle as the order. Under a loose
 * tolerance the last factor serves meanwhile, or else that of the weight that is to come. */
static double weight_to_factor(const sl_bdf *bdf, const sl_attempt *step, double weight) {
    double slope = 0;
    for (int j = 1; j <= step->order; j++)
        slope += 1.0 / j;
    const double settled = step->plan.step / slope, last = step->now->weight;
    return bdf->problem->spec->numerics.solver.tolerance < SL_SINGLE_FROM ? weight
           : fabs(weight / settled - 1) <= SL_MOST_MISFIT                 ? settled
           : fabs(weight / last - 1) <= SL_MOST_MISFIT                    ? last
                                                                          : weight;
}

bool sl_bdf_step(sl_bdf *bdf, const sl_attempt *step, sl_error *error) {
    const sl_clock *clock = &step->now->clock;
    const sl_multistep_weights weights = sl_multistep(step->order, clock->ages, step->plan.step);

    /* X = x - dt u(X), with u = sum alpha_j W_j, and W~_j = Pi W_j(X); at fixed points X = x */
    for (int j = 0; step->upwind && j < clock->levels; j++)
        sl_field_copy(bdf->problem->space, bdf->problem->spec->carried, level(bdf, step, j),
                      carried(bdf, step, j));
    if (!step->upwind && !(find_feet(bdf, step, weights.mean, error) && carry_levels(bdf, step)))
        return false;

    /* r = sum beta_j W~_j */
    sum_carried(bdf, step, weights.past, bdf->right);

    /* q = r + a H(q), from the extrapolation of the W~_j if H is not linear */
    if (needs_guess(bdf->problem))
        sum_carried(bdf, step, weights.end, bdf->guess);
    sl_note_weight(step->next, weight_to_factor(bdf, step, weights.implicit));
    return sl_solve_implicit(step, 0, step->plan.data_time, weights.implicit, bdf->right,
                             bdf->guess, carried(bdf, step, 0), step->next->tendency, error);
}

sl_step_trail sl_bdf_trail(const sl_bdf *bdf, const sl_attempt *step) {
    sl_step_trail trail = {.levels = step->now->clock.levels};
    for (int j = 0; j < trail.levels; j++)
        trail.carried[j] = carried(bdf, step, j);
    return trail;
}
