#include "support.h"

#include "physics/buoyancy.h"
#include "physics/stage.h"

#define TIME "[time]|end=1|dt=0.1|"

static sl_physics *physics_of(sl_problem *problem) {
    sl_physics *physics = sl_physics_create(&pool, problem, sl_new(&pool, sl_profile, 1), &error);
    assert_ok(physics && sl_problem_update(problem, 0, &error));
    return physics;
}

TEST(scalars_share_a_solver_only_if_their_matrices_are_the_same) {
    const sl_diffusion *d =
        physics_of(
            problem_on(space_on(grid_mesh(3, 0.3, "none", NULL), 2),
                       "[model]|equations=advection-diffusion|diffusivity=0.3|" TIME
                       "[scalar same]|diffusivity=0.3|[scalar slow]|diffusivity=0.1|"
                       "[scalar free]|diffusivity=0.3|[boundary *]|c=1|same=x|slow=1|free_flux=1"))
            ->diffusion;
    assert_true(d[1].equation.solver == d[0].equation.solver);
    assert_true(d[2].equation.solver != d[0].equation.solver);
    assert_true(d[3].equation.solver != d[0].equation.solver);
}

/* q = (x + 2y)^2 has the Laplacian 10, so r = q - 10 a kappa. */
TEST(diffusion_is_exact_on_a_quadratic_with_values_or_fluxes) {
    static const char *const walls[] = {"c=(x+2*y)^2",
                                        "c_flux=-0.3*(x+2*y)*(x<1e-9?-2:x>1-1e-9?2:y<0.5?-4:4)"};
    const sl_space *space = space_on(grid_mesh(3, 0.3, "none", NULL), 2);
    for (int i = 0; i < 4; i++) {
        const sl_physics *physics =
            physics_of(problem_on(space,
                                  "[model]|equations=advection-diffusion|diffusivity=0.3|" TIME
                                  "[boundary *]|%s|[numerics]|solver=%s",
                                  walls[i / 2], i % 2 ? "cg" : "direct"));
        double *q = sl_field_create(&pool, space, 1), *r = sl_field_create(&pool, space, 1);
        project_power(space, (power){2, 0, 1, 2}, q);
        sl_field_copy(space, 1, q, r);
        sl_field_shift(space, -10 * 0.5 * 0.3, r);
        assert_ok(sl_diffuse(physics->diffusion, (sl_weight){0.5, 0.5, 0, false}, r, r,
                             &(sl_solve_tally){0}, &error));
        assert_near(greatest_difference(space->size, q, r), 0, 1e-8);
    }
}

TEST(a_solve_that_fails_names_its_field_and_is_tallied) {
    const sl_space *space = space_on(grid_mesh(4, 0.3, "none", NULL), 3);
    const sl_physics *physics =
        physics_of(problem_on(space, "[model]|equations=advection-diffusion|diffusivity=1|" TIME
                                     "[boundary *]|[numerics]|solver=cg|max_iterations=1"));
    sl_solve_tally tally = {0};
    assert_refused(sl_diffuse(physics->diffusion, (sl_weight){1, 1, 0, false},
                              random_fields(space, 1), random_fields(space, 1), &tally, &error),
                   "field c near (");
    assert_true(tally.diverged);
}

TEST(the_projection_removes_a_gradient_and_all_divergence) {
    const sl_space *space = space_on(grid_mesh(4, 0.3, "none", NULL), 3);
    const sl_projection *projection =
        physics_of(
            problem_on(space, "[model]|equations=navier-stokes|" TIME "[boundary *]|flow=slip"))
            ->projection;
    double *v = sl_field_create(&pool, space, 2), *potential = sl_field_create(&pool, space, 1),
           *gradient = sl_field_create(&pool, space, 2);
    project_power(space, (power){1, 0, 2, 4}, v); /* the gradient of (x + 2y)^2 */
    project_power(space, (power){1, 0, 4, 8}, v + space->size);
    assert_ok(sl_project(projection, 0, v, potential, gradient, &(sl_solve_tally){0}, &error));
    assert_near(sl_field_norm(space, 2, v), 0, 1e-9);
    assert_near(sl_field_integral(space, gradient), 3, 1e-9);
    assert_ok(sl_project(projection, 0, random_fields(space, 2), potential, gradient,
                         &(sl_solve_tally){0}, &error));
    assert_near(sl_divergence_norm(projection), 0, 1e-8);
}

TEST(warm_fluid_is_lighter) {
    const sl_space *space = space_on(grid_mesh(2, 0, "none", NULL), 1);
    const sl_problem *problem = problem_on(
        space,
        "[model]|equations=boussinesq|gravity=3,-10|expansion=0.01|reference_temperature=20|" TIME
        "[boundary *]|flow=slip");
    double *fields = sl_field_create(&pool, space, 4);
    sl_field_shift(space, 30, fields + sl_at(space, 2, 0));
    sl_add_buoyancy(problem, fields, 2, fields);
    assert_near(sl_field_integral(space, fields), 2 * 3 * 0.9, 1e-13);
    assert_near(sl_field_integral(space, fields + space->size), -2 * 10 * 0.9, 1e-13);
}

TEST(the_limiter_keeps_bounds_and_integral) {
    const double bounds[] = {-0.5, 0.25};
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const sl_space *space = space_on(grid_mesh(5, 0.3, "none", NULL), p);
        const sl_limiter limiter = sl_limiter_create(&pool, space);
        double *field = random_fields(space, 1);
        sl_limiter_restore(&limiter, 0.1, field);
        assert_true(sl_limiter_bound(&limiter, bounds, true, field));
        const sl_range range = sl_field_extremes(&limiter.quadrature, field);
        assert_true(range.low >= bounds[0] && range.high <= bounds[1]);
        assert_near(sl_field_integral(space, field), 0.1, 1e-14);
        sl_limiter_restore(&limiter, 0.3, field);
        assert_false(sl_limiter_bound(&limiter, bounds, true, field));
    }
}

TEST(the_limiter_leaves_a_field_within_bounds_alone) {
    const sl_space *space = space_on(grid_mesh(3, 0.3, "none", NULL), 3);
    const sl_limiter limiter = sl_limiter_create(&pool, space);
    double *field = sl_field_create(&pool, space, 2);
    for (int f = 0; f < 2; f++)
        project_power(space, (power){3, 0.1, 0.4, 0.4}, field + sl_at(space, f, 0));
    assert_true(sl_limiter_bound(&limiter, (double[]){0, 1}, true, field));
    assert_near(greatest_difference(space->size, field, field + space->size), 0, 0);
}

MAIN(ENTRY(scalars_share_a_solver_only_if_their_matrices_are_the_same),
     ENTRY(diffusion_is_exact_on_a_quadratic_with_values_or_fluxes),
     ENTRY(a_solve_that_fails_names_its_field_and_is_tallied),
     ENTRY(the_projection_removes_a_gradient_and_all_divergence), ENTRY(warm_fluid_is_lighter),
     ENTRY(the_limiter_keeps_bounds_and_integral),
     ENTRY(the_limiter_leaves_a_field_within_bounds_alone))
