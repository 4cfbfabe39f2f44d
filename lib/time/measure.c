#include "time/measure.h"

#include "control/constants.h"
#include "problem/inflow.h"
#include "problem/mean_slopes.h"
#include "problem/rates.h"
#include "space/field.h"
#include "space/side.h"
#include "time/singularities.h"

#include <float.h>
#include <stdint.h>
#include <string.h>

#define CANCELLATION (16 * DBL_EPSILON)

sl_meter sl_meter_create(sl_pool *pool, const sl_problem *problem, const sl_signals *signals) {
    const sl_space *space = problem->space;
    const int fields = problem->spec->carried;
    return (sl_meter){problem,
                      signals,
                      sl_jump_meter_create(pool, space),
                      sl_new(pool, double, space->triangles),
                      sl_new(pool, double, space->triangles),
                      sl_new(pool, double, 3 * space->triangles),
                      sl_field_create(pool, space, 1 + problem->spec->has_flow),
                      problem->book.slopes ? sl_new(pool, double, fields *fields) : NULL};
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

/* The share of triangle t's finest wave that the fluid crosses in the step. */
static double crossing(const sl_problem *problem, const sl_attempt *step, int t) {
    const sl_space *space = problem->wind ? problem->wind->space : problem->space;
    const double *velocity = problem->wind ? problem->wind->velocity.fields : step->next->fields;
    const sl_vec mean = {velocity[sl_at(space, 0, t)], velocity[sl_at(space, 1, t)]};
    return sl_min(1, step->plan.step * sl_norm(mean) / problem->inradius[t]);
}

static void measure_jumps(const sl_meter *meter, const sl_attempt *step, const sl_unknown *unknown,
                          sl_unknown_reading *r) {
    const sl_space *space = meter->problem->space;
    total jumps = {0};
    double crossed = 0;
    sl_measure_jumps(&meter->jump_meter, meter->problem->across, unknown->components,
                     step->next->fields + sl_at(space, unknown->field, 0), meter->jumps);
    for (int t = 0; t < space->triangles; t++)
        crossed += meter->weights[t] * meter->jumps[t] * crossing(meter->problem, step, t);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++)
        for (int b = space->chunk_boundary[c]; b < space->chunk_boundary[c + 1]; b++)
            meter->jumps[space->boundary_sides[b] / 3] +=
                wall_jump(meter->problem, unknown, step->next->fields, b);
    for (int t = 0; t < space->triangles; t++)
        add(&jumps, t, meter->weights[t] * meter->jumps[t]);
    complete(space, &jumps);
    r->jumps = sqrt(jumps.value) / 2;
    r->crossed = sqrt(sl_ranks_sum(space->ranks, crossed)) / 2;
    r->space_triangle = jumps.triangle;
}

/* How much larger the difference of order k would be with equal steps. */
static double evenness(const sl_clock *clock, double step, int k) {
    double factor = 1;
    for (int j = 0; j < k; j++)
        factor *= (j + 1) * step / (step + clock->ages[j]);
    return factor;
}

/* sum weight_j x_j */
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

/* Sets the difference of order k. It is taken from the modes up to a third of the degree, since the
 * higher ones hold the error of the mesh, which no step removes. */
static void measure_difference(const sl_meter *meter, const combination *c, int k, bool is_own,
                               sl_unknown_reading *r) {
    const sl_space *space = meter->problem->space;
    const size_t modes = (size_t)sl_basis_count(space->degree / 3);
    const int components = r->components == 2 ? 2 : 1;
    double(*terms)[3] = (double(*)[3])meter->terms; /* the means, and the square of the rest */
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        terms[t][1] = terms[t][2] = 0;
        for (int d = 0; d < components; d++) {
            double values[8];
            combine_lowest(c, sl_at(space, r->field + d, t), values);
            terms[t][d] = values[0];
            for (size_t n = 1; n < modes; n++)
                terms[t][2] += values[n] * values[n];
        }
    }
    double means[3] = {0}; /* the last is that of 1 */
    total squares = {0};
    for (int t = 0; t < space->triangles; t++)
        for (int d = 0; d < 3; d++)
            means[d] += meter->weights[t] * (d < 2 ? terms[t][d] : 1);
    sl_ranks_add(space->ranks, 3, means);
    const sl_vec mean = sl_scale(1 / (means[2] + 1e-300), (sl_vec){means[0], means[1]});
    for (int t = 0; t < space->triangles; t++) {
        const sl_vec rest = sl_sub((sl_vec){terms[t][0], terms[t][1]}, mean);
        add(&squares, t, meter->weights[t] * (terms[t][2] + sl_dot(rest, rest)));
    }
    complete(space, &squares);
    r->differences[SL_MEAN][k] = sl_norm(mean);
    r->differences[SL_REST][k] = sqrt(squares.value);
    if (is_own) {
        r->mean_difference = mean;
        r->time_triangle = squares.triangle;
    }
}

static void measure_differences(const sl_meter *meter, const sl_attempt *step,
                                const sl_step_trail *trail, sl_unknown_reading *r) {
    const sl_clock *clock = &step->now->clock;
    if (trail->levels == 0)
        measure_difference(meter, &(combination){1, {step->plan.step}, {trail->carried[0]}}, 1,
                           true, r);
    for (int k = 1; k <= trail->levels; k++) {
        const sl_multistep_weights weights = sl_multistep(k, clock->ages, step->plan.step);
        const double even = evenness(clock, step->plan.step, k);
        combination difference = {k + 1, {even}, {step->next->fields}};
        for (int j = 0; j < k; j++) {
            difference.weights[j + 1] = -even * weights.end[j];
            difference.fields[j + 1] = trail->carried[j];
        }
        measure_difference(meter, &difference, k, k == step->order, r);
    }
}

static double root_mean_square(const sl_space *space, int components, const double *x) {
    return sl_field_norm(space, components, x) / sqrt(space->total_area);
}

static double change_of(const sl_meter *meter, const sl_attempt *step, const sl_unknown *unknown) {
    const sl_space *space = meter->problem->space;
    const size_t at = sl_at(space, unknown->field, 0);
    sl_field_copy(space, unknown->components, step->next->fields + at, meter->difference);
    sl_field_combine(space, unknown->components, -1, step->now->fields + at, 1, meter->difference);
    return root_mean_square(space, unknown->components, meter->difference);
}

/* From the change that change_of has left. The signs are bits of Knuth's multiplicative hash. */
static void draw_sketch(const sl_meter *meter, double *sketch) {
    const sl_space *space = meter->problem->space;
    for (int t = 0; t < space->triangles; t++)
        for (int d = 0; d < 2; d++) {
            const uint32_t index = (uint32_t)(2 * (space->first + t) + d),
                           signs = (index * index + index) * 2654435761U >> (32 - SL_SKETCH);
            const double term = meter->weights[t] * meter->difference[sl_at(space, d, t)];
            for (int i = 0; i < SL_SKETCH; i++)
                sketch[i] += signs >> i & 1 ? term : -term;
        }
    sl_ranks_add(space->ranks, SL_SKETCH, sketch);
}

/* The fastest that the walls can take an unknown's mean away. */
static double conductance(const sl_problem *problem, const sl_unknown *unknown) {
    const sl_space *space = problem->space;
    const sl_constraint *walls = sl_boundary_constraints(problem->boundary, unknown);
    double sum = 0;
    for (int b = 0; unknown->diffusivity > 0 && b < space->boundary_count; b++)
        sum += walls[b].fixed[0][0] != 0 && !walls[b].slips
                   ? INFINITY
                   : sl_typical_of(problem, unknown) * walls[b].robin *
                         sl_norm(sl_side_vector(space->mesh, space->boundary_sides[b]));
    return sl_ranks_sum(space->ranks, sum) / space->total_area;
}

/* Diffusion wears down an error as it does the unknown itself, by Rayleigh's quotient. */
static void measure_fading(const sl_meter *meter, const sl_attempt *step, const sl_unknown *unknown,
                           sl_unknown_reading *r) {
    const sl_space *space = meter->problem->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        double sum = 0;
        for (int f = unknown->field;
             unknown->diffusivity > 0 && f < unknown->field + unknown->components; f++)
            for (int t = chunk.first; t < chunk.first + chunk.count; t++) {
                const sl_vec gradient =
                    sl_field_mean_gradient(space, step->next->fields + sl_at(space, f, 0), t);
                sum += meter->weights[t] * sl_dot(gradient, gradient);
            }
        space->partial[c] = sum;
    }
    const double square = sl_space_sum_partial(space),
                 flushing = sl_inflow_volume(meter->problem->boundary->whole) / space->total_area,
                 diffusion = sl_typical_of(meter->problem, unknown) *
                             (r->spread > r->noise ? square / (r->spread * r->spread)
                                                   : SL_SLOWEST / space->total_area);
    r->fading[SL_REST] = flushing + diffusion;
    r->fading[SL_MEAN] = flushing + sl_min(diffusion, conductance(meter->problem, unknown));
}

/* A velocity is solved for to the tolerance, and is also what rounding leaves of the forces less
 * the pressure. A scalar is solved for less its mean. */
static void measure_floors(const sl_meter *meter, const sl_attempt *step, int u,
                           sl_unknown_reading *r) {
    const sl_problem *problem = meter->problem;
    const sl_case *spec = problem->spec;
    const sl_drive *drive = &meter->signals->drives[u];
    const double size = hypot(sl_norm(r->mean), r->spread),
                 slowest = problem->diffusivities[u] * SL_SLOWEST / problem->space->total_area,
                 span = step->plan.step / (1 + step->plan.step * slowest);
    r->driven = sl_max(drive->values, sl_min(drive->sources * span, drive->impulse));
    r->noise = SL_ROUNDING * size;
    if (r->components == 1)
        return;
    const double lift = step->rates.overturning * sqrt(problem->space->total_area),
                 force = sl_force_of(problem),
                 tolerance =
                     sl_min(spec->numerics.solver.tolerance, SL_FAINT * spec->time.accuracy);
    r->noise = sl_max(tolerance, SL_ROUNDING) * size + CANCELLATION * span * (force + lift);
    r->forced = sl_forced_speed(problem, lift) + SL_IDLE * sl_forced_speed(problem, force) + size;
}

void sl_measure(const sl_meter *meter, const sl_attempt *step, const sl_step_trail *trail,
                sl_reading *reading) {
    const sl_problem *problem = meter->problem;
    const sl_case *spec = problem->spec;
    *reading = (sl_reading){.step = step->plan.step,
                            .order = step->order,
                            .levels = !trail ? 0 : trail->levels + !trail->levels,
                            .wind_turn =
                                problem->wind ? step->plan.step * step->rates.mean_deformation : 0,
                            .at_fixed_points = step->upwind != NULL,
                            .count = spec->unknown_count,
                            .fields = spec->carried};
    if (trail && trail->levels)
        reading->weights = sl_multistep(step->order, step->now->clock.ages, step->plan.step);
    if (trail && problem->book.slopes) {
        sl_mean_slopes(&problem->book, step->now->fields, step->next->fields, meter->slopes);
        reading->slopes = meter->slopes;
    }
    sl_weigh_regular_triangles(problem, step, meter->weights);
    for (int u = 0; u < spec->unknown_count; u++) {
        const sl_unknown *unknown = &spec->unknowns[u];
        sl_unknown_reading *r = &reading->unknowns[u];
        double means[2] = {0, 0};
        *r = (sl_unknown_reading){
            .field = unknown->field,
            .components = unknown->components,
            .is_amount =
                problem->amounts.holds[u] && sl_formula_uses_fields(spec->source[unknown->field]),
            .is_led = !spec->has_flow && !step->upwind &&
                      !sl_formula_uses_fields(spec->source[unknown->field]),
            .revives = problem->amounts.revives[u],
            .spread = sl_field_spread(problem->space, unknown->components,
                                      step->next->fields + sl_at(problem->space, unknown->field, 0),
                                      means)};
        r->mean = (sl_vec){means[0], means[1]};
        measure_floors(meter, step, u, r);
        measure_jumps(meter, step, unknown, r);
        if (!trail)
            continue;
        measure_fading(meter, step, unknown, r);
        measure_differences(meter, step, trail, r);
        r->change = change_of(meter, step, unknown);
        if (unknown->components == 2)
            draw_sketch(meter, reading->sketch);
    }
}
