#include "model/model.h"

#include "space/field.h"

static bool check_memory(const sl_space *space, const sl_case *problem, sl_error *error) {
    const double fields = 14 * problem->unknowns + 16 * problem->has_flow,
                 blocks = 0.5 * (problem->unknowns + problem->has_flow) * space->count;
    return sl_memory_check(sizeof(double) * (fields + blocks) * (double)space->size, "this run",
                           error);
}

static bool create_solvers(sl_pool *pool, sl_model *m, sl_error *error) {
    m->solvers = (sl_solver_context){
        .options = m->problem->numerics.solver,
        .work = sl_field_create(pool, m->space, SL_SOLVER_WORK * (1 + m->problem->has_flow))};
    m->viscous = (sl_system){m->stiffness, 2, m->boundary->velocity, 1, 0};
    m->diffusive = (sl_system){m->stiffness, 1, m->boundary->scalar, 1, 0};
    m->viscous_solver = sl_solver_create(pool, &m->viscous, &m->solvers, error);
    m->diffusive_solver = sl_solver_create(pool, &m->diffusive, &m->solvers, error);
    m->pressure_solver = sl_solver_create(
        pool, &(sl_system){m->stiffness, 1, m->boundary->pressure, 0, 1}, &m->solvers, error);
    m->pieces = sl_nullspace_create(pool, m->space, m->boundary->pressure, error);
    return sl_pool_ok(pool, error);
}

static bool create_work(sl_pool *pool, sl_model *m, sl_error *error) {
    const sl_space *space = m->space;
    const sl_scheme *scheme = m->problem->time.scheme;
    m->inradius = sl_new(pool, double, space->triangles);
    m->inverse_area = sl_new(pool, double, space->triangles);
    m->previous = sl_field_create(pool, space, sl_case_field_count(m->problem));
    m->right = sl_field_create(pool, space, m->problem->unknowns);
    m->carried = sl_field_create(
        pool, space, (scheme->stages ? scheme->stages : scheme->order) * m->problem->unknowns);
    m->velocity = sl_field_create(pool, space, 2);
    m->moments = sl_field_create(pool, space, 2);
    m->paths = sl_new(pool, sl_vec, m->transport->points);
    m->path_velocities = sl_new(pool, sl_vec, (size_t)scheme->stages * m->transport->points);
    if (m->grid) {
        m->dual_velocity = sl_dual_vector_create(pool, m->grid);
        m->dual_gradient = sl_dual_vector_create(pool, m->grid);
    }
    if (!sl_pool_ok(pool, error))
        return false;
    for (int t = 0; t < space->triangles; t++) {
        m->inradius[t] = sl_triangle_inradius(space->mesh, t);
        m->inverse_area[t] = 1 / space->area[t];
    }
    return true;
}

sl_model *sl_model_create(sl_pool *pool, const sl_space *space, const sl_case *problem,
                          sl_profile *profile, sl_error *error) {
    sl_boundary *boundary = sl_boundary_create(pool, space, problem, error);
    sl_model *m = sl_new(pool, sl_model, 1);
    if (!boundary || !sl_pool_ok(pool, error) || !check_memory(space, problem, error))
        return NULL;
    *m = (sl_model){
        .problem = problem,
        .space = space,
        .profile = profile,
        .boundary = boundary,
        .scalar = sl_at(space, sl_case_field_of(problem, SL_SCALAR), 0),
        .pressure = sl_at(space, sl_case_field_of(problem, SL_P), 0),
        .incremental =
            problem->has_flow && (boundary->has_fixed_velocity || boundary->has_outflow ||
                                  !problem->time.scheme->stages),
        .inflow = sl_inflow_create(pool, boundary),
        .transport = sl_transport_create(pool, space, problem->numerics.transport, error),
        .sources = sl_prescribed_create(pool, space, problem->unknowns,
                                        problem->source + problem->first_unknown),
        .limiter = sl_limiter_create(pool, space),
        .stiffness = sl_stiffness_create(pool, space, error),
        .grid = problem->has_flow ? sl_dual_grid_create(pool, space, error) : NULL,
    };
    if (!sl_pool_ok(pool, error))
        return NULL;
    if (!problem->has_flow)
        m->wind = sl_wind_create(pool, m->transport, problem, error);
    return sl_pool_ok(pool, error) && create_work(pool, m, error) && create_solvers(pool, m, error)
               ? m
               : NULL;
}
