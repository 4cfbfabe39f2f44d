#include "support.h"

#include "model/model.h"

TEST(a_step_leaves_no_divergence_on_the_dual_grid) {
    for (int i = 0; i < 2 * SL_SCHEMES; i++) {
        const sl_space *space = space_on(grid_mesh(4, 0.3, "x", NULL), 3);
        char *text =
            sl_pool_format(&pool,
                           "[model]\nequations=navier-stokes\nviscosity=0.01\n[time]\nend=1\ndt=0."
                           "001\nscheme=%s\n[boundary *]\nflow=slip\n[numerics]\nsolver=%s",
                           sl_schemes[i / 2].name, i % 2 ? "cg" : "direct");
        const sl_case *problem = sl_case_parse(&pool, text, "f", (const char *[]){NULL}, &error);
        sl_profile profile = {0};
        sl_model *model = problem ? sl_model_create(&pool, space, problem, &profile, &error) : NULL;
        assert_ok(model);
        sl_state flow = sl_state_create(&pool, space, problem);
        sl_field_copy(space, 2, random_fields(space, 2), flow.fields);
        assert_ok(sl_model_start(model, &flow, 0, &error));
        const double before = model->report.divergence;
        assert_ok(sl_model_step(model, &flow, &error));
        assert_true(before > 1 && model->report.divergence < 1e-9 * before);
    }
}

TEST(the_limiter_keeps_bounds_and_integral) {
    const double bounds[] = {-0.5, 0.25};
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const sl_space *space = space_on(grid_mesh(5, 0.3, "none", NULL), p);
        const sl_limiter limiter = sl_limiter_create(&pool, space);
        double *field = random_fields(space, 1), extremes[2];
        sl_limiter_restore(&limiter, 0.1, field);
        assert_true(sl_limiter_bound(&limiter, bounds, true, field));
        sl_limiter_extremes(&limiter, field, extremes);
        assert_true(extremes[0] >= bounds[0] && extremes[1] <= bounds[1]);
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

MAIN(ENTRY(a_step_leaves_no_divergence_on_the_dual_grid),
     ENTRY(the_limiter_keeps_bounds_and_integral),
     ENTRY(the_limiter_leaves_a_field_within_bounds_alone))
