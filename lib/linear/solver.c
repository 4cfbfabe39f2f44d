#include "linear/solver.h"

#include "base/machine.h"
#include "linear/direct.h"

struct sl_solver {
    sl_pool *pool;
    sl_system system;
    sl_solver_options options;
    sl_nullspace *constants; /* of a scalar's K */
    sl_multilevel *multilevel;
    sl_direct *direct;
};

sl_solver *sl_solver_create(sl_pool *pool, const sl_system *system,
                            const sl_solver_options *options, sl_error *error) {
    sl_solver *solver = sl_new(pool, sl_solver, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *solver = (sl_solver){.pool = pool, .system = *system, .options = *options};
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
    if (!solver->direct)
        solver->direct =
            sl_direct_create(solver->pool, &solver->system, nullspace_of(solver), error);
    return solver->direct != NULL;
}

/* Costs are in nanoseconds, as measured on the machine of docs/performance.md. */
static double iterative_cost(const sl_solver *solver, double weight) {
    const sl_space *space = solver->system.stiffness->space;
    const double threads = space->triangles * space->count > 8000 ? 2 : 1;
    const double application = (25 + 0.2 * space->count * space->stride) * space->triangles *
                               solver->system.components / threads;
    if (space->degree == 0)
        return application * 6 * sqrt(space->triangles);
    if (solver->system.mass == 0)
        return application * 4 * (8 + 2.5 * space->degree);
    double least_area = INFINITY;
    for (int t = 0; t < space->triangles; t++)
        least_area = sl_min(least_area, space->area[t]);
    const double stiffness = weight * 2 * pow(space->modes, 4) / least_area;
    return application * 1.6 * sl_min(3 + 6 * sqrt(stiffness), 25 + 10 * space->degree);
}

static bool choose_direct(sl_solver *solver, const sl_solve_request *request, bool *direct,
                          sl_error *error) {
    const double per_entry = 0.9, per_flop = 0.04, per_assembled = 60, least_entries = 4,
                 bytes_per_entry = 40;
    const sl_space *space = solver->system.stiffness->space;
    *direct = solver->options.method == SL_SOLVER_DIRECT;
    if (solver->options.method != SL_SOLVER_AUTO)
        return !*direct || plan_direct(solver, error);

    const double iterative = iterative_cost(solver, request->typical_weight),
                 blocks = (double)space->triangles * space->count * space->count;
    if (iterative < per_entry * least_entries * blocks ||
        (space->triangles > 50000 && space->degree > 1))
        return true;
    if (!plan_direct(solver, error))
        return false;
    /* Factor once the steps so far would have paid for it. */
    const double saving = iterative - per_entry * solver->direct->entries,
                 setup = per_flop * solver->direct->flops + per_assembled * blocks;
    const double solves_ahead = solver->system.mass == 0 ? 50 : 4.0 * request->repeats;
    *direct = saving * solves_ahead > setup &&
              bytes_per_entry * solver->direct->entries < sl_memory_limit() / 4;
    return true;
}

static bool solve_iteratively(sl_solver *solver, const sl_solve_request *request,
                              const double *moments, double *x, sl_solve_report *report,
                              sl_error *error) {
    const sl_cg_options options = {solver->options.tolerance, request->floor,
                                   solver->options.most_iterations, solver->options.work};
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
    if (!(direct ? sl_direct_solve(solver->direct, &solver->system, moments, x, error)
                 : solve_iteratively(solver, request, moments, x, report, error)))
        return false;
    /* Diffusion keeps the integral to rounding, whatever the tolerance. */
    if (solver->constants)
        sl_nullspace_match(solver->constants, nullspace ? NULL : moments, x);
    return true;
}
