#include "time/estimate.h"

#include "problem/inflow.h"
#include "space/field.h"
#include "space/side.h"

#include <string.h>

/* A jump in a wall's velocity spoils the differences this many steps' travel around it. */
#define SINGULAR_STEPS 4
/* Each step smooths the jumps however short it is, so this share of them shows in the differences.
 */
#define MESH_NOISE 0.01

sl_estimator sl_estimator_create(sl_pool *pool, const sl_problem *problem,
                                 const sl_signals *signals) {
    const sl_space *space = problem->space;
    return (sl_estimator){problem,
                          signals,
                          sl_jump_meter_create(pool, space),
                          sl_new(pool, double, space->triangles),
                          sl_new(pool, double, space->triangles),
                          sl_new(pool, double, 3 * space->triangles),
                          sl_field_create(pool, space, 1 + problem->spec->has_flow)};
}

/* A sum over the triangles, and its largest term. */
typedef struct {
    double value, most;
    int triangle;
} total;

static void add(total *sum, int t, double term) {
    sum->value += term;
    if (term > sum->most) {
        sum->most = term;
        sum->triangle = t;
    }
}

/* Over the ranks, and with the triangle's number in the whole mesh. */
static void complete(const sl_space *space, total *sum) {
    sum->value = sl_ranks_sum(space->ranks, sum->value);
    sum->triangle += space->first;
    sl_ranks_follow_most(space->ranks, sum->most, sizeof sum->triangle, &sum->triangle);
}

static void keep_worse(sl_error_estimate *worst, double size, double scale, int u, int triangle) {
    if (size > worst->size * scale)
        *worst = (sl_error_estimate){size / scale, u, triangle};
}

/* A value on a wall is imposed weakly, so a layer that is too thin for the mesh shows as a jump
 * there. */
static double wall_jump(const sl_problem *problem, const sl_unknown *unknown, const double *fields,
                        int b) {
    const sl_space *space = problem->space;
    const sl_constraint *fixed = &sl_boundary_constraints(problem->boundary, unknown)[b];
    double square = 0, trace[SL_MAX_DEGREE + 1];
    if (unknown->diffusivity == 0 || fixed->fixed[0][0] == 0 ||
        (unknown->components == 2 && problem->boundary->flow[b] == SL_SLIP))
        return 0;
    for (int f = unknown->field; f < unknown->field + unknown->components; f++) {
        sl_side_trace(space, space->boundary_sides[b], fields + sl_at(space, f, 0), trace);
        for (int k = 0; k < space->modes; k++)
            square += pow(trace[k] - sl_boundary_values(problem->boundary, f, b)[k], 2);
    }
    return square / 3;
}

static void estimate_in_space(const sl_estimator *estimator, const sl_attempt *step, int u,
                              sl_scales scale, sl_estimates *estimates) {
    const sl_space *space = estimator->problem->space;
    const sl_unknown *unknown = &estimator->problem->spec->unknowns[u];
    total jumps = {0};
    sl_measure_jumps(&estimator->meter, unknown->components,
                     step->next->fields + sl_at(space, unknown->field, 0), estimator->jumps);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++)
        for (int b = space->chunk_boundary[c]; b < space->chunk_boundary[c + 1]; b++)
            estimator->jumps[space->boundary_sides[b] / 3] +=
                wall_jump(estimator->problem, unknown, step->next->fields, b);
    for (int t = 0; t < space->triangles; t++)
        add(&jumps, t, estimator->weights[t] * estimator->jumps[t]);
    complete(space, &jumps);
    keep_worse(&estimates->space, sqrt(jumps.value) / 2, scale.space, u, jumps.triangle);
    estimates->noise =
        sl_max(estimates->noise, MESH_NOISE * sl_min(0.3, sqrt(jumps.value) / 2 / scale.time));
}

/* How much larger the difference of order k would be with equal steps. */
static double evenness(const sl_clock *clock, double step, int k) {
    double factor = 1;
    for (int j = 0; j < k; j++)
        factor *= (j + 1) * step / (step + clock->ages[j]);
    return factor;
}

/* The size of sum weight_j x_j over an unknown's lowest modes: its mean and the rest, each on its
 * own scale. */
typedef struct {
    int count;
    double weights[SL_MAX_LEVELS + 1];
    const double *fields[SL_MAX_LEVELS + 1];
} combination;

static void combine_lowest(const combination *c, size_t at, double values[8]) {
    double sums[8] = {0};
    for (int j = 0; j < c->count; j++)
#pragma GCC unroll 8
        for (size_t n = 0; n < 8; n++)
            sums[n] += c->weights[j] * c->fields[j][at + n];
    memcpy(values, sums, sizeof sums);
}

static sl_error_estimate size_of(const sl_estimator *estimator, const combination *c, int u,
                                 sl_scales scale) {
    const sl_space *space = estimator->problem->space;
    const sl_unknown *unknown = &estimator->problem->spec->unknowns[u];
    const size_t modes = (size_t)sl_basis_count(space->degree / 3);
    const int components = unknown->components == 2 ? 2 : 1;
    double(*terms)[3] = (double(*)[3])estimator->terms; /* the means, and the square of the rest */
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        terms[t][1] = terms[t][2] = 0;
        for (int d = 0; d < components; d++) {
            double values[8];
            combine_lowest(c, sl_at(space, unknown->field + d, t), values);
            terms[t][d] = values[0];
            for (size_t n = 1; n < modes; n++)
                terms[t][2] += values[n] * values[n];
        }
    }
    double means[3] = {0}; /* the last is that of 1 */
    total squares = {0};
    for (int t = 0; t < space->triangles; t++)
        for (int d = 0; d < 3; d++)
            means[d] += estimator->weights[t] * (d < 2 ? terms[t][d] : 1);
    sl_ranks_add(space->ranks, 3, means);
    const sl_vec mean = sl_scale(1 / (means[2] + 1e-300), (sl_vec){means[0], means[1]});
    for (int t = 0; t < space->triangles; t++) {
        const sl_vec rest = sl_sub((sl_vec){terms[t][0], terms[t][1]}, mean);
        add(&squares, t, estimator->weights[t] * (terms[t][2] + sl_dot(rest, rest)));
    }
    complete(space, &squares);
    return (sl_error_estimate){
        hypot(sqrt(squares.value) / scale.time, hypot(means[0], means[1]) / scale.mean), u,
        squares.triangle};
}

static void estimate_differences(const sl_estimator *estimator, const sl_attempt *step,
                                 const sl_step_trail *trail, int u, sl_scales scale,
                                 sl_estimates *estimates) {
    const sl_clock *clock = &step->now->clock;
    for (int k = 1; k <= trail->levels; k++) {
        const sl_multistep_weights weights = sl_multistep(k, clock->ages, step->plan.step);
        combination difference = {k + 1, {1}, {step->next->fields}};
        for (int j = 0; j < k; j++) {
            difference.weights[j + 1] = -weights.end[j];
            difference.fields[j + 1] = trail->carried[j];
        }
        const sl_error_estimate e = size_of(estimator, &difference, u, scale);
        keep_worse(&estimates->orders[k], e.size * evenness(clock, step->plan.step, k), 1, u,
                   e.triangle);
        if (k == step->order)
            keep_worse(&estimates->time, e.size, 1, u, e.triangle);
    }
    estimates->turn = estimates->orders[1].size;
}

/* The stages give no difference beyond the first, omega dt, so its power stands for the others. */
static void estimate_from_tendency(const sl_estimator *estimator, const sl_attempt *step,
                                   const double *tendency, int u, sl_scales scale,
                                   sl_estimates *estimates) {
    const sl_error_estimate rate = size_of(estimator, &(combination){1, {1}, {tendency}}, u, scale);
    const double turn =
        step->plan.step *
        sl_max(rate.size, estimator->problem->wind ? step->rates.mean_deformation : 0);
    keep_worse(&estimates->time, pow(turn, step->order) / step->order, 1, u, rate.triangle);
    estimates->orders[step->order] = estimates->time;
    estimates->turn = sl_max(estimates->turn, turn);
}

static double rate_of_change(const sl_estimator *estimator, const sl_attempt *step, int u,
                             double scale) {
    const sl_space *space = estimator->problem->space;
    const sl_unknown *unknown = &estimator->problem->spec->unknowns[u];
    const size_t at = sl_at(space, unknown->field, 0);
    sl_field_copy(space, unknown->components, step->next->fields + at, estimator->difference);
    sl_field_combine(space, unknown->components, -1, step->now->fields + at, 1,
                     estimator->difference);
    const double change =
        sl_field_norm(space, unknown->components, estimator->difference) / sqrt(space->total_area);
    return change > 0 && scale > 0 ? change / (step->plan.step * scale) : 0;
}

/* How fast diffusion wears down what an unknown holds now, and so the errors in it. */
static double fading_rate(const sl_estimator *estimator, const sl_attempt *step, int u) {
    const sl_space *space = estimator->problem->space;
    const sl_unknown *unknown = &estimator->problem->spec->unknowns[u];
    const double spread = step->next->spreads[u].spread;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        double sum = 0;
        for (int f = unknown->field;
             unknown->diffusivity > 0 && f < unknown->field + unknown->components; f++)
            for (int t = chunk.first; t < chunk.first + chunk.count; t++) {
                const sl_vec gradient =
                    sl_field_mean_gradient(space, step->next->fields + sl_at(space, f, 0), t);
                sum += estimator->weights[t] * sl_dot(gradient, gradient);
            }
        space->partial[c] = sum;
    }
    const double square = sl_space_sum_partial(space);
    return spread > 0 ? unknown->diffusivity * square / (spread * spread) : INFINITY;
}

/* No mesh resolves a corner where the data jump, and no step follows the fluid round it. */
static void leave_out_singularities(const sl_estimator *estimator, const sl_attempt *step) {
    const sl_problem *problem = estimator->problem;
    const sl_space *space = problem->space;
    for (int t = 0; t < space->triangles; t++)
        estimator->weights[t] =
            sl_is_beside_singularity(step->transport, SINGULAR_STEPS * step->plan.step, t)
                ? 0
                : space->area[t] / space->total_area;
    const sl_boundary *boundary = problem->boundary->whole;
    const sl_space *whole = space->whole;
    for (int u = problem->spec->has_flow; u < problem->spec->unknown_count; u++) {
        const sl_unknown *scalar = &problem->spec->unknowns[u];
        for (int b = 0; b < whole->boundary_count; b++) {
            if (!sl_boundary_fixes(boundary, scalar, b) ||
                !sl_boundary_fixes(boundary, scalar, sl_boundary_next(whole, b)) ||
                fabs(sl_boundary_jump(boundary, scalar->field, b)) <=
                    step->next->spreads[u].peak / 2)
                continue;
            for (int side = whole->boundary_sides[b]; side != SL_NO_SIDE;
                 side = whole->mesh->across[sl_side_next(side)])
                if (sl_space_owns(space, side / 3))
                    estimator->weights[side / 3 - space->first] = 0;
        }
    }
}

/* Fluid that crosses a coarse mesh is jolted at each edge, which a shorter step only makes worse.
 * Differences that hold just that stay below the jumps, and tell of a frequency that the
 * crossing explains and the flow does not. They count as if they had the highest frequency of the
 * flow. */
static void discount_crossings(const sl_attempt *step, int levels, sl_estimates *estimates) {
    const sl_error_estimate *e = estimates->orders;
    if (levels < 2 || !(e[levels].size > 0))
        return;
    const double frequency = sl_min(1, e[levels].size / e[levels - 1].size) / step->plan.step,
                 highest = 10 * sl_max(step->rates.deformation, step->rates.buoyancy);
    if (frequency <= highest || frequency > 5 * step->transport->space->modes * step->rates.courant)
        return;
    const double share = sl_max(0.1, highest / frequency), jumps = estimates->noise / MESH_NOISE;
    estimates->time.size -= sl_min(jumps, estimates->time.size) * (1 - pow(share, step->order));
    for (int k = 2; k <= levels; k++)
        estimates->orders[k].size -= sl_min(jumps, e[k].size) * (1 - pow(share, k));
}

/* Errors add up over the turn that the fluid remembers. */
static void accumulate(const sl_estimator *estimator, const sl_attempt *step, double fading,
                       sl_estimates *estimates) {
    const sl_problem *problem = estimator->problem;
    const double flushing = sl_inflow_volume(problem->boundary->whole) / problem->space->total_area,
                 turn = problem->wind ? sl_max(estimates->turn,
                                               step->plan.step * step->rates.mean_deformation)
                                      : estimates->turn,
                 factor = sl_accumulation(step->now->turned, problem->spec->time.scheme->order);
    estimates->turned =
        (step->now->turned + sl_min(1, turn)) / (1 + step->plan.step * (fading + flushing));
    estimates->memory =
        fading + flushing > 0 ? turn / (step->plan.step * (fading + flushing)) : INFINITY;
    estimates->time.size *= factor;
    estimates->noise *= factor;
    for (int k = 1; k <= SL_MAX_LEVELS; k++)
        estimates->orders[k].size *= factor;
}

sl_estimates sl_estimate(const sl_estimator *estimator, const sl_attempt *step,
                         const sl_step_trail *trail) {
    const sl_problem *problem = estimator->problem;
    sl_estimates estimates = {0};
    double fading = INFINITY;
    leave_out_singularities(estimator, step);
    for (int k = 0; k <= SL_MAX_LEVELS; k++)
        if (!trail || k == 0 || (trail->levels ? k > trail->levels : k != step->order))
            estimates.orders[k].size = INFINITY;
    for (int u = 0; u < problem->spec->unknown_count; u++) {
        const sl_scales scale = sl_scales_of(problem, estimator->signals, step->next->spreads,
                                             step->next->fields, u, step->plan.step);
        if (!(scale.time > 0))
            continue;
        estimate_in_space(estimator, step, u, scale, &estimates);
        if (!trail)
            continue;
        if (trail->levels)
            estimate_differences(estimator, step, trail, u, scale, &estimates);
        else
            estimate_from_tendency(estimator, step, trail->carried[0], u, scale, &estimates);
        estimates.change =
            sl_max(estimates.change, rate_of_change(estimator, step, u, scale.change));
        fading = sl_min(fading, fading_rate(estimator, step, u));
    }
    if (!trail)
        return estimates;
    discount_crossings(step, trail->levels, &estimates);
    accumulate(estimator, step, fading, &estimates);
    return estimates;
}
