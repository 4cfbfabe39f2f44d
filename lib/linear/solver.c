#include "linear/solver.h"

#include "base/machine.h"
#include "linear/direct.h"
#include "space/field.h"

struct sl_solver {
    sl_pool *pool;
    sl_system system;
    sl_solver_context *context;
    sl_nullspace *constants; /* of a scalar's K */
    sl_multilevel *multilevel;
    sl_direct *direct;
    double memory; /* that a factor may take */
};

sl_solver *sl_solver_create(sl_pool *pool, const sl_system *system, sl_solver_context *context,
                            sl_error *error) {
    sl_solver *solver = sl_new(pool, sl_solver, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *solver = (sl_solver){.pool = pool,
                          .system = *system,
                          .context = context,
                          .memory = sl_memory_limit() / (2 * sl_max(5, context->systems))};
    if (system->components == 2)
        return solver;
    solver->constants =
        sl_nullspace_create(pool, system->stiffness->space, system->constraints, error);
    return solver->constants ? solver : NULL;
}

static const sl_nullspace *nullspace_of(const sl_solver *solver) {
    return solver->system.mass == 0 ? solver->constants : NULL;
}

static bool plan_direct(sl_solver *solver, sl_error *error) {
    sl_elimination *plan = &solver->context->plan;
    if (!plan->size &&
        !sl_elimination_create(solver->pool, solver->system.stiffness->space->mesh, plan, error))
        return false;
    if (!solver->direct)
        solver->direct = sl_direct_create(solver->pool, &solver->system, nullspace_of(solver), plan,
                                          solver->context->options.tolerance, error);
    return solver->direct != NULL;
}

/* In nanoseconds of one thread, as measured on the machine of docs/performance.md. */
static double iterative_cost(const sl_solver *solver, double weight) {
    const sl_space *space = solver->system.stiffness->space;
    const double application =
        (25 + 0.2 * space->count * space->stride) * space->triangles * solver->system.components;
    if (space->degree == 0)
        return application * 6 * sqrt(space->triangles);
    if (solver->system.mass == 0)
        return application * 4 * (8 + 2.5 * space->degree);
    const double stiffness = weight * pow(space->modes, 4) * space->triangles / space->total_area,
                 digits = sl_min(1, (solver->context->options.extra_digits -
                                     log10(solver->context->options.tolerance)) /
                                        10); /* over those measured */
    return application * 2 * digits * sl_min(4 + 12 * sqrt(stiffness), 25 + 10 * space->degree);
}

/* Factors once the solves to be expected would pay for it. A step that has lasted is expected to
 * last on, so one that keeps changing is never factored; but under a loose tolerance a factor
 * serves for a few steps of any length. */
static bool choose_direct(sl_solver *solver, const sl_solve_request *request, bool *direct,
                          sl_error *error) {
    const sl_space *space = solver->system.stiffness->space;
    const double memory = solver->memory;
    const double least_bytes =
        5.0 * sizeof(double) * space->triangles * space->count * space->count;
    const bool lasts = solver->context->options.tolerance >= SL_SINGLE_FROM &&
                       sl_direct_is_blocked(&solver->system);
    const double solves =
        solver->system.mass == 0
            ? 50
            : request->expected + (!lasts                                       ? 0
                                   : request->weight == request->typical_weight ? 1
                                                                                : 3);
    *direct = solver->context->options.method == SL_SOLVER_DIRECT && !space->ranks;
    if (solver->context->options.method != SL_SOLVER_AUTO || space->ranks)
        return !*direct || plan_direct(solver, error);
    if (solves == 0 || least_bytes > memory)
        return true;
    if (!plan_direct(solver, error))
        return false;
    const sl_direct_costs costs =
        sl_direct_cost(solver->direct, &solver->system, request->typical_weight);
    *direct =
        solver->direct->bytes < memory &&
        solves * (iterative_cost(solver, request->typical_weight) - costs.solve) > costs.setup;
    return true;
}

static bool solve_iteratively(sl_solver *solver, const sl_solve_request *request,
                              const double *moments, double *x, sl_solve_report *report,
                              sl_error *error) {
    const sl_cg_options options = {solver->context->options.tolerance, request->floor,
                                   solver->context->options.most_iterations, solver->context->work,
                                   solver->context->options.extra_digits};
    if (request->correction)
        sl_field_zero(solver->system.stiffness->space, solver->system.components, x);
    if (!solver->multilevel)
        solver->multilevel =
            sl_multilevel_create(solver->pool, &solver->system, nullspace_of(solver), error);
    return solver->multilevel &&
           sl_multilevel_prepare(solver->multilevel, request->typical_weight, error) &&
           sl_cg_solve(&solver->system, solver->multilevel, &options, moments, x, report, error);
}

bool sl_solver_solve(sl_solver *solver, const sl_solve_request *request, double *moments, double *x,
                     sl_solve_report *report, sl_error *error) {
    const sl_nullspace *nullspace = nullspace_of(solver);
    bool direct;
    *report = (sl_solve_report){.worst = -1};
    solver->system.weight = request->weight;
    if (nullspace)
        sl_nullspace_balance(nullspace, moments);
    if (!choose_direct(solver, request, &direct, error))
        return false;
    if (!(direct
              ? sl_direct_solve(solver->direct, &solver->system,
                                &(sl_direct_options){request->typical_weight, request->correction,
                                                     request->is_calm, solver->context->work},
                                moments, x, error)
              : solve_iteratively(solver, request, moments, x, report, error)))
        return false;
    /* Diffusion keeps the integral to rounding, whatever the tolerance. */
    if (solver->constants)
        sl_nullspace_match(solver->constants, nullspace ? NULL : moments, x);
    return true;
}
