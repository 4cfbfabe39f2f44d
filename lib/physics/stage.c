#include "physics/stage.h"

#include "problem/boundary_laws.h"
#include "space/field.h"

static bool solve_plain_flow(void *context, const sl_stage *stage, sl_solve_tally *tally,
                             sl_error *error) {
    const sl_physics *physics = context;
    if (physics->stokes && sl_stokes_is_needed(physics->stokes, stage->weight.a))
        return sl_stokes_solve(physics->stokes, stage, tally, error);
    return sl_splitting_solve(&physics->splitting, stage, tally, error);
}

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

                    .systems = spec->field_count,
                    .work = sl_field_create(pool, problem->space,
                                            SL_SOLVER_WORK * (1 + spec->has_flow))},
        .coupling = sl_coupling_create(pool, problem),
        .limiter = sl_limiter_create(pool, problem->space),
        .responses = sl_responses_create(pool, problem, solve_plain_flow, physics),
    };
    for (int u = 0; u < spec->unknown_count; u++)
        physics->diffusion[u] =
            sl_diffusion_create(pool, problem, &spec->unknowns[u], &physics->solvers, error);
    for (int u = 0; !pool->failed && u < spec->unknown_count; u++)
        sl_diffusion_share(&physics->diffusion[u], physics->diffusion);
    if (!pool->failed)
        physics->reaction = sl_reaction_create(pool, problem, physics->diffusion);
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

/* r plus the sources. */
static void load(const sl_problem *problem, const sl_stage *stage, const sl_unknown *unknown) {
    const size_t at = sl_at(problem->space, unknown->field, 0);
    sl_field_copy(problem->space, unknown->components, stage->right + at, stage->fields + at);
    if (problem->sources.fields)
        sl_field_combine(problem->space, unknown->components, stage->weight.a,
                         problem->sources.fields + at, 1, stage->fields + at);
}

/* With `again`, only what depends on the velocity. */
static bool solve_scalars(sl_physics *physics, const sl_stage *stage, bool again,
                          sl_solve_tally *tally, sl_error *error) {
    const sl_problem *problem = physics->problem;
    const sl_case *spec = problem->spec;
    sl_profile_enter(physics->profile, SL_DIFFUSION);
    for (int u = spec->has_flow; !again && u < spec->unknown_count; u++) {
        double *field = stage->fields + sl_at(problem->space, spec->unknowns[u].field, 0);
        if (sl_problem_has_law(problem, &spec->unknowns[u], -1))
            continue;
        load(problem, stage, &spec->unknowns[u]);
        if (!sl_diffuse(&physics->diffusion[u], stage->weight, field, field, tally, error))
            return false;
    }
    if (problem->scalar_laws && (!again || physics->coupling.feeds_scalars) &&
        !sl_reaction_solve(&physics->reaction, stage, again, tally, error))
        return false;
    const size_t at = sl_at(problem->space, spec->carried - spec->scalar_count, 0);
    const double rate = 1 / stage->weight.a;
    sl_field_sum(problem->space, spec->scalar_count,
                 (sl_sum){2, {rate, -rate}, {stage->fields + at, stage->right + at}},
                 stage->tendency + at);
    return true;
}

static bool solve_flow(sl_physics *physics, const sl_stage *stage, sl_solve_tally *tally,
                       sl_error *error) {
    return physics->problem->lumps->count
               ? sl_responses_solve(&physics->responses, stage, tally, error)
               : solve_plain_flow(physics, stage, tally, error);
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

static bool solve_for_velocity(void *context, const sl_stage *stage, bool again,
                               sl_solve_tally *tally, sl_error *error) {
    sl_physics *physics = context;
    sl_problem *problem = physics->problem;
    if (!solve_scalars(physics, stage, again, tally, error))
        return false;
    if (!problem->spec->has_flow)
        return true;
    sl_boundary_apply_heads(problem->boundary, stage->fields);
    if (!sl_problem_apply_sources(problem->velocity_laws, stage->fields, error)) {
        tally->diverged = true;
        return false;
    }
    if (stage->drag > 0)
        sl_field_combine(problem->space, 2, stage->drag, stage->fields, 1, problem->sources.fields);
    load(problem, stage, problem->spec->unknowns);
    return (stage->drag > 0 ? solve_with_drag : solve_flow)(physics, stage, tally, error);
}

bool sl_stage_solve(sl_physics *physics, const sl_stage *stage, sl_solve_tally *tally,
                    sl_error *error) {
    sl_problem *problem = physics->problem;
    sl_profile_enter(physics->profile, SL_FORMULAS);
    if (!sl_problem_update(problem, stage->time, error))
        return false;
    if (physics->coupling.x)
        return sl_coupling_solve(&physics->coupling, solve_for_velocity, physics, stage, tally,
                                 error);
    if (problem->spec->has_flow && problem->scalar_laws)
        sl_field_copy(problem->space, 2, stage->right, stage->fields);
    return solve_for_velocity(physics, stage, false, tally, error);
}
