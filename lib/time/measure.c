#include "time/measure.h"

#include "control/constants.h"
#include "problem/inflow.h"
#include "problem/mean_slopes.h"
#include "problem/rates.h"
#include "space/field.h"
#include "space/side.h"
#include "time/singularities.h"

#include <stdint.h>
#include <string.h>

enum { LOW_ROOM = (SL_MAX_DEGREE / 3 + 1) * (SL_MAX_DEGREE / 3 + 2) / 2 * SL_CHUNK };

sl_meter sl_meter_create(sl_pool *pool, const sl_problem *problem, const sl_signals *signals) {
    const sl_space *space = problem->space;
    const int fields = problem->spec->carried;
    return (sl_meter){problem,
                      signals,
                      sl_jump_meter_create(pool, space),
                      sl_new(pool, double, space->triangles),
                      sl_new(pool, double, space->triangles),
                      sl_new(pool, double, 3 * SL_MAX_LEVELS * space->triangles),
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
static total completed(const sl_space *space, total sum) {
    sum.value = sl_ranks_sum(space->ranks, sum.value);
    sum.triangle += space->first;
    sl_ranks_follow_most(space->ranks, sum.most, sizeof sum.triangle, &sum.triangle);
    return sum;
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
    jumps = completed(space, jumps);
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

/* The differences of each order, from the first. Each is a sum of the first few arrays. */
typedef struct {
    int orders, own; /* the second is the place of the step's */
    sl_sum sums[SL_MAX_LEVELS];
} differences;

static differences differences_of(const sl_attempt *step, const sl_step_trail *trail) {
    const sl_clock *clock = &step->now->clock;
    if (trail->levels == 0)
        return (differences){1, 0, {{1, {step->plan.step}, {trail->carried[0]}}}};
    differences d = {.orders = trail->levels, .own = step->order - 1};
    for (int k = 1; k <= trail->levels; k++) {
        const sl_multistep_weights weights = sl_multistep(k, clock->ages, step->plan.step);
        const double even = evenness(clock, step->plan.step, k);
        d.sums[k - 1] = (sl_sum){k + 1, {even}, {step->next->fields}};
        for (int j = 0; j < k; j++) {
            d.sums[k - 1].weights[j + 1] = -even * weights.end[j];
            d.sums[k - 1].arrays[j + 1] = trail->carried[j];
        }
    }
    return d;
}

/* The first modes of one field on a chunk, of each array of a sum, as [mode][triangle]. */
static void take_low_modes(const sl_space *space, const sl_sum *sum, sl_chunk chunk, int field,
                           int modes, double (*low)[LOW_ROOM]) {
    for (int j = 0; j < sum->count; j++) {
        const double *from = sum->arrays[j] + sl_at(space, field, chunk.first);
        for (int i = 0; i < chunk.count; i++, from += space->stride) {
            sl_ask_ahead(from, (ptrdiff_t)chunk.size);
            for (int n = 0; n < modes; n++)
                low[j][n * SL_CHUNK + i] = from[n];
        }
    }
}

/* terms[order][triangle] are the means of the components, and the square of the rest. They are
 * taken from the modes up to a third of the degree, since the higher ones hold the error of the
 * mesh, which no step removes. */
static void take_terms(const sl_space *space, const differences *d, const sl_unknown_reading *r,
                       double (*terms)[3]) {
    const int modes = sl_basis_count(space->degree / 3);
#pragma omp parallel
    {
        _Alignas(64) double low[SL_MOST_TERMS][LOW_ROOM] = {{0}}, values[LOW_ROOM];
        differences near = *d;
        for (int k = 0; k < d->orders; k++)
            for (int j = 0; j < SL_MOST_TERMS; j++)
                near.sums[k].arrays[j] = low[j];
#pragma omp for
        for (int c = 0; c < space->chunks; c++) {
            const sl_chunk chunk = sl_space_chunk(space, c);
            for (int f = 0; f < r->components; f++) {
                take_low_modes(space, &d->sums[d->orders - 1], chunk, r->field + f, modes, low);
                for (ptrdiff_t k = 0; k < d->orders; k++) {
                    double(*own)[3] = terms + k * space->triangles + chunk.first;
                    space->kernels->sum((size_t)modes * SL_CHUNK, &near.sums[k], 0, values);
                    for (int i = 0; i < chunk.count; i++) {
                        double rest = f ? own[i][2] : 0;
                        for (int n = 1; n < modes; n++)
                            rest += values[n * SL_CHUNK + i] * values[n * SL_CHUNK + i];
                        own[i][1] = 0;
                        own[i][f] = values[i];
                        own[i][2] = rest;
                    }
                }
            }
        }
    }
}

static void measure_differences(const sl_meter *meter, const differences *d,
                                sl_unknown_reading *r) {
    const sl_space *space = meter->problem->space;
    double(*terms)[3] = (double(*)[3])meter->terms;
    take_terms(space, d, r, terms);
    for (int k = 0; k < d->orders; k++, terms += space->triangles) {
        sl_vec sum = {0, 0};
        double weight = 0;
        total squares = {0};
        for (int t = 0; t < space->triangles; t++) {
            sum = sl_step(sum, meter->weights[t], (sl_vec){terms[t][0], terms[t][1]});
            weight += meter->weights[t];
        }
        double sums[] = {sum.x, sum.y, weight};
        sl_ranks_add(space->ranks, 3, sums);
        const sl_vec mean = sl_scale(1 / (sums[2] + 1e-300), (sl_vec){sums[0], sums[1]});
        for (int t = 0; t < space->triangles; t++) {
            const sl_vec rest = sl_sub((sl_vec){terms[t][0], terms[t][1]}, mean);
            add(&squares, t, meter->weights[t] * (terms[t][2] + sl_dot(rest, rest)));
        }
        squares = completed(space, squares);
        r->differences[SL_MEAN][k + 1] = sl_norm(mean);
        r->differences[SL_REST][k + 1] = sqrt(squares.value);
        if (k == d->own) {
            r->mean_difference = mean;
            r->time_triangle = squares.triangle;
        }
    }
}

static double change_of(const sl_space *space, const sl_attempt *step, const sl_unknown *unknown) {
    const size_t at = sl_at(space, unknown->field, 0);
    return sl_field_distance(space, unknown->components, step->next->fields + at,
                             step->now->fields + at) /
           sqrt(space->total_area);
}

/* The signs are bits of Knuth's multiplicative hash. */
static void draw_sketch(const sl_meter *meter, const sl_attempt *step, double *sketch) {
    static const double pairs[][2] = {{-1, -1}, {1, -1}, {-1, 1}, {1, 1}};
    const sl_space *space = meter->problem->space;
    double sums[SL_SKETCH] = {0};
    for (int t = 0; t < space->triangles; t++)
        for (int d = 0; d < 2; d++) {
            const uint32_t index = (uint32_t)(2 * (space->first + t) + d),
                           signs = (index * index + index) * 2654435761U >> (32 - SL_SKETCH);
            const size_t at = sl_at(space, d, t);
            const double term =
                meter->weights[t] * (step->next->fields[at] - step->now->fields[at]);
#pragma GCC unroll 8
            for (int i = 0; i < SL_SKETCH; i++)
                sums[i] += pairs[signs >> i / 2 * 2 & 3][i % 2] * term;
        }
    memcpy(sketch, sums, sizeof sums);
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
             unknown->diffusivity > 0 && f < unknown->field + unknown->components; f++) {
            sl_vec gradients[SL_CHUNK];
            sl_chunk_mean_gradients(space, chunk, step->next->fields + sl_at(space, f, 0),
                                    gradients);
            for (int i = 0; i < chunk.count; i++)
                sum += meter->weights[chunk.first + i] * sl_dot(gradients[i], gradients[i]);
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
                 tolerance = sl_min(spec->numerics.tolerance, SL_FAINT * spec->time.accuracy);
    r->noise =
        sl_max(tolerance, SL_ROUNDING) * size + SL_CANCELLATION * span * (force + lift) +
        (step->upwind ? sl_upwind_rounding(step->upwind, spec->unknowns, step->next->fields) : 0);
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
    const differences d = trail ? differences_of(step, trail) : (differences){0};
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
        measure_differences(meter, &d, r);
        r->change = change_of(problem->space, step, unknown);
        if (unknown->components == 2)
            draw_sketch(meter, step, reading->sketch);
    }
}
