#include "physics/coupling.h"

#include "space/field.h"

/* The first update is the error of the guess. From an extrapolation that is of the size of the
 * step's own error, and a small share of it may stay. */
#define REDUCTION 0.02
#define REDUCTION_WITHOUT_GUESS 1e-5
#define STIFF 0.2 /* a times the sources' rate */
enum { MOST_ITERATIONS = 100 };

sl_coupling sl_coupling_create(sl_pool *pool, sl_problem *problem) {
    const int fields =
        problem->has_laws ? (problem->source_laws ? 2 : 1) * problem->spec->carried : 0;
    return (sl_coupling){problem,
                         sl_anderson_create(pool, problem->space, fields),
                         sl_field_create(pool, problem->space, fields),
                         sl_field_create(pool, problem->space, fields),
                         sl_field_create(pool, problem->space, fields > 0),
                         sl_field_create(pool, problem->space, 4 * (fields > 0))};
}

/* The solve of one stage. */
typedef struct {
    sl_coupling *coupling;
    sl_stage stage;
    bool stiff_velocity, stiff_scalars;
    double velocity_weight; /* a, with the drag taken out */
    double magnification;   /* of the solvers' errors */
} iteration;

static bool iterates_source(const iteration *it, int f) {
    const sl_case *spec = it->coupling->problem->spec;
    return it->stiff_scalars && f >= 2 * spec->has_flow && sl_formula_uses_fields(spec->source[f]);
}

/* Each unknown counts by its spread, or by how far the stage moves it. Returns the size that the
 * solvers and rounding leave uncertain. */
static double set_weights(const iteration *it) {
    sl_coupling *coupling = it->coupling;
    const sl_stage *stage = &it->stage;
    const sl_space *space = coupling->problem->space;
    const sl_case *spec = coupling->problem->spec;
    double noise = 0;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        const size_t at = sl_at(space, u->field, 0);
        double means[2];
        const double size = sl_field_norm(space, u->components, stage->fields + at) +
                            sl_field_norm(space, u->components, stage->right + at),
                     spread = u->components == 2
                                  ? size
                                  : sl_field_spread(space, 1, stage->fields + at, means) *
                                        sqrt(space->total_area),
                     pushed = u->components == 2
                                  ? it->velocity_weight *
                                        sl_field_norm(space, 2, stage->pressure_gradient)
                                  : 0,
                     scale = spread + sl_field_norm(space, u->components, coupling->update + at) +
                             1e-4 * (size + pushed);
        for (int d = 0; d < u->components; d++)
            coupling->anderson.weights[u->field + d] =
                coupling->anderson.weights[spec->carried + u->field + d] =
                    scale > 1e-150 ? 1 / (scale * scale) : 0;
        if (scale > 1e-150)
            noise += (spec->numerics.solver.tolerance * (spread + pushed) + 1e-14 * size) *
                     (u->components == 2 ? it->magnification : 1) / scale;
    }
    return noise;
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

static bool set_data(const iteration *it, sl_error *error) {
    const sl_coupling *coupling = it->coupling;
    sl_problem *problem = coupling->problem;
    const sl_space *space = problem->space;
    if (!sl_problem_apply_laws(problem, coupling->x, true, error))
        return false;
    if (it->stage.drag > 0)
        sl_field_combine(space, 2, it->stage.drag, coupling->x, 1, problem->sources.fields);
    for (int f = 0; f < problem->spec->carried; f++)
        if (iterates_source(it, f))
            sl_field_combine(space, 1, 1 / it->stage.weight.a,
                             coupling->x + sl_at(space, problem->spec->carried + f, 0), 0,
                             problem->sources.fields + sl_at(space, f, 0));
    return true;
}

static bool solve_again(iteration *it, sl_linear_stage *solve, void *context, bool first,
                        sl_solve_tally *tally, sl_error *error) {
    const sl_coupling *coupling = it->coupling;
    const sl_problem *problem = coupling->problem;
    sl_solve_tally own = *tally;
    if (problem->spec->has_flow)
        prepare_pressure(coupling, &it->stage, first);
    own.stokes_iterations = 0;
    own.diverged = !set_data(it, error);
    const bool ok = !own.diverged && solve(context, &it->stage, &own, error);
    own.stokes_iterations += tally->stokes_iterations;
    *tally = own;
    if (ok && problem->spec->has_flow)
        sl_field_combine(problem->space, 1, 1, it->stage.pressure_change, 1,
                         coupling->pressure_change);
    return ok;
}

/* (1 - a J)^-1 (a S(q) - a s), into the second half of the update. */
static bool update_sources(const iteration *it, const double *q) {
    const sl_coupling *coupling = it->coupling;
    const sl_problem *problem = coupling->problem;
    const sl_space *space = problem->space;
    const int carried = problem->spec->carried;
    double *update = coupling->update + sl_at(space, carried, 0);
    sl_error unused = {0};
    if (!sl_source_laws_apply(problem->source_laws, q, &unused))
        return false;
    sl_field_zero(space, carried, update);
    for (int f = 0; f < carried; f++)
        if (iterates_source(it, f)) {
            sl_field_combine(space, 1, it->stage.weight.a,
                             problem->sources.fields + sl_at(space, f, 0), 0,
                             update + sl_at(space, f, 0));
            sl_field_combine(space, 1, -1, coupling->x + sl_at(space, carried + f, 0), 1,
                             update + sl_at(space, f, 0));
        }
    return sl_source_laws_damp(problem->source_laws, false, q, it->stage.weight.a, 0, update);
}

/* The first sources are one update from those that would give the guess without diffusion. */
static bool begin(sl_coupling *coupling, const sl_stage *stage, iteration *it) {
    const sl_problem *problem = coupling->problem;
    const sl_space *space = problem->space;
    const int carried = problem->spec->carried;
    const double a = stage->weight.a;
    sl_field_copy(space, carried, stage->guess ? stage->guess : stage->right, coupling->x);
    const sl_source_rates rates = problem->source_laws
                                      ? sl_source_laws_rates(problem->source_laws, coupling->x)
                                      : (sl_source_rates){0};
    *it = (iteration){
        .coupling = coupling, .stage = *stage, .stiff_scalars = a * rates.of_scalars > STIFF};
    if (a * rates.drag > STIFF) { /* rounded, so that factors last */
        const double unit = exp2(floor(log2(rates.drag)) - 12);
        it->stage.drag = unit * round(rates.drag / unit);
    }
    it->velocity_weight = a / (1 + a * it->stage.drag);
    it->magnification = 1 + it->velocity_weight * fabs(rates.of_velocity - it->stage.drag);
    it->stiff_velocity = it->stage.is_stiff = it->magnification > 1 + STIFF;
    it->stage.weight.expected = 2 * (1 + stage->weight.expected);
    coupling->anderson.fields = (it->stiff_scalars ? 2 : 1) * carried;
    sl_anderson_restart(&coupling->anderson);
    if (!it->stiff_scalars)
        return true;
    double *sources = coupling->x + sl_at(space, carried, 0);
    sl_field_copy(space, carried, coupling->x, sources);
    sl_field_combine(space, carried, -1, stage->right, 1, sources);
    if (!update_sources(it, coupling->x))
        return false;
    sl_field_combine(space, carried, 1, coupling->update + sl_at(space, carried, 0), 1, sources);
    return true;
}

bool sl_coupling_solve(sl_coupling *coupling, sl_linear_stage *solve, void *context,
                       const sl_stage *stage, sl_solve_tally *tally, sl_error *error) {
    sl_problem *problem = coupling->problem;
    const sl_space *space = problem->space;
    double goal = 0;
    iteration it;
    const bool begun = begin(coupling, stage, &it);
    for (int i = 0; begun && i < MOST_ITERATIONS; i++) {
        if (!solve_again(&it, solve, context, i == 0, tally, error))
            return false;
        sl_field_copy(space, problem->spec->carried, stage->fields, coupling->update);
        sl_field_combine(space, problem->spec->carried, -1, coupling->x, 1, coupling->update);
        if (it.stiff_scalars && !update_sources(&it, stage->fields))
            break;
        const double noise = i == 0 ? set_weights(&it) : 0,
                     misfit = sl_anderson_norm(&coupling->anderson, coupling->update);
        if (i > 0 && misfit <= goal) {
            if (problem->spec->has_flow)
                sl_field_copy(space, 1, coupling->pressure_change, stage->pressure_change);
            return sl_problem_apply_laws(problem, stage->fields, false, error);
        }
        if (!isfinite(misfit) ||
            (it.stiff_velocity &&
             !sl_source_laws_damp(problem->source_laws, true, coupling->x, it.velocity_weight,
                                  it.stage.drag, coupling->update)))
            break;
        if (i == 0)
            goal =
                noise + (stage->guess && !it.stiff_scalars ? REDUCTION : REDUCTION_WITHOUT_GUESS) *
                            sl_anderson_norm(&coupling->anderson, coupling->update);
        sl_anderson_step(&coupling->anderson, coupling->x, coupling->update);
    }
    tally->diverged = true;
    return sl_fail(error, "the sources, fluxes or pressures that depend on the fields grow too "
                          "fast for this step, or do not settle within it; try a smaller step");
}
