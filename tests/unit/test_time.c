#include "support.h"

#include "time/health.h"

TEST(a_step_leaves_no_divergence_on_the_dual_grid) {
    for (int i = 0; i < 2 * SL_SCHEMES; i++) {
        const sl_space *space = space_on(grid_mesh(4, 0.3, "x", NULL), 3);
        sl_stepper *stepper = started(problem_on(
            space,
            "[model]|equations=navier-stokes|viscosity=0.01|[time]|end=1|dt=0.001|scheme=%s|"
            "[initial]|u=sin(90*x*y)|v=cos(70*x)|[boundary *]|flow=slip|[numerics]|solver=%s",
            sl_schemes[i / 2].name, i % 2 ? "cg" : "direct"));
        const double before = stepper->report.solves.divergence;
        assert_ok(sl_stepper_advance(stepper, &error));
        assert_true(before > 1 && stepper->report.solves.divergence < 1e-9 * before);
    }
}

TEST(a_step_that_fails_changes_nothing) {
    for (int s = 0; s < SL_SCHEMES; s++) {
        const sl_space *space = space_on(grid_mesh(3, 0.2, "xy", NULL), 2);
        sl_stepper *stepper = started(
            problem_on(space,
                       "[model]|equations=boussinesq|viscosity=0.1|[time]|end=1|dt=0.01|scheme=%s|"
                       "[initial]|u=sin(2*pi*y)|theta=x|[source]|theta=sqrt(0.1-t)",
                       sl_schemes[s].name));
        const sl_state *now = &stepper->state;
        double *before = sl_field_create(&pool, space, now->field_count), time;
        do {
            sl_field_copy(space, now->field_count, now->fields, before);
            time = now->clock.time;
        } while (sl_stepper_advance(stepper, &error));
        assert_refused(false, "not finite");
        assert_true(time > 0.08 && now->clock.time == time);
        assert_near(
            greatest_difference((size_t)now->field_count * space->size, before, now->fields), 0, 0);
    }
}

/* Kelvins leave a float too few digits for a spread of one. */
TEST(floats_carry_a_scalar_in_its_own_unit_unless_it_has_a_large_offset) {
    const sl_space *space = space_on(grid_mesh(4, 0.2, "xy", NULL), 4);
    const double units[] = {1, 1e-45, 1e45, 1}, offsets[] = {0, 0, 0, 300};
    const double *doubles = NULL;
    for (int i = 0; i < 4; i++) {
        sl_stepper *run =
            started(problem_on(space,
                               "[model]|equations=boussinesq|viscosity=1e-4|diffusivity=1e-4|"
                               "gravity=0,-1|expansion=%g|"
                               "reference_temperature=%g|[time]|end=0.2|steps=40|scheme=bdf4|["
                               "initial]|u=1+sin(2*pi*y)|"
                               "theta=%g+%g*sin(2*pi*x)|[numerics]|tolerance=%g",
                               1 / units[i], offsets[i], offsets[i], units[i], i ? 1e-5 : 2.9e-6));
        while (!sl_stepper_is_finished(run))
            assert_ok(sl_stepper_advance(run, &error));
        assert_int_equal(run->transport->unit_count, i == 1 || i == 2 ? 3 : 0);
        double *theta = run->state.fields + sl_at(space, 2, 0);
        sl_field_shift(space, -offsets[i], theta);
        doubles = i ? doubles : theta;
        sl_field_combine(space, 1, 0, doubles, 1 / units[i], theta);
        assert_near(sl_field_distance(space, 1, doubles, theta), 0, 2e-6);
    }
}

TEST(a_scalar_with_bounds_or_a_law_keeps_the_doubles) {
    const sl_space *space = space_on(grid_mesh(4, 0.2, "xy", NULL), 3);
    const char *const extras[] = {"", "|bounds=-2,2", "|[source]|theta=-theta"};
    for (int i = 0; i < 3; i++) {
        sl_stepper *run = started(problem_on(
            space,
            "[model]|equations=boussinesq|viscosity=1e-4|diffusivity=1e-4|gravity=0,-1|expansion=1|"
            "[time]|end=0.1|steps=20|scheme=bdf4|[initial]|u=1+sin(2*pi*y)|theta=sin(2*pi*x)|"
            "[numerics]|tolerance=1e-5%s",
            extras[i]));
        while (!sl_stepper_is_finished(run))
            assert_ok(sl_stepper_advance(run, &error));
        assert_int_equal(run->transport->unit_count, i ? 0 : 3);
    }
}

/* Floats must wait until the steps have grown, which would magnify their rounding. */
TEST(floats_carry_a_flow_as_doubles_do_in_any_units) {
    const sl_space *space = space_on(grid_mesh(4, 0.2, "xy", NULL), 4);
    for (int power = -45; power <= 45; power += 45) {
        sl_stepper *runs[2];
        for (int i = 0; i < 2; i++) {
            runs[i] =
                started(problem_on(space,
                                   "[model]|equations=navier-stokes|viscosity=1e-4*U|[constants]|U="
                                   "1e%d|[time]|end=0.2/U|"
                                   "steps=40|scheme=bdf4|[initial]|u=U*(1+sin(2*pi*x)*cos(2*pi*y))|"
                                   "v=-U*cos(2*pi*x)*sin(2*pi*y)|[numerics]|tolerance=%g",
                                   power, i ? 3.1e-6 : 2.9e-6));
            while (!sl_stepper_is_finished(runs[i]))
                assert_ok(sl_stepper_advance(runs[i], &error));
            assert_int_equal(runs[i]->transport->unit_count > 0, i);
        }
        assert_near(sl_field_distance(space, 2, runs[0]->state.fields, runs[1]->state.fields) /
                        pow(10, power),
                    0, 5e-7);
    }
}

TEST(steps_meet_each_snapshot_and_grow_gently) {
    const sl_timing timing = {
        .scheme = sl_scheme_named("bdf4"), .end = 1, .dt = 0.07, .every = 0.3};
    const sl_rates rates = {1, 1, 0, 1};
    sl_clock clock = {.levels = 1};
    int snapshots = 0;
    while (clock.time < timing.end) {

        const sl_step_plan plan = sl_clock_plan(&clock, &timing, rates, timing.dt, NAN);
        assert_true(plan.step <= timing.dt &&
                    (clock.steps == 0 || plan.step <= 1.5001 * clock.last_step));
        sl_clock_advance(&clock, &timing, plan);
        if (plan.reaches_snapshot)
            assert_near(clock.time, sl_min(1, 0.3 * ++snapshots), 0);
    }
    assert_int_equal(snapshots, 4);
    assert_int_equal(clock.levels, 4);
}

TEST(rates_are_those_of_a_stratified_shear) {
    const sl_stepper *stepper = started(
        problem_on(space_on(grid_mesh(3, 0.2, "x", NULL), 2),
                   "[model]|equations=boussinesq|gravity=0,-8|expansion=0.25|[time]|end=1|dt=0.1|"
                   "[initial]|u=5*y|theta=2*y|[boundary *]|flow=slip"));
    assert_near(stepper->report.rates.deformation, 5, 1e-12);
    assert_near(stepper->report.rates.buoyancy, 2, 1e-12);
}

TEST(trajectories_in_a_strain_are_of_fourth_order) {
    const sl_space *space = space_on(grid_mesh(2, 0.2, "none", NULL), 2);
    const sl_stepper *stepper = started(problem_on(
        space,
        "[model]|equations=advection-diffusion|[time]|end=1|dt=1|[velocity]|u=2*t*x|[boundary *]"));
    sl_trajectories *trajectories = &stepper->bdf->trajectories;
    const double x =
        sl_triangle_point(space->mesh, 0, sl_rule_point(&stepper->transport->rule, 0)).x;
    double errors[2];
    for (int i = 0; i < 2; i++) {
        assert_ok(sl_trace(trajectories, 0, 1, 4 << i, &error));
        errors[i] = fabs(trajectories->paths[0].x / x + 1 - exp(-1));
    }
    assert_near(log2(errors[0] / errors[1]), 4, 0.4);
}

TEST(a_field_that_runs_away_is_placed) {
    const sl_space *space = space_on(grid_mesh(2, 0, "xy", NULL), 1);
    sl_stepper *stepper = started(
        problem_on(space, "[model]|equations=boussinesq|[time]|end=1|dt=0.1|[initial]|theta=3"));
    const sl_vec place = sl_triangle_centroid(space->mesh, 5);
    assert_ok(sl_check_health(stepper->problem, &stepper->state, &error));
    for (int i = 0; i < 2; i++) {
        stepper->state.fields[sl_at(space, 2, 5)] = i ? NAN : 1e6;
        assert_refused(sl_check_health(stepper->problem, &stepper->state, &error),
                       sl_pool_format(&pool, "theta near (%g, %g): it %s", place.x, place.y,
                                      i ? "is not finite" : "has run away"));
    }
}

MAIN(ENTRY(a_step_leaves_no_divergence_on_the_dual_grid), ENTRY(a_step_that_fails_changes_nothing),
     ENTRY(floats_carry_a_flow_as_doubles_do_in_any_units),
     ENTRY(floats_carry_a_scalar_in_its_own_unit_unless_it_has_a_large_offset),
     ENTRY(a_scalar_with_bounds_or_a_law_keeps_the_doubles),
     ENTRY(steps_meet_each_snapshot_and_grow_gently), ENTRY(rates_are_those_of_a_stratified_shear),
     ENTRY(trajectories_in_a_strain_are_of_fourth_order), ENTRY(a_field_that_runs_away_is_placed))
