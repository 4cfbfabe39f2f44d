#include "physics/implicit.h"

sl_equation sl_equation_create(sl_pool *pool, const char *name, sl_system system,
                               sl_solver_context *context, sl_error *error) {
    return (sl_equation){name, system.mass == 0, system,
                         sl_solver_create(pool, &system, context, error)};
}

bool sl_equation_solve(const sl_equation *equation, const sl_solve_request *request,
                       double *moments, double *x, sl_solve_tally *tally, sl_error *error) {
    int *most = equation->is_pressure ? &tally->pressure_iterations : &tally->diffusion_iterations;
    sl_solve_report report;
    if (sl_solver_solve(equation->solver, request, moments, x, &report, error)) {
        *most = report.iterations > *most ? report.iterations : *most;
        return true;
    }
    tally->diverged = report.worst >= 0;
    if (!tally->diverged)
        return sl_fail_at(error, "field %s", equation->name);
    const sl_vec place =
        sl_triangle_centroid(equation->system.stiffness->space->whole->mesh, report.worst);
    return sl_fail_at(error, "field %s near (%g, %g)", equation->name, place.x, place.y);
}
