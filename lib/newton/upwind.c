#include "newton/upwind.h"

#include "base/machine.h"
#include "control/constants.h"
#include "newton/waves.h"
#include "physics/anderson.h"
#include "problem/inflow.h"
#include "problem/rates.h"
#include "space/field.h"

#include <float.h>

/* The way from the guess to the root is of the size of the step's own difference, and this share of
 * it may be left. */
#define REDUCTION 1e-2
#define MISFIT                                                                                     \
    1.4 /* the ratio of the weight to that of the factors, beyond which they are made anew */
#define LASTING_MISFIT 1.05 /* the same, for a weight that has come to stay */
#define SLOW 0.5            /* corrections that fall by less call for new factors */
#define NEGLIGIBLE 1e-4     /* of the accuracy: a smaller relative correction ends the iteration */
#define CONDITION                                                                                  \
    1e-5 /* of the least speed, with viscosity: below it, rounding swamps the pressure */
#define AT_REST 1e-4 /* of what the forces could give: the least scale of a velocity */
#define INSTANT 1e-2 /* of the time in which the finest wave changes */
enum { MOST_ITERATIONS = 12, MOST_RENEWALS = 4 };

struct sl_upwind {
    sl_problem *problem;
    const sl_limiter *limiter;
    sl_residual *residual;
    int count;
    const sl_corrector *correctors[SL_MAX_UNKNOWNS];
    int serials[SL_MAX_UNKNOWNS], last_serial; /* of their anchors */
    double weights[SL_MAX_UNKNOWNS];           /* of their factors */
    sl_anderson anderson;
    double *way, *moved; /* from the guess, and its last change */
};

sl_upwind *sl_upwind_create(sl_pool *pool, sl_problem *problem, const sl_limiter *limiter,
                            sl_error *error) {
    const sl_space *space = problem->space;
    sl_coupled sets[SL_MAX_UNKNOWNS];
    const sl_elimination *plan;
    sl_upwind *upwind = sl_new(pool, sl_upwind, 1);
    if (!sl_corrector_plan(pool, space, &plan, error))
        return NULL;
    *upwind = (sl_upwind){.problem = problem,
                          .limiter = limiter,
                          .residual = sl_residual_create(pool, problem, error),
                          .count = sl_coupled_find(problem, sets)};
    double bytes = 0;
    int most = 0;
    for (int i = 0; i < upwind->count; i++) {
        bytes += sl_corrector_bytes(space, &sets[i], plan, SL_LU_REAL);
        most = sets[i].count > most ? sets[i].count : most;
        upwind->serials[i] = -1;
    }
    bool ok = upwind->residual && sl_memory_check(bytes, "the Jacobian with its factors", error);
    for (int i = 0; ok && i < upwind->count; i++)
        ok = (upwind->correctors[i] = sl_corrector_create(pool, upwind->residual, &sets[i], plan,
                                                          SL_LU_REAL, error)) != NULL;
    upwind->anderson = sl_anderson_create(pool, space, most);
    upwind->way = sl_field_create(pool, space, most);
    upwind->moved = sl_field_create(pool, space, most);
    return ok && sl_pool_ok(pool, error) ? upwind : NULL;
}

/* The solve of one stage. */
typedef struct {
    sl_upwind *upwind;
    const sl_stage *stage;
    sl_anchor *anchor;
    double least[SL_MAX_FIELDS], scales[SL_MAX_FIELDS];
    bool moves[SL_MAX_UNKNOWNS]; /* a set, from its guess, by enough to hold a wave that matters */
    sl_solve_tally *tally;
    sl_error *error;
} solve;

static void move_anchor(const solve *s) {
    const sl_problem *problem = s->upwind->problem;
    sl_field_copy(problem->space, problem->spec->field_count, s->stage->fields, s->anchor->fields);
    *s->anchor = (sl_anchor){s->anchor->fields, s->stage->time, s->stage->weight.a,
                             ++s->upwind->last_serial};
}

/* Of a mean triangle. */
static double finest_wave(const sl_space *space) {
    const sl_space *whole = space->whole;
    return sqrt(whole->total_area / whole->triangles) / (whole->modes * (whole->modes + 1));
}

/* A jump in the pressure drives a flux through a side, which is all the velocity of a fluid at
 * rest. */
double sl_upwind_rounding(const sl_upwind *upwind, const sl_unknown *unknown,
                          const double *fields) {
    const sl_problem *problem = upwind->problem;
    const sl_space *space = problem->space;
    const double root = sqrt(space->total_area),
                 size = sl_field_norm(space, unknown->components,
                                      fields + sl_at(space, unknown->field, 0)) /
                        root;
    if (unknown->components == 1)
        return SL_CANCELLATION * size;
    const double pressure =
                     sl_field_norm(space, 1, fields + sl_at(space, problem->spec->pressure, 0)) /
                     root,
                 speed = size + upwind->residual->least_speed +
                         sl_typical_viscosity(problem) / finest_wave(space);
    return SL_CANCELLATION * (size + pressure / speed);
}

/* Without viscosity, the least speed is that which crosses the finest wave. */
static bool set_data(const solve *s, double time, double weight) {
    const sl_problem *problem = s->upwind->problem;
    s->upwind->residual->least_speed = (sl_case_viscosity(problem->spec) > 0 ? CONDITION : 1) *
                                       finest_wave(problem->space) / weight;
    return sl_residual_update(s->upwind->residual, time, s->error);
}

static bool have_factors(const solve *s, int i) {
    if (s->upwind->serials[i] == s->anchor->serial)
        return true;
    s->upwind->serials[i] = -1;
    if (!set_data(s, s->anchor->time, s->anchor->weight) ||
        !sl_corrector_factor(s->upwind->correctors[i], s->anchor->fields, 1 / s->anchor->weight,
                             s->error))
        return false;
    s->upwind->serials[i] = s->anchor->serial;
    s->upwind->weights[i] = s->anchor->weight;
    return set_data(s, s->stage->time, s->stage->weight.a);
}

static void begin(solve *s, const sl_corrector *corrector) {
    const sl_case *spec = s->upwind->problem->spec;
    sl_anderson *anderson = &s->upwind->anderson;
    sl_corrector_scales(corrector, s->stage->fields, s->least, s->scales);
    anderson->fields = corrector->set.count;
    for (int i = 0; i < corrector->set.count; i++) {
        const double scale =
            i < corrector->set.carried
                ? s->scales[sl_case_unknown_of(spec, corrector->set.fields[i])->field]
                : 0;
        anderson->weights[i] = scale > sqrt(DBL_MIN) ? 1 / (scale * scale) : 0;
    }
    sl_anderson_restart(anderson);
    sl_field_zero(corrector->matrix.space, corrector->set.count, s->upwind->way);
}

static void move(const solve *s, const sl_corrector *corrector) {
    const sl_space *space = corrector->matrix.space;
    sl_upwind *upwind = s->upwind;
    sl_field_copy(space, corrector->set.count, upwind->way, upwind->moved);
    sl_anderson_step(&upwind->anderson, upwind->way, corrector->update);
    sl_field_combine(space, corrector->set.count, 1, upwind->way, -1, upwind->moved);
    sl_corrector_move(corrector, upwind->moved, s->stage->fields);
}

/* Whether the correction of each unknown is negligible, or is its rounding. */
static bool is_noise(const solve *s, const sl_corrector *corrector) {
    const sl_case *spec = s->upwind->problem->spec;
    double allowed[SL_MAX_FIELDS] = {0};
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
        if (sl_coupled_has(&corrector->set, u))
            allowed[u->field] = NEGLIGIBLE * spec->time.accuracy * s->scales[u->field] +
                                sl_upwind_rounding(s->upwind, u, s->stage->fields);
    return sl_corrector_size(corrector, allowed) < 1;
}

typedef enum { SOLVED, TOO_SLOW, FAILED } outcome;

static outcome iterate(solve *s, int set, double *goal) {
    const sl_corrector *corrector = s->upwind->correctors[set];
    const sl_problem *problem = s->upwind->problem;
    const sl_timing *timing = &problem->spec->time;
    const double negligible = sl_step_is_fixed(timing) ? problem->spec->numerics.tolerance
                                                       : NEGLIGIBLE * timing->accuracy;
    const bool is_exact =
        corrector->set.is_linear &&
        !sl_material_uses(problem->spec,
                          sl_case_unknown_of(problem->spec, corrector->set.fields[0]), -1) &&
        problem->wind && problem->wind->steady &&
        fabs(s->anchor->weight / s->stage->weight.a - 1) < SL_ROUNDING;
    double last = INFINITY;
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        if (!sl_corrector_solve(corrector, s->stage->fields, s->stage->right,
                                1 / s->stage->weight.a, s->error))
            return FAILED;
        s->tally->newton_iterations++;
        if (i == 0)
            begin(s, corrector);
        const double size = sl_corrector_size(corrector, s->scales);
        s->moves[set] |= size > negligible || timing->steady > 0;
        *goal = *goal > 0 ? *goal : REDUCTION * sl_min(size, timing->accuracy);
        if (!(size < (i > 1 ? SLOW : 1) * last) && !(size <= *goal))
            return is_noise(s, corrector) ? SOLVED : TOO_SLOW;
        move(s, corrector);
        if (is_exact || size <= negligible || (i > 0 && size * size / (last - size) <= *goal))
            return SOLVED;
        last = size;
    }
    return TOO_SLOW;
}

static bool solve_set(solve *s, int i) {
    const sl_corrector *corrector = s->upwind->correctors[i];
    outcome result = TOO_SLOW;
    double goal = 0;
    for (int renewals = 0; result == TOO_SLOW && renewals <= MOST_RENEWALS; renewals++) {
        if (renewals)
            move_anchor(s);
        result = have_factors(s, i) ? iterate(s, i, &goal) : FAILED;
    }
    if (result == SOLVED &&
        !sl_problem_meets_pole(s->upwind->problem, s->stage->before, s->stage->fields))
        return true;
    s->tally->diverged = !s->error->alone;
    if (result == FAILED)
        return false;
    s->tally->by_laws = s->upwind->problem->has_laws;
    sl_corrector_blame(corrector, s->scales, s->error);
    sl_error_append(s->error, ": Newton's method finds no solution within this step");
    return false;
}

/* What the integral of a scalar would be if the wind had no divergence. */
static double total_of(const solve *s, const sl_unknown *u) {
    const sl_space *space = s->upwind->problem->space;
    return sl_field_integral(space, s->stage->fields + sl_at(space, u->field, 0)) +
           s->stage->weight.a * sl_residual_leak(s->upwind->residual, u, s->stage->fields);
}

static bool finish(const solve *s) {
    const sl_problem *problem = s->upwind->problem;
    const sl_case *spec = problem->spec;
    const int count = problem->wind ? spec->scalar_count : 0;
    double totals[SL_MAX_UNKNOWNS];
    for (int i = 0; i < count; i++)
        totals[i] = spec->scalars[i].conserved ? total_of(s, &spec->scalars[i]) : 0;
    for (int i = 0; i < s->upwind->count; i++)
        if (s->moves[i] && !sl_damp_waves(s->upwind->correctors[i], s->upwind->weights[i], s->stage,
                                          s->upwind->way, s->error))
            return false;
    for (int i = 0; i < count; i++)
        if (spec->scalars[i].conserved)
            sl_limiter_restore(s->upwind->limiter, totals[i],
                               s->stage->fields + sl_at(problem->space, spec->scalars[i].field, 0));
    return true;
}

bool sl_upwind_solve(sl_upwind *upwind, const sl_stage *stage, sl_anchor *anchor,
                     sl_solve_tally *tally, sl_error *error) {
    sl_problem *problem = upwind->problem;
    const sl_case *spec = problem->spec;
    const double a = stage->weight.a;
    solve s = {.upwind = upwind, .stage = stage, .anchor = anchor, .tally = tally, .error = error};
    if (!set_data(&s, stage->time, a) ||
        (spec->has_flow && !sl_inflow_check_balance(problem->boundary, problem->pieces, error)))
        return false;
    for (int f = 0; f < spec->carried; f++)
        s.least[f] = stage->scales[f];
    if (spec->has_flow)
        s.least[0] += AT_REST * sl_min(a * sl_force_of(problem),
                                       sl_forced_speed(problem, sl_force_of(problem)));
    sl_field_copy(problem->space, spec->carried,
                  sl_problem_meets_pole(problem, stage->before, stage->guess) ? stage->before
                                                                              : stage->guess,
                  stage->fields);
    const double misfit = stage->weight.expected > 0 ? LASTING_MISFIT : MISFIT;
    if (!(a < misfit * anchor->weight && anchor->weight < misfit * a))
        move_anchor(&s);
    for (int i = 0; i < upwind->count; i++)
        if (!solve_set(&s, i))
            return false;
    if (!finish(&s))
        return false;
    sl_field_combine(problem->space, spec->carried, 1 / a, stage->fields, 0, stage->tendency);
    sl_field_combine(problem->space, spec->carried, -1 / a, stage->right, 1, stage->tendency);
    return true;
}

bool sl_upwind_fit(sl_upwind *upwind, double time, double slight, double *fields, double *misfit,
                   sl_error *error) {
    sl_problem *problem = upwind->problem;
    const sl_space *space = problem->space;
    const double waves = space->modes * (space->modes + 1);
    double inradius = INFINITY;
    sl_rates rates;
    int i = 0;
    while (!upwind->correctors[i]->set.has_flow)
        i++;
    const sl_corrector *corrector = upwind->correctors[i];
    upwind->serials[i] = -1;
    for (int t = 0; t < space->triangles; t++)
        inradius = sl_min(inradius, problem->inradius[t]);
    if (!sl_measure_rates(problem, fields, time, &rates, error))
        return false;
    const double shift =
        (waves * rates.courant +
         sl_typical_viscosity(problem) * pow(waves / sl_ranks_most(space->ranks, -inradius), 2) +
         1 / (problem->spec->time.end - time)) /
        INSTANT;
    if (!set_data(&(solve){.upwind = upwind, .error = error}, time, 1 / shift) ||
        !sl_inflow_check_balance(problem->boundary, problem->pieces, error) ||
        !sl_corrector_factor(corrector, fields, shift, error) ||
        !sl_corrector_solve(corrector, fields, fields, shift, error))
        return false;
    const double change = sl_field_norm(space, 2, corrector->update),
                 size = change + sl_field_norm(space, 2, fields) +
                        (sl_force_of(problem) + rates.overturning * sqrt(space->total_area)) *
                            sqrt(space->total_area) /
                            (slight * shift); /* a force moves it a little too */
    *misfit = size > 0 ? change / size : 0;
    if (*misfit > slight)
        sl_field_combine(space, 2, 1, corrector->update, 1, fields);
    return true;
}
