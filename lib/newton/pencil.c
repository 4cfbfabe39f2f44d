#include "newton/pencil.h"

#include "control/constants.h"
#include "problem/rates.h"
#include "space/field.h"

#define TOLERANCE 1e-9
#define REAL 1e-7   /* of the rate: a smaller frequency is none */
#define BESIDE 1e-9 /* of the rate: the shift of an inverse iteration is so far from its value */
#define CHANGES_TOTAL 1e-2 /* of a mode's size */
enum {
    INVERSE_ITERATIONS = 3,
    SHORT_BASIS = 6,
    LEAST_BASIS = 32,
    GLANCE_RESTARTS = 2,
    MOST_RESTARTS = 200
};

/* The shear where there is any, weighted by itself, so that wide calm parts do not count. */
static double typical_shear(const sl_problem *problem, const double *fields) {
    const sl_space *space = problem->wind ? problem->wind->space : problem->space;
    const double *velocity = problem->wind ? problem->wind->velocity.fields : fields;
    double sums[2] = {0, 0};
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        sl_vec gradients[2][SL_CHUNK];
        for (int d = 0; d < 2; d++)
            sl_chunk_mean_gradients(space, chunk, velocity + sl_at(space, d, 0), gradients[d]);
        for (int i = 0; i < chunk.count; i++) {
            const double shear = hypot(sl_norm(gradients[0][i]), sl_norm(gradients[1][i]));
            sums[0] += space->area[chunk.first + i] * shear;
            sums[1] += space->area[chunk.first + i] * shear * shear;
        }
    }
    return sums[0] > 0 ? sums[1] / sums[0] : 0;
}

static bool find_scales(sl_pencil *pencil, sl_problem *problem, const double *fields, double time,
                        sl_error *error) {
    const sl_case *spec = problem->spec;
    sl_source_laws *laws = pencil->corrector->residual->laws;
    const double length = sqrt(problem->space->total_area);
    double diffusion = INFINITY;
    sl_rates rates;
    if (!sl_measure_rates(problem, fields, time, &rates, error))
        return false;
    for (int u = 0; u < spec->unknown_count; u++)
        diffusion = sl_min(diffusion, SL_SLOWEST * problem->diffusivities[u] / (length * length));
    if (laws)
        sl_source_laws_continue(laws, fields);
    pencil->rate = 2 * typical_shear(problem, fields) + 2 * M_PI * rates.passage + diffusion +
                   fmin(sqrt(rates.overturning), rates.overturning / rates.friction) +
                   (laws ? sl_source_laws_linearise(laws, fields, 0).swing : 0);
    for (int f = 0; f < spec->carried; f++) {
        double mean;
        const double spread = sl_field_spread(problem->space, 1,
                                              fields + sl_at(problem->space, f, 0), &mean),
                     size = spec->has_flow && f < 2
                                ? (rates.passage + SL_IDLE * pencil->rate) * length
                                : spread + SL_FAINT * fabs(mean);
        pencil->weights[f] = size > SL_ROUNDING * SL_ROUNDING ? 1 / size : 1;
    }
    return pencil->rate > 0 ||
           sl_fail(error, "nothing moves, diffuses or reacts in this state, so it has no modes");
}

sl_pencil *sl_pencil_create(sl_pool *pool, sl_problem *problem, const double *fields, double time,
                            sl_error *error) {
    const sl_coupled all = sl_coupled_all(problem->spec);
    const sl_residual *residual = sl_residual_create(pool, problem, error);
    const sl_elimination *plan;
    sl_pencil *pencil = sl_new(pool, sl_pencil, 1);
    if (!residual || !sl_corrector_plan(pool, problem->space, &plan, error))
        return NULL;
    pencil->problem = problem;
    if (residual->laws)
        residual->laws->looks_up = true;
    pencil->corrector = sl_corrector_create(pool, residual, &all, plan, SL_LU_COMPLEX, error);
    return pencil->corrector && sl_residual_update(residual, time, error) &&
                   sl_totals_find(pool, problem, fields, &pencil->totals, error) &&
                   find_scales(pencil, problem, fields, time, error) &&
                   sl_residual_linearise(residual, &all, fields, &pencil->corrector->matrix, error)
               ? pencil
               : NULL;
}

static size_t imaginary(const sl_pencil *pencil) {
    return sl_at(pencil->problem->space, pencil->problem->spec->field_count, 0);
}

static double complex product(const sl_pencil *pencil, const double *weights, const double *a,
                              const double *b) {
    const size_t im = imaginary(pencil);
    double sums[4];
    for (size_t i = 0; i < 4; i++)
        sums[i] = sl_field_weighted_dot(pencil->problem->space, pencil->problem->spec->carried,
                                        weights, a + i / 2 * im, b + i % 2 * im);
    return sums[0] + sums[3] + I * (sums[1] - sums[2]);
}

/* An adjoint's fields have the inverse units. */
static double complex weighted_product(const sl_pencil *pencil, bool is_adjoint, const double *a,
                                       const double *b) {
    double weights[SL_MAX_FIELDS];
    for (int f = 0; f < pencil->problem->spec->carried; f++)
        weights[f] = pow(pencil->weights[f], is_adjoint ? -2 : 2);
    return product(pencil, weights, a, b);
}

double complex sl_pencil_product(const sl_pencil *pencil, const double *a, const double *b) {
    return weighted_product(pencil, false, a, b);
}

void sl_pencil_combine(const sl_pencil *pencil, double complex factor, const double *y, double keep,
                       double *x) {
    const size_t im = imaginary(pencil);
    for (size_t i = 0; i < im; i++) {
        const double re = creal(factor) * y[i] - cimag(factor) * y[im + i];
        x[im + i] = keep * x[im + i] + creal(factor) * y[im + i] + cimag(factor) * y[i];
        x[i] = keep * x[i] + re;
    }
}

static void conjugate(const sl_pencil *pencil, double *x) {
    double *part = x + imaginary(pencil);
    sl_field_combine(pencil->problem->space, pencil->problem->spec->field_count, -1, part, 0, part);
}

/* x = (J + s M)^-1 M x. Off the ranks, a solve cannot fail. */
static void invert(sl_pencil *pencil, double *x) {
    const sl_space *space = pencil->problem->space;
    const sl_case *spec = pencil->problem->spec;
    for (double *part = x; part <= x + imaginary(pencil); part += imaginary(pencil)) {
        sl_field_mass(space, spec->carried, part, part);
        sl_field_zero(space, spec->has_flow, part + sl_at(space, spec->carried, 0));
    }
    sl_border_solve(&pencil->corrector->factors, NULL, x, &(sl_error){0});
    pencil->solves++;
}

/* ARPACK's vectors hold the carried fields, scaled so that their plain product is ours. */
static double scale_of(const sl_pencil *pencil, int f, int t) {
    return pencil->weights[f] *
           sqrt(pencil->problem->space->area[t] / pencil->problem->space->total_area);
}

static void pack(const sl_pencil *pencil, const double *x, double complex *to) {
    const sl_space *space = pencil->problem->space;
    const size_t im = imaginary(pencil);
    for (int f = 0; f < pencil->problem->spec->carried; f++)
        for (int t = 0; t < space->triangles; t++) {
            const double scale = scale_of(pencil, f, t);
            for (size_t at = sl_at(space, f, t), end = at + (size_t)space->count; at < end; at++)
                *to++ = CMPLX(scale * x[at], scale * x[im + at]);
        }
}

static void unpack(const sl_pencil *pencil, const double complex *from, double *x) {
    const sl_space *space = pencil->problem->space;
    const size_t im = imaginary(pencil);
    for (int f = 0; f < pencil->problem->spec->carried; f++)
        for (int t = 0; t < space->triangles; t++) {
            const double scale = scale_of(pencil, f, t);
            for (size_t at = sl_at(space, f, t), end = at + (size_t)space->count; at < end; at++) {
                x[at] = creal(*from) / scale;
                x[im + at] = cimag(*from++) / scale;
            }
        }
}

static void apply(void *context, const double complex *x, double complex *y) {
    sl_pencil *pencil = context;
    unpack(pencil, x, pencil->corrector->update);
    invert(pencil, pencil->corrector->update);
    pack(pencil, pencil->corrector->update, y);
}

static bool changes_total(const sl_pencil *pencil, const double *x) {
    const double size =
        sqrt(creal(sl_pencil_product(pencil, x, x)) / pencil->problem->space->total_area);
    bool changes = false;
    for (const sl_total *total = pencil->totals.list;
         total < pencil->totals.list + pencil->totals.count; total++)
        changes |= hypot(sl_total_of(pencil->problem, total, NULL, x),
                         sl_total_of(pencil->problem, total, NULL, x + imaginary(pencil))) *
                       pencil->weights[total->field] >
                   CHANGES_TOTAL * size;
    return changes;
}

/* Turns a mode so that its real part is greatest, and if it does not oscillate keeps only that. */
static void tidy(const sl_pencil *pencil, sl_eigenpair *pair) {
    const sl_space *space = pencil->problem->space;
    const sl_case *spec = pencil->problem->spec;
    double *x = pair->fields, *mirror = pencil->corrector->work;
    if (cimag(pair->value) < 0) {
        pair->value = conj(pair->value);
        conjugate(pencil, x);
    }
    sl_field_copy(space, 2 * spec->field_count, x, mirror);
    conjugate(pencil, mirror);
    sl_pencil_combine(pencil, cexp(-I * carg(sl_pencil_product(pencil, mirror, x)) / 2), x, 0, x);
    if (cimag(pair->value) < REAL * pencil->rate) {
        pair->value = creal(pair->value);
        sl_field_zero(space, spec->field_count, x + imaginary(pencil));
    }
    for (size_t part = 0; spec->has_flow && part < 2; part++)
        sl_nullspace_match(pencil->problem->pieces, NULL,
                           x + part * imaginary(pencil) + sl_at(space, spec->pressure, 0));
}

static bool set_shift(sl_pencil *pencil, double complex shift, bool transposed, sl_error *error) {
    pencil->factorisations++;
    return sl_border_set(&pencil->corrector->factors, (sl_vec){creal(shift), cimag(shift)},
                         transposed, error);
}

/* Two solves take out of a random vector what has divergence. */
static bool draw_start(sl_pencil *pencil, int size, double complex *start, sl_error *error) {
    uint32_t random = 0;
    double square = 0;
    for (int i = 0; i < size; i++) {
        random = 1664525 * random + 1013904223; /* Knuth and Lewis's generator */
        start[i] = ldexp(random, -32) - 0.5;
    }
    apply(pencil, start, start);
    apply(pencil, start, start);
    for (int i = 0; i < size; i++)
        square += cabs(start[i]);
    return isfinite(square) || sl_fail(error, "the shift is an eigenvalue; move it a little");
}

bool sl_pencil_near(sl_pool *pool, sl_pencil *pencil, double complex shift, int wanted,
                    bool is_glance, sl_neighbours *found, sl_error *error) {
    const sl_space *space = pencil->problem->space;
    const sl_case *spec = pencil->problem->spec;
    const int size = spec->carried * space->triangles * space->count;
    sl_pool scratch = {0};
    const int count = wanted + pencil->totals.count,
              basis = count == 1 ? SHORT_BASIS : (int)sl_max(LEAST_BASIS, 3 * count);
    const sl_arnoldi_request request = {
        size,      count, basis,  is_glance ? GLANCE_RESTARTS : MOST_RESTARTS,
        TOLERANCE, apply, pencil, sl_new(&scratch, double complex, size)};
    sl_arnoldi_result result = {0};
    bool ok = sl_pool_ok(&scratch, error) && set_shift(pencil, shift, false, error) &&
              draw_start(pencil, size, request.start, error) &&
              sl_arnoldi(&scratch, &request, &result, error);
    *found = (sl_neighbours){0, sl_new(pool, sl_eigenpair, result.count), 1 / result.frontier};
    for (int i = 0; ok && i < result.count; i++) {
        sl_eigenpair pair = {shift - 1 / result.values[i],
                             sl_field_create(pool, space, 2 * spec->field_count)};
        if (!(ok = sl_pool_ok(pool, error)))
            break;
        unpack(pencil, result.vectors + (size_t)i * (size_t)size, pair.fields);
        invert(pencil, pair.fields); /* which gives its pressure */
        tidy(pencil, &pair);
        if (!changes_total(pencil, pair.fields))
            found->pairs[found->count++] = pair;
    }
    sl_pool_destroy(&scratch);
    return ok;
}

/* With y the eigenvector of the transpose, the adjoint mode is its conjugate. */
bool sl_pencil_adjoint(sl_pencil *pencil, const sl_eigenpair *direct, sl_eigenpair *adjoint,
                       sl_error *error) {
    const sl_space *space = pencil->problem->space;
    const int count = pencil->problem->spec->field_count;
    const double complex shift = direct->value + BESIDE * pencil->rate;
    double *y = adjoint->fields, *last = pencil->corrector->update;
    if (!set_shift(pencil, shift, true, error))
        return false;
    for (int f = 0; f < 2 * count; f++)
        sl_field_combine(space, 1, (f < count ? 1 : -1) * pow(pencil->weights[f % count], 2),
                         direct->fields + sl_at(space, f, 0), 0, y + sl_at(space, f, 0));
    for (int i = 0; i < INVERSE_ITERATIONS; i++) {
        sl_pencil_combine(pencil, 1 / sqrt(creal(weighted_product(pencil, true, y, y))), y, 0, y);
        sl_field_copy(space, 2 * count, y, last);
        invert(pencil, y);
        adjoint->value = shift - 1 / weighted_product(pencil, true, last, y);
    }
    adjoint->value = cimag(direct->value) == 0 ? creal(adjoint->value) : adjoint->value;
    tidy(pencil, adjoint);
    conjugate(pencil, y);
    return true;
}

double sl_pencil_residual(const sl_pencil *pencil, const sl_eigenpair *pair, bool is_adjoint) {
    const sl_space *space = pencil->problem->space;
    double *left = pencil->corrector->update;
    for (size_t at = 0; at <= imaginary(pencil); at += imaginary(pencil)) {
        sl_block_matrix_multiply(&pencil->corrector->matrix, is_adjoint, pair->fields + at,
                                 left + at);
        sl_field_unweigh(space, pencil->problem->spec->carried, left + at);
    }
    sl_pencil_combine(pencil, is_adjoint ? conj(pair->value) : pair->value, pair->fields, 1, left);
    for (size_t at = 0; at <= imaginary(pencil); at += imaginary(pencil))
        sl_border_balance(&pencil->corrector->factors, left + at, pencil->corrector->work);
    return sqrt(creal(weighted_product(pencil, is_adjoint, left, left)) /
                creal(weighted_product(pencil, is_adjoint, pair->fields, pair->fields))) /
           sl_max(pencil->rate, cabs(pair->value));
}
