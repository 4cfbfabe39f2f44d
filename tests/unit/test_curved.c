/* The operators on a ring with curved sides, against their definitions. */
#include "support.h"

#include "mesh/import.h"
#include "space/dual.h"
#include "space/stiffness.h"

static const sl_space *ring(int degree) {
    const char *const none[] = {NULL};
    sl_mesh_files files;
    sl_mesh *mesh = sl_new(&pool, sl_mesh, 1);
    assert_ok(sl_geo_mesh(&pool, "cases/couette/domain.geo", &(sl_geo_request){none, true, true},
                          &files, &error) &&
              sl_mesh_import(&pool, files, "ring", (sl_mesh_choices){0}, mesh, &error));
    assert_int_equal(mesh->curve_count, 32);
    return space_on(mesh, degree);
}

/* Free and fixed sides take turns, with slip too for a vector. */
static sl_constraint *mixed(const sl_space *space, int components) {
    sl_constraint *constraints = sl_new(&pool, sl_constraint, space->boundary_count);
    for (int b = 0; b < space->boundary_count; b++) {
        const int kind = b % (components + 1);
        constraints[b] =
            (sl_constraint){.fixed = {{kind == 1, 0}, {0, kind == 1}}, .slips = kind == 2};
    }
    return constraints;
}

TEST(the_stiffness_is_the_divergence_of_the_dual_gradient) {
    for (int p = 0; p <= SL_MAX_DEGREE; p += 2) {
        const sl_space *space = ring(p);
        const sl_dual_grid *grid = sl_dual_grid_create(&pool, space, &error);
        const sl_system system = {sl_stiffness_create(&pool, space, &error), 1, mixed(space, 1), 0,
                                  1};
        const sl_dual_vector gradient = sl_dual_vector_create(&pool, grid);
        const double *c = random_fields(space, 1);
        double *direct = sl_field_create(&pool, space, 1),
               *composed = sl_field_create(&pool, space, 1);
        assert_true(sl_system_apply(&system, c, direct) > 0);
        sl_gradient(grid, system.constraints, c, gradient);
        sl_divergence(grid, system.constraints, gradient, composed);
        sl_field_combine(space, 1, 1, direct, 1, composed);
        assert_near(sqrt(sl_field_dot(space, 1, NULL, composed, composed) /
                         sl_field_dot(space, 1, NULL, direct, direct)),
                    0, 1e-11);
    }
}

TEST(the_system_is_symmetric_under_every_condition) {
    const sl_space *space = ring(5);
    const sl_system system = {sl_stiffness_create(&pool, space, &error), 2, mixed(space, 2), 0.7,
                              0.3};
    const double *a = random_fields(space, 2), *b = random_fields(space, 2);
    double *of_a = sl_field_create(&pool, space, 2), *of_b = sl_field_create(&pool, space, 2);
    const double energy = sl_system_apply(&system, a, of_a);
    sl_system_apply(&system, b, of_b);
    assert_near(sl_field_dot(space, 2, NULL, a, of_a) / energy, 1, 1e-13);
    assert_near(sl_field_dot(space, 2, NULL, b, of_a), sl_field_dot(space, 2, NULL, a, of_b),
                1e-13 * energy);
}

TEST(integrals_are_those_of_the_ring) {
    const sl_space *space = ring(2);
    double *square = sl_field_create(&pool, space, 1), mean;
    project_power(space, (power){2, 0, 1, 0}, square);
    assert_near(space->total_area, 3 * M_PI, 1e-11);
    assert_near(sl_field_integral(space, square), 15 * M_PI / 4, 1e-10);
    assert_near(sl_field_square(space, 1, square), 63 * M_PI / 8, 1e-10);
    assert_near(sl_field_spread(space, 1, square, &mean), sqrt(21.0 / 8 - 25.0 / 16), 1e-10);
}

MAIN(ENTRY(the_stiffness_is_the_divergence_of_the_dual_gradient),
     ENTRY(the_system_is_symmetric_under_every_condition), ENTRY(integrals_are_those_of_the_ring))
