#include "support.h"

#include "problem/inflow.h"

#define TIME "[time]|end=1|dt=0.1|"

static const sl_space *square(void) {
    return space_on(grid_mesh(3, 0.2, "none", NULL), 2);
}

TEST(each_model_lists_its_unknowns_and_fields) {
    static const struct {
        const char *equations, *wall, *last_unknown;
        int unknowns, carried, pressure;
    } models[] = {{"advection-diffusion", "", "c", 1, 1, -1},
                  {"navier-stokes", "flow=slip", "velocity", 1, 2, 2},
                  {"boussinesq", "flow=slip", "theta", 2, 3, 3}};
    const sl_case *specs[3];
    for (int m = 0; m < 3; m++) {
        const sl_case *spec = specs[m] =
            problem_on(square(), "[model]|equations=%s|" TIME "[boundary *]|%s",
                       models[m].equations, models[m].wall)
                ->spec;
        assert_int_equal(spec->unknown_count, models[m].unknowns);
        assert_int_equal(spec->carried, models[m].carried);
        assert_int_equal(spec->pressure, models[m].pressure);
        assert_string_equal(spec->unknowns[spec->unknown_count - 1].name, models[m].last_unknown);
        assert_null(spec->names[spec->field_count]);
    }
    assert_int_equal(sl_case_counterpart(specs[0], 0, specs[2]), 2);
    assert_int_equal(sl_case_counterpart(specs[2], 3, specs[1]), 2);
    assert_int_equal(sl_case_counterpart(specs[2], 2, specs[1]), -1);
}

TEST(boundary_values_and_sources_follow_the_time) {
    const sl_space *space = square();
    sl_problem *problem =
        problem_on(space, "[model]|equations=boussinesq|" TIME
                          "[source]|theta=t*x|[boundary *]|u=t|v=2|theta_flux=x+3*t");
    assert_true(sl_problem_is_timed(problem));
    for (int t = 1; t <= 2; t++) {
        assert_ok(sl_problem_update(problem, t, &error));
        assert_near(sl_field_integral(space, problem->sources.fields + sl_at(space, 2, 0)), t / 2.0,
                    1e-14);
        for (int b = 0; b < space->boundary_count; b++) {
            const int side = space->boundary_sides[b];
            assert_near(sl_boundary_velocity(problem->boundary, b, 0).x, t, 1e-14);
            assert_near(sl_boundary_values(problem->boundary, 2, b)[0],
                        sl_side_point(space->mesh, side, 0.5).x + 3 * t, 1e-14);
            assert_false(sl_boundary_fixes(problem->boundary, problem->spec->scalars, b));
            const sl_vec n = sl_side_normal(space->mesh, side);
            assert_int_equal(sl_boundary_lets_in(problem->boundary, b), n.x + n.y < 0);
        }
    }
}

TEST(a_closed_domain_takes_no_net_inflow) {
    sl_problem *problem =
        problem_on(square(), "[model]|equations=navier-stokes|" TIME "[boundary *]|u=1-t*x");
    assert_ok(sl_problem_update(problem, 0, &error) &&
              sl_inflow_check_balance(problem->boundary, problem->pieces, &error));
    assert_ok(sl_problem_update(problem, 0.25, &error));
    assert_refused(sl_inflow_check_balance(problem->boundary, problem->pieces, &error),
                   "net inflow of 0.25");
}

TEST(a_wind_has_degree_four_on_a_space_of_degree_zero) {
    sl_wind *wind = problem_on(space_on(grid_mesh(2, 0.2, "none", NULL), 0),
                               "[model]|equations=advection-diffusion|" TIME
                               "[velocity]|u=t*(x+y)^4|[boundary *]")
                        ->wind;
    double *expected = sl_field_create(&pool, wind->space, 1);
    project_power(wind->space, (power){4, 0, 2, 2}, expected);
    assert_ok(sl_wind_update(wind, 16, &error));
    assert_int_equal(wind->space->degree, 4);
    assert_near(greatest_difference(wind->space->size, wind->velocity.fields, expected), 0, 1e-11);
}

MAIN(ENTRY(each_model_lists_its_unknowns_and_fields),
     ENTRY(boundary_values_and_sources_follow_the_time), ENTRY(a_closed_domain_takes_no_net_inflow),
     ENTRY(a_wind_has_degree_four_on_a_space_of_degree_zero))
