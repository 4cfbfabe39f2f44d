#include "physics/coupling.h"

#include "space/field.h"

/* The first update is the error of the guess. From an extrapolation that is of the size of the
 * step's own error, and a small share of it may stay. */
#define REDUCTION 0.02
#define REDUCTION_WITHOUT_GUESS 1e-5
#define STIFF 0.2 /* a times the sources' rate */
enum { MOST_ITERATIONS = 100 };

sl_coupling sl_coupling_create(sl_pool *pool, sl_problem *problem) {
    const int fields = problem->has_laws ? problem->spec->carried : 0;
    return (sl_coupling){problem,
                         sl_anderson_create(pool, problem->space, fields),
                         sl_field_create(pool, problem->space, fields),
                         sl_field_create(pool, problem->space, fields),
                         sl_field_create(pool, problem->space, fields > 0),
                         sl_field_create(pool, problem->space, 4 * (fields > 0))};
}

/* Each unknown counts by its spread, or by how far the stage moves it. Returns the size that the
 * solvers and rounding leave uncertain. */
static double set_weights(sl_coupling *coupling, const sl_stage *stage, double stiffness) {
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
                     pushed =
                         u->components == 2
                             ? stage->weight.a * sl_field_norm(space, 2, stage->pressure_gradient)
                             : 0,
                     scale = spread + sl_field_norm(space, u->components, coupling->update + at) +
                             1e-4 * (size + pushed);
        for (int d = 0; d < u->components; d++)
            coupling->anderson.weights[u->field + d] = scale > 1e-150 ? 1 / (scale * scale) : 0;
        if (scale > 1e-150)
            noise += (spec->numerics.solver.tolerance * (spread + pushed) + 1e-14 * size) *
                     (1 + stiffness) / scale;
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

static bool solve_again(const sl_coupling *coupling, sl_linear_stage *solve, void *context,
                        sl_stage *stage, bool first, sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = coupling->problem;
    sl_solve_tally own = *tally;
    if (problem->spec->has_flow)
        prepare_pressure(coupling, stage, first);
    own.stokes_iterations = 0;
    own.diverged = !sl_problem_apply_laws(coupling->problem, coupling->x, true, error);
    const bool ok = !own.diverged && solve(context, stage, &own, error);
    own.stokes_iterations += tally->stokes_iterations;
    *tally = own;
    if (ok && problem->spec->has_flow)
        sl_field_combine(problem->space, 1, 1, stage->pressure_change, 1,
                         coupling->pressure_change);
    return ok;
}

bool sl_coupling_solve(sl_coupling *coupling, sl_linear_stage *solve, void *context,
                       const sl_stage *stage, sl_solve_tally *tally, sl_error *error) {
    sl_problem *problem = coupling->problem;
    const sl_space *space = problem->space;
    const int fields = problem->spec->carried;
    const double a = stage->weight.a;
    sl_field_copy(space, fields, stage->guess ? stage->guess : stage->right, coupling->x);
    const double stiffness =
        problem->source_laws ? a * sl_source_laws_rate(problem->source_laws, coupling->x) : 0;
    double goal = 0;
    sl_stage again = *stage;
    again.is_stiff = stiffness > STIFF;
    again.weight.expected = 2 * (1 + stage->weight.expected);
    sl_anderson_restart(&coupling->anderson);
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        if (!solve_again(coupling, solve, context, &again, i == 0, tally, error))
            return false;
        sl_field_copy(space, fields, stage->fields, coupling->update);
        sl_field_combine(space, fields, -1, coupling->x, 1, coupling->update);
        const double noise = i == 0 ? set_weights(coupling, stage, stiffness) : 0,
                     misfit = sl_anderson_norm(&coupling->anderson, coupling->update);
        if (i > 0 && misfit <= goal) {
            if (problem->spec->has_flow)
                sl_field_copy(space, 1, coupling->pressure_change, stage->pressure_change);
            return sl_problem_apply_laws(problem, stage->fields, false, error);
        }
        if (!isfinite(misfit) ||
            (again.is_stiff &&
             !sl_source_laws_damp(problem->source_laws, coupling->x, a, coupling->update)))
            break;
        if (i == 0)
            goal = noise + (stage->guess ? REDUCTION : REDUCTION_WITHOUT_GUESS) *
                               sl_anderson_norm(&coupling->anderson, coupling->update);
        sl_anderson_step(&coupling->anderson, coupling->x, coupling->update);
    }
    tally->diverged = true;
    return sl_fail(error, "the sources, fluxes or pressures that depend on the fields grow too "
                          "fast for this step, or do not settle within it; try a smaller step");
}
