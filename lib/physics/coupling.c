#include "physics/coupling.h"

#include "problem/boundary_laws.h"
#include "space/field.h"

/* The first update is the error of the guess. From an extrapolation that is of the size of the
 * step's own difference, and a small share of it may stay. */
#define REDUCTION 0.02
#define REDUCTION_WITHOUT_GUESS 1e-5
#define STIFF 0.2 /* a times the sources' rate */
#define ROUNDING 1e-14
#define FLOAT_ROUNDING 1e-6 /* of what a loose solve changes */
enum { MOST_ITERATIONS = 100 };

sl_coupling sl_coupling_create(sl_pool *pool, sl_problem *problem) {
    const sl_case *spec = problem->spec;
    const sl_space *space = problem->space;
    bool feeds_scalars = false;
    for (int s = 0; spec->has_flow && s < spec->scalar_count; s++)
        for (int d = 0; d < 2; d++)
            feeds_scalars |= sl_problem_has_law(problem, &spec->scalars[s], SL_FIRST_FIELD + d);
    if (!feeds_scalars && !problem->velocity_laws &&
        !sl_boundary_has_total_pressure(problem->boundary->whole))
        return (sl_coupling){0};
    return (sl_coupling){problem,
                         feeds_scalars,
                         sl_anderson_create(pool, space, 2),
                         sl_field_create(pool, space, 2),
                         sl_field_create(pool, space, 2),
                         sl_field_create(pool, space, 1),
                         sl_field_create(pool, space, 4)};
}

/* The solve of one stage. */
typedef struct {
    sl_coupling *coupling;
    sl_stage stage;
    double weight;        /* a, with the drag taken out */
    double magnification; /* of the solvers' errors */
} iteration;

/* What the solvers and rounding leave uncertain of the velocity. */
static double noise_of(const iteration *it) {
    const sl_problem *problem = it->coupling->problem;
    const sl_stage *stage = &it->stage;
    const double size = sl_field_norm(problem->space, 2, stage->fields) +
                        sl_field_norm(problem->space, 2, stage->right),
                 pushed = it->weight * sl_field_norm(problem->space, 2, stage->pressure_gradient);
    const sl_numerics *numerics = &problem->spec->numerics;
    const double rounded =
        numerics->solver.tolerance > numerics->tolerance && !stage->weight.is_calm
            ? FLOAT_ROUNDING * sl_field_distance(problem->space, 2, stage->fields, stage->right)
            : 0;
    return it->magnification * (numerics->tolerance * (size + pushed) + ROUNDING * size + rounded);
}

/* A split solve depends on the last gradient, so each gets the same. Each goes on from the pressure
 * of the one before, unless only a share of that is believed. */
static void prepare_pressure(const sl_coupling *coupling, sl_stage *stage, bool first) {
    const sl_space *space = coupling->problem->space;
    double *kept[] = {coupling->before, coupling->before + space->size,
                      coupling->before + 2 * space->size},
           *present[] = {stage->fields + sl_at(space, coupling->problem->spec->pressure, 0),
                         stage->pressure_change, stage->pressure_gradient};
    const bool goes_on = !first && stage->pressure_share == 1;
    for (int i = goes_on ? 2 : 0; i < 3; i++)
        sl_field_copy(space, i == 2 ? 2 : 1, first ? present[i] : kept[i],
                      first ? kept[i] : present[i]);
    if (goes_on)
        stage->stretch = 0;
    else
        sl_field_zero(space, 1, coupling->pressure_change);
}

static bool solve_again(iteration *it, sl_velocity_stage *solve, void *context, bool first,
                        sl_solve_tally *tally, sl_error *error) {
    const sl_coupling *coupling = it->coupling;
    const sl_space *space = coupling->problem->space;
    const int before = tally->stokes_iterations;
    prepare_pressure(coupling, &it->stage, first);
    sl_field_copy(space, 2, coupling->x, it->stage.fields);
    tally->stokes_iterations = 0;
    if (!solve(context, &it->stage, !first, tally, error))
        return false;
    tally->stokes_iterations += before;
    sl_field_combine(space, 1, 1, it->stage.pressure_change, 1, coupling->pressure_change);
    sl_field_copy(space, 2, it->stage.fields, coupling->update);
    sl_field_combine(space, 2, -1, coupling->x, 1, coupling->update);
    return true;
}

static iteration begin(sl_coupling *coupling, const sl_stage *stage) {
    const sl_problem *problem = coupling->problem;
    const double a = stage->weight.a, *guess = stage->guess ? stage->guess : stage->right;
    const sl_source_rates rates = problem->velocity_laws
                                      ? sl_source_laws_linearise(problem->velocity_laws, guess, a)
                                      : (sl_source_rates){0};
    iteration it = {.coupling = coupling, .stage = *stage};
    sl_field_copy(problem->space, 2, guess, coupling->x);
    if (a * rates.drag > STIFF) { /* rounded, so that factors last */
        const double unit = exp2(floor(log2(rates.drag)) - 12);
        it.stage.drag = unit * round(rates.drag / unit);
    }
    it.weight = a / (1 + a * it.stage.drag);
    it.magnification = 1 + it.weight * fabs(rates.rate - it.stage.drag);
    it.stage.is_stiff = it.magnification > 1 + STIFF;
    it.stage.weight.expected = 2 * (1 + stage->weight.expected);
    coupling->anderson.weights[0] = coupling->anderson.weights[1] = 1;
    sl_anderson_restart(&coupling->anderson);
    return it;
}

/* The slopes are those at x, with the scalars that go with it. They may have grown stiff. */
static void damp_update(iteration *it) {
    const sl_coupling *coupling = it->coupling;
    const sl_problem *problem = coupling->problem;
    sl_field_copy(problem->space, 2, coupling->x, it->stage.fields);
    const sl_source_rates rates =
        sl_source_laws_linearise(problem->velocity_laws, it->stage.fields, it->stage.weight.a);
    it->stage.is_stiff |= it->weight * fabs(rates.rate - it->stage.drag) > STIFF;
    if (it->stage.is_stiff)
        sl_source_laws_damp(problem->velocity_laws, it->weight, it->stage.drag, coupling->update);
}

static bool give_up(const sl_coupling *coupling, sl_solve_tally *tally, sl_error *error) {
    const sl_vec place = sl_field_peak(coupling->problem->space, 2, coupling->update).place;
    tally->diverged = tally->by_laws = true;
    return sl_fail(error,
                   "field velocity near (%g, %g): the sources or pressures that depend on it do "
                   "not settle within this step",
                   place.x, place.y);
}

bool sl_coupling_solve(sl_coupling *coupling, sl_velocity_stage *solve, void *context,
                       const sl_stage *stage, sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = coupling->problem;
    iteration it = begin(coupling, stage);
    double goal = 0;
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        if (!solve_again(&it, solve, context, i == 0, tally, error))
            return false;
        const double misfit = sl_anderson_norm(&coupling->anderson, coupling->update);
        if (i > 0 && misfit <= goal) {
            sl_field_copy(problem->space, 1, coupling->pressure_change, stage->pressure_change);
            return true;
        }
        if (!isfinite(misfit))
            break;
        const double noise = noise_of(&it), size = sl_field_norm(problem->space, 2, stage->fields);
        if (problem->velocity_laws && (it.stage.is_stiff || i > 0))
            damp_update(&it);
        if (i == 0)
            goal = sl_anderson_norm(&coupling->anderson, coupling->update) *
                       (stage->guess ? REDUCTION : REDUCTION_WITHOUT_GUESS) +
                   noise;
        goal = sl_min(goal, noise + REDUCTION * problem->spec->time.accuracy * size);
        sl_anderson_step(&coupling->anderson, coupling->x, coupling->update);
    }
    return give_up(coupling, tally, error);
}
