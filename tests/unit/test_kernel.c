/* Every kernel is reached through the operations that use it, once with each set. */
#include "support.h"

#include "linear/solver.h"
#include "space/dual.h"
#include "transport/transport.h"

enum { MANY = 15, FIRST_CARRIED = 12, RESULTS = FIRST_CARRIED + 2 * MANY };

static void solve_pair_in_single_precision(const sl_space *space, const double *input,
                                           double *out) {
    const sl_system system = {sl_stiffness_create(&pool, space, &error), 2,
                              sl_new(&pool, sl_constraint, space->boundary_count), 1, 1e-3};
    sl_solver_context context = {.options = {SL_SOLVER_DIRECT, 1e-7, 1},
                                 .work = sl_field_create(&pool, space, 2 * SL_SOLVER_WORK)};
    double *moments = sl_field_create(&pool, space, 2);
    sl_field_mass(space, 2, input, moments);
    assert_ok(sl_solver_solve(sl_solver_create(&pool, &system, &context, &error),
                              &(sl_solve_request){1e-3, 1e-3, 0, 0, false, false}, moments, out,
                              &(sl_solve_report){0}, &error));
}

static void carry_many_on_short_paths(const sl_space *space, const double *wind,
                                      const double *input, double unit, double *out) {
    sl_transport *transport = sl_transport_create(&pool, space, SL_OVERLAP, &error);
    sl_vec *paths = sl_new(&pool, sl_vec, transport->points);
    sl_cargo cargo = {.count = MANY - space->degree,
                      .weight = 1}; /* so the last vector has each fill */
    transport->tolerance = 1e-10;
    transport->unit_count = unit > 0 ? 3 : 0;
    for (int f = 0; f < 3; f++)
        transport->units[f] = unit * (1 + 100 * f);
    for (int f = 0; f < MANY; f++) {
        cargo.from[f] = input + sl_at(space, f % 3, 0);
        cargo.to[f] = out + sl_at(space, f, 0);
    }
    assert_true(sl_transport_find_feet(transport, wind, 0.01, paths) &&
                sl_transport_carry(transport, paths, &cargo));
}

static double *results_with(const sl_kernels *kernels, const sl_space *original,
                            const double *input) {
    sl_space *space = sl_new(&pool, sl_space, 1);
    *space = *original;
    space->kernels = kernels;
    double *out = sl_field_create(&pool, space, RESULTS),
           *moments = sl_field_create(&pool, space, 1), *wind = sl_field_create(&pool, space, 2);
    const sl_system system = {sl_stiffness_create(&pool, space, &error), 1,
                              sl_new(&pool, sl_constraint, space->boundary_count), 1, 1e-3};
    sl_system_apply(&system, input, out);
    for (int method = SL_SOLVER_CG; method <= SL_SOLVER_DIRECT; method++) {
        sl_solver_context context = {.options = {(sl_solver_method)method, 1e-13, 1000},
                                     .work = sl_field_create(&pool, space, SL_SOLVER_WORK)};
        sl_solve_report report;
        sl_field_mass(space, 1, input, moments);
        assert_ok(sl_solver_solve(sl_solver_create(&pool, &system, &context, &error),
                                  &(sl_solve_request){1e-3, 1e-3, 0, 0, false, false}, moments,
                                  out + sl_at(space, method, 0), &report, &error));
    }
    project_power(space, (power){space->degree > 2 ? 2 : space->degree, 1, -0.4, 0.3}, wind);
    project_power(space, (power){space->degree > 0, 0.3, 0.5, 0}, wind + space->size);
    for (int method = SL_OVERLAP; method <= SL_GAUSS; method++) {
        sl_transport *transport =
            sl_transport_create(&pool, space, (sl_transport_method)method, &error);
        sl_vec *paths = sl_new(&pool, sl_vec, transport->points);
        sl_cargo cargo = {.count = 3, .weight = 1};
        for (int f = 0; f < 3; f++) {
            cargo.from[f] = input + sl_at(space, f, 0);
            cargo.to[f] = out + sl_at(space, 3 + 3 * method + f, 0);
        }
        assert_true(sl_transport_find_feet(transport, wind, 0.11, paths) &&
                    sl_transport_carry(transport, paths, &cargo));
    }
    solve_pair_in_single_precision(space, input, out + sl_at(space, 9, 0));
    const sl_dual_grid *grid = sl_dual_grid_create(&pool, space, &error);
    const sl_dual_vector gradient = sl_dual_vector_create(&pool, grid);
    sl_gradient(grid, system.constraints, input, gradient);
    sl_divergence(grid, system.constraints, gradient, out + sl_at(space, 11, 0));
    carry_many_on_short_paths(space, wind, input, 0, out + sl_at(space, FIRST_CARRIED, 0));
    carry_many_on_short_paths(space, wind, input, 3, out + sl_at(space, FIRST_CARRIED + MANY, 0));
    return out;
}

TEST(vector_kernels_agree_with_the_plain_ones) {
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const sl_space *space = space_on(grid_mesh(3, 0.2, "none", NULL), p);
        const double *input = random_fields(space, 3),
                     *plain = results_with(&sl_kernels_plain, space, input);
        for (int set = 0; sl_kernels_at(set); set++) {
            const double *vector = results_with(sl_kernels_at(set), space, input);
            for (int r = 0; r < RESULTS; r++) {
                const bool in_floats =
                    r >= FIRST_CARRIED + MANY; /* those are held to the doubles' results */
                const double difference =
                    greatest_difference(space->size, plain + sl_at(space, r - MANY * in_floats, 0),
                                        vector + sl_at(space, r, 0));
                if (!(difference <= (in_floats ? 1e-5 : r == 9 || r == 10 ? 5e-7 : 1e-9)))
                    stop(__FILE__, __LINE__, "%s, degree %d, result %d: off by %g",
                         sl_kernels_at(set)->name, p, r, difference);
            }
        }
    }
}

MAIN(ENTRY(vector_kernels_agree_with_the_plain_ones))
