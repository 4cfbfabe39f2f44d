#include "physics/stage.h"

#include "space/field.h"

sl_physics *sl_physics_create(sl_pool *pool, sl_problem *problem, sl_profile *profile,
                              sl_error *error) {
    const sl_case *spec = problem->spec;
    sl_physics *physics = sl_new(pool, sl_physics, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *physics = (sl_physics){
        .problem = problem,
        .profile = profile,
        .solvers = {.options = spec->numerics.solver,
                    .rough_factors = spec->time.accelerate,
                    .systems = spec->field_count,
                    .work = sl_field_create(pool, problem->space,
                                            SL_SOLVER_WORK * (1 + spec->has_flow))},
        .coupling = sl_coupling_create(pool, problem),
        .limiter = sl_limiter_create(pool, problem->space),
    };
    for (int u = 0; u < spec->unknown_count; u++)
        physics->diffusion[u] =
            sl_diffusion_create(pool, problem, &spec->unknowns[u], &physics->solvers, error);
    if (spec->has_flow)
        physics->projection = sl_projection_create(pool, problem, &physics->solvers, error);
    if (physics->projection)
        physics->splitting =
            sl_splitting_create(pool, physics->diffusion, physics->projection, profile);
    if (physics->projection && sl_case_viscosity(spec) > 0 && !spec->time.scheme->stages)
        physics->stokes =
            sl_stokes_create(pool, physics->diffusion, physics->projection, profile, error);
    return sl_pool_ok(pool, error) ? physics : NULL;
}

static bool solve_scalar(const sl_diffusion *diffusion, const sl_stage *stage,
                         sl_solve_tally *tally, sl_error *error) {
    const sl_space *space = diffusion->problem->space;
    const size_t at = sl_at(space, diffusion->unknown->field, 0);
    if (!sl_diffuse(diffusion, stage->weight, stage->fields + at, stage->fields + at, tally, error))
        return false;
    sl_field_combine(space, 1, 1 / stage->weight.a, stage->fields + at, 0, stage->tendency + at);
    sl_field_combine(space, 1, -1 / stage->weight.a, stage->right + at, 1, stage->tendency + at);
    return true;
}

static bool solve_flow(sl_physics *physics, const sl_stage *stage, sl_solve_tally *tally,
                       sl_error *error) {
    if (physics->stokes && sl_stokes_is_needed(physics->stokes, stage->weight.a))
        return sl_stokes_solve(physics->stokes, stage, tally, error);
    return sl_splitting_solve(&physics->splitting, stage, tally, error);
}

/* Divided by 1 + a drag, it is a stage with a smaller weight. */
static bool solve_with_drag(sl_physics *physics, const sl_stage *stage, sl_solve_tally *tally,
                            sl_error *error) {
    const sl_space *space = physics->problem->space;
    const double share = 1 / (1 + stage->weight.a * stage->drag);
    sl_stage divided = *stage;
    divided.weight.a *= share;
    divided.weight.typical *= 1 / (1 + stage->weight.typical * stage->drag);
    sl_field_combine(space, 2, share, stage->fields, 0, stage->fields);
    if (!solve_flow(physics, &divided, tally, error))
        return false;
    sl_field_combine(space, 2, share, stage->tendency, 0, stage->tendency);
    return true;
}

static bool solve_linear(void *context, const sl_stage *stage, sl_solve_tally *tally,
                         sl_error *error) {
    sl_physics *physics = context;
    const sl_problem *problem = physics->problem;
    const sl_case *spec = problem->spec;
    sl_field_copy(problem->space, spec->carried, stage->right, stage->fields);
    if (problem->sources.fields)
        sl_field_combine(problem->space, spec->carried, stage->weight.a, problem->sources.fields, 1,
                         stage->fields);

    sl_profile_enter(physics->profile, SL_DIFFUSION);
    for (int u = spec->has_flow; u < spec->unknown_count; u++)
        if (!solve_scalar(&physics->diffusion[u], stage, tally, error))
            return false;
    return !spec->has_flow ||
           (stage->drag > 0 ? solve_with_drag : solve_flow)(physics, stage, tally, error);
}

bool sl_stage_solve(sl_physics *physics, const sl_stage *stage, sl_solve_tally *tally,
                    sl_error *error) {
    sl_problem *problem = physics->problem;
    sl_profile_enter(physics->profile, SL_FORMULAS);
    if (!sl_problem_update(problem, stage->time, error))
        return false;
    if (problem->has_laws)
        return sl_coupling_solve(&physics->coupling, solve_linear, physics, stage, tally, error);
    return sl_problem_apply_laws(problem, stage->right, true, error) &&
           solve_linear(physics, stage, tally, error);
}
