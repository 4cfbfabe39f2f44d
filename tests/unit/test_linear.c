#include "support.h"

#include "linear/lu.h"
#include "linear/solver.h"
#include "mesh/import.h"

static sl_solver *create_solver(const sl_system *system, sl_solver_method method,
                                int most_iterations) {
    sl_solver_context *context = sl_new(&pool, sl_solver_context, 1);
    *context = (sl_solver_context){
        .options = {method, 1e-12, most_iterations},
        .work = sl_field_create(&pool, system->stiffness->space, 2 * SL_SOLVER_WORK)};
    return sl_solver_create(&pool, system, context, &error);
}

static bool solve(sl_solver *solver, double weight, double *moments, double *x) {
    sl_solve_report report;
    return sl_solver_solve(solver, &(sl_solve_request){weight, weight, 0, 0, false, false}, moments,
                           x, &report, &error);
}

static bool two_pieces(int i, int j) {
    return i != 3 && j >= 0;
}

enum { FLOATING, FIXED, SQUARE_SLIP, OBLIQUE_SLIP, KINDS };

static sl_system create_system(const sl_space *space, int kind) {
    sl_constraint *constraints = sl_new(&pool, sl_constraint, space->boundary_count);
    for (int b = 0; kind != FLOATING && b < space->boundary_count; b++) {
        const sl_vec n = kind == OBLIQUE_SLIP  ? (sl_vec){cos(b), sin(b)}
                         : kind == SQUARE_SLIP ? (sl_vec){b % 2, 1 - b % 2}
                                               : (sl_vec){1, 0};
        constraints[b] = (sl_constraint){.fixed = {{n.x * n.x, n.x * n.y}, {n.x * n.y, n.y * n.y}}};
    }
    return (sl_system){sl_stiffness_create(&pool, space, &error), kind >= SQUARE_SLIP ? 2 : 1,
                       constraints, kind >= SQUARE_SLIP, kind >= SQUARE_SLIP ? 0.01 : 1};
}

TEST(cg_and_direct_agree_and_solve_the_system) {
    for (int p = 0; p <= SL_MAX_DEGREE; p += 1 + p / 2)
        for (int kind = 0; kind < KINDS; kind++) {
            const sl_space *space = space_on(grid_mesh(8, 0.25, "y", two_pieces), p);
            const sl_system system = create_system(space, kind);
            const size_t size = sl_at(space, system.components, 0);
            double *moments = random_fields(space, 2), *by_cg = sl_field_create(&pool, space, 2),
                   *by_direct = sl_field_create(&pool, space, 2),
                   *applied = sl_field_create(&pool, space, 2);
            assert_ok(
                solve(create_solver(&system, SL_SOLVER_CG, 2000), system.weight, moments, by_cg) &&
                solve(create_solver(&system, SL_SOLVER_DIRECT, 1), system.weight, moments,
                      by_direct));
            sl_system_apply(&system, by_direct, applied);
            assert_near(greatest_difference(size, applied, moments), 0, 1e-8);
            assert_near(greatest_difference(size, by_cg, by_direct), 0,
                        1e-9 * sl_field_norm(space, system.components, by_direct));
        }
}

TEST(a_factor_in_single_precision_meets_its_tolerance) {
    for (int p = 2; p <= SL_MAX_DEGREE; p += 3)
        for (int kind = 0; kind < OBLIQUE_SLIP; kind++) {
            const sl_space *space = space_on(grid_mesh(8, 0.25, "y", two_pieces), p);
            const sl_system system = create_system(space, kind);
            double *moments = random_fields(space, 2), *close = sl_field_create(&pool, space, 2),
                   *loose = sl_field_create(&pool, space, 2);
            sl_solver_context context = {.options = {SL_SOLVER_DIRECT, 1e-7, 1},
                                         .work = sl_field_create(&pool, space, 2 * SL_SOLVER_WORK)};
            assert_ok(
                solve(create_solver(&system, SL_SOLVER_DIRECT, 1), system.weight, moments, close) &&
                solve(sl_solver_create(&pool, &system, &context, &error), system.weight, moments,
                      loose));
            sl_field_combine(space, system.components, -1, close, 1, loose);
            assert_near(sl_field_norm(space, system.components, loose) /
                            sl_field_norm(space, system.components, close),
                        0, 1e-7);
        }
}

/* The right-hand sides are far outside the range of floats. */
TEST(a_factor_serves_for_a_weight_near_its_own_and_for_numbers_of_any_size) {
    const sl_space *space = space_on(grid_mesh(8, 0.25, "y", two_pieces), 4);
    const sl_system system = create_system(space, SQUARE_SLIP);
    sl_solver_context context = {.options = {SL_SOLVER_DIRECT, 1e-5, 1},
                                 .work = sl_field_create(&pool, space, 2 * SL_SOLVER_WORK)};
    sl_solver *solver = sl_solver_create(&pool, &system, &context, &error);
    for (int i = -3; i <= 3; i++) {
        const double weight = 1e-4 * (1 + 0.07 * i);
        double *moments = random_fields(space, 2), *close = sl_field_create(&pool, space, 2),
               *loose = sl_field_create(&pool, space, 2);
        sl_field_combine(space, 2, pow(1e30, i), moments, 0, moments);
        assert_ok(solve(create_solver(&system, SL_SOLVER_DIRECT, 1), weight, moments, close) &&
                  sl_solver_solve(solver, &(sl_solve_request){weight, 1e-4, 0, 0, false, false},
                                  moments, loose, &(sl_solve_report){0}, &error));
        assert_near(sl_field_distance(space, 2, close, loose) / sl_field_norm(space, 2, close), 0,
                    1e-5);
    }
}

TEST(a_solve_that_does_not_converge_says_so) {
    const sl_space *space = space_on(grid_mesh(8, 0.25, "none", NULL), 3);
    const sl_system system = create_system(space, FIXED);
    assert_refused(solve(create_solver(&system, SL_SOLVER_CG, 2), 1, random_fields(space, 1),
                         sl_field_create(&pool, space, 1)),
                   "did not converge");
}

/* Inverse iteration, which the solver keeps clear of the constants. It would find a second zero. */
TEST(the_laplacian_has_one_zero_eigenvalue_and_then_about_one) {
    static const double expected[] = {1.93, 1.022, 1.0002, 1.000001},
                        tolerance[] = {0.01, 1e-3, 1e-4, 1e-6};
    sl_mesh_files files;
    sl_mesh mesh;
    assert_ok(sl_geo_mesh(&pool, "cases/taylor-green/square.geo",
                          &(sl_geo_request){(const char *[]){NULL}, true, false}, &files, &error) &&
              sl_mesh_import(&pool, files, "square", (sl_mesh_choices){0}, &mesh, &error));
    for (int p = 0; p < 4; p++) {
        const sl_space *space = space_on(&mesh, p);
        const sl_system system = create_system(space, FLOATING);
        sl_solver *solver = create_solver(&system, SL_SOLVER_DIRECT, 1);
        double *x = random_fields(space, 1), *moments = sl_field_create(&pool, space, 1);
        for (int i = 0; i < (p < 2 ? 20000 : 100); i++) {
            sl_field_mass(space, 1, x, moments);
            assert_ok(solve(solver, 1, moments, x));
            sl_field_combine(space, 1, 1 / sl_field_norm(space, 1, x), x, 0, x);
        }
        assert_near(sl_system_apply(&system, x, moments), expected[p], tolerance[p]);
        project_power(space, (power){0, 1, 0, 0}, x);
        sl_system_apply(&system, x, moments);
        assert_near(sl_field_dot(space, 1, NULL, moments, moments), 0, 1e-22);
    }
}

TEST(a_negative_pivot_is_refused_in_either_form) {
    for (int dense = 0; dense < 2; dense++) {
        sl_cholesky *matrix = sl_cholesky_create(&pool, 2, 2, 3, &error);
        assert_ok(matrix);
        for (size_t i = 0; i < 2; i++)
            sl_cholesky_add(matrix, SL_MASS, i, i, 1);
        sl_cholesky_add(matrix, SL_STIFFNESS, 0, 1, 1);
        assert_ok(sl_cholesky_analyse(matrix, NULL, dense, &error) &&
                  sl_cholesky_factor(matrix, 1, 0.5, &error));
        assert_refused(sl_cholesky_factor(matrix, 1, 2, &error), "not positive definite");
    }
}

TEST(block_lu_solves_a_system_without_symmetry) {
    enum { SIZE = 8 };
    const sl_space *space = space_on(grid_mesh(8, 0.25, "y", two_pieces), 1);
    const sl_mesh *mesh = space->mesh;
    sl_elimination plan;
    assert_ok(sl_elimination_create(&pool, mesh, &plan, &error));
    const sl_lu lu = sl_lu_create(&pool, &plan, SIZE, SL_LU_REAL);
    const int count = mesh->triangle_count * SIZE;
    double *x = sl_new(&pool, double, count), *b = sl_new(&pool, double, count);
    for (int i = 0; i < count; i++)
        x[i] = cos(i);
    sl_lu_clear(&lu);
    for (int k = 0; k < 4 * mesh->triangle_count; k++) {
        const int t = k / 4, side = k % 4 == 3 ? 3 * t : mesh->across[3 * t + k % 4];
        for (int e = 0; side != SL_NO_SIDE && e < SIZE * SIZE; e++) {
            const double entry = sin(k * 0.7 + e * e) + (k % 4 == 3 && e % (SIZE + 1) == 0) * 20;
            sl_lu_block(&lu, t, side / 3)[e] += entry;
            b[side / 3 * SIZE + e % SIZE] += x[t * SIZE + e / SIZE] * entry;
        }
    }
    sl_lu_factor(&lu);
    sl_lu_solve(&lu, b);
    assert_near(greatest_difference((size_t)count, b, x), 0, 1e-13);
}

MAIN(ENTRY(block_lu_solves_a_system_without_symmetry),
     ENTRY(a_negative_pivot_is_refused_in_either_form),
     ENTRY(a_factor_in_single_precision_meets_its_tolerance),
     ENTRY(a_factor_serves_for_a_weight_near_its_own_and_for_numbers_of_any_size),
     ENTRY(cg_and_direct_agree_and_solve_the_system), ENTRY(a_solve_that_does_not_converge_says_so),
     ENTRY(the_laplacian_has_one_zero_eigenvalue_and_then_about_one))
