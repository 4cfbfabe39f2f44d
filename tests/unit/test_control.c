/* The control on numbers alone: a point that moves in the plane stands for a velocity's rest. */
#include "support.h"

#include "adapt/bar.h"
#include "control/constants.h"

#include <complex.h>

typedef struct {
    sl_timing timing;
    sl_situation now;
    sl_control control;
    sl_gauge gauge;
    sl_ledger ledger;
    sl_settling settling;
    double complex rate; /* the point is at size exp(rate t) */
    double size, jumps, fading, to_come;
    int changes, attempts;
} bench;

static bench *bench_for(double complex rate, double size, double end) {
    bench *b = sl_new(&pool, bench, 1);
    assert_ok(b);
    *b = (bench){.timing = {.scheme = sl_scheme_named("auto"),
                            .end = end,
                            .accuracy = 1e-3,
                            .dt_max = INFINITY},
                 .now = {.timing = &b->timing, .levels = 1, .data_step = INFINITY},
                 .rate = rate,
                 .size = size};
    return b;
}

static sl_reading reading_of(const bench *b, double step) {
    const double complex back = 1 - cexp(-b->rate * step);
    const double size = b->size * exp(creal(b->rate) * (b->now.time + step));
    sl_reading r = {.step = step,
                    .order = sl_control_order(&b->control, &b->now),
                    .levels = b->now.levels,
                    .count = 1,
                    .fields = 2,
                    .unknowns = {{.components = 2,
                                  .spread = size,
                                  .change = size * cabs(back),
                                  .jumps = b->jumps,
                                  .fading = {0, b->fading},
                                  .time_triangle = 7}}};
    for (int k = 1; k <= r.levels; k++)
        r.unknowns->differences[SL_REST][k] = size * pow(cabs(back), k);
    return r;
}

static void take_step(bench *b) {
    sl_control_choose(&b->control, &b->now);
    for (int attempt = 1;; attempt++, b->attempts++) {
        const double step = sl_min(
            b->control.wanted, b->now.levels > 1 ? SL_MOST_GROWTH * b->now.last_step : INFINITY);
        const sl_reading r = reading_of(b, step);
        sl_gauge gauge = b->gauge;
        const sl_estimates e = sl_weigh(&r, b->timing.accuracy,
                                        sl_control_is_starting(&b->control, &b->timing), &gauge);
        if (sl_control_rejects(&b->control, &b->now, step, &e, attempt))
            continue;
        sl_control_learn(&b->control, &b->now, &r, &e);
        b->gauge = gauge;
        b->changes += step != b->now.last_step;
        b->now.time += b->now.last_step = step;
        b->now.levels += b->now.levels < SL_AUTO_ORDER;
        sl_ledger_enter(&b->ledger, &r, &gauge, &e, b->now.time, (sl_estimate){0});
        b->to_come = sl_change_to_come(&b->settling, &r, &gauge, b->now.time, b->timing.end);
        return;
    }
}

static bench *run_to(bench *b, double time) {
    while (b->now.time < time)
        take_step(b);
    return b;
}

TEST(a_step_turns_by_the_root_of_the_accuracy_in_any_units) {
    const bench *plain = run_to(bench_for(I, 1, 100), 4);
    assert_in_range(1000 * plain->now.last_step, 125, 178); /* 1e-3^(1/4) is 0.178 */
    assert_int_equal(plain->control.place, 7);
    for (int power = -30; power <= 30; power += 20) {
        const double unit = ldexp(1, power);
        const bench *b = run_to(bench_for(I / unit, unit * unit, 100 * unit), 4 * unit);
        assert_int_equal(b->control.age, plain->control.age);
        assert_near(b->now.last_step / unit, plain->now.last_step, 1e-9);
    }
}

TEST(the_first_step_is_checked_like_any_other) {
    bench *b = bench_for(I, 1, 10);
    take_step(b);
    assert_int_equal(b->attempts, 1);
    assert_near(b->now.last_step, SL_SAFETY * 1e-3, 1e-5);
}

TEST(errors_add_up_as_the_formula_makes_them_and_the_step_answers) {
    bench *b = bench_for(I, 1, 600);
    double lag = 0; /* of bdf4's phase */
    while (b->now.time < b->timing.end) {
        take_step(b);
        lag += pow(b->now.last_step, 5) / 5;
    }
    assert_near(b->ledger.time.last / lag, 1, 0.02);
    assert_true(lag > 1e-3 && lag < SL_WARNING * 1e-3 && b->changes < 40);
}

TEST(a_long_run_takes_up_the_room_that_chance_has_left_its_step) {
    for (int i = 0; i < 4; i++) {
        bench *b = bench_for(I, 1, 1e5);
        b->fading = 1;
        run_to(b, 20);
        b->control.wanted = SL_SAFETY * b->control.proposal / (1.06 + 0.05 * i);
        run_to(b, 250);
        assert_in_range(1000 * SL_SAFETY * b->control.proposal / b->now.last_step, 990, 1050);
    }
}

TEST(errors_that_fade_cost_no_steps) {
    bench *b = bench_for(I, 1, 1000);
    b->fading = 1;
    run_to(b, 1000);
    assert_true(b->now.last_step > 0.125 && b->ledger.time.last < 2e-4);
}

TEST(the_mesh_bounds_what_a_tight_accuracy_costs) {
    bench *b = bench_for(I, 1, 100);
    b->timing.accuracy = 1e-10;
    b->jumps = 1e-3;
    run_to(b, 4);
    assert_near(b->now.last_step / pow(SL_MESH_FLOOR * b->jumps, 0.25), 0.85, 0.15);
    assert_true(b->control.bounded[SL_BY_MESH] > b->control.bounded[SL_BY_ACCURACY]);
}

TEST(each_limit_holds_and_is_named) {
    const struct {
        sl_bound bound;
        double step;
        sl_rates rates;
        double cfl, dt_max, every, data_step;
    } rows[] = {
        {SL_BY_DURATION, 2, {0}, 0, 9, 0, 9},
        {SL_BY_DT_MAX, 0.3, {0}, 0, 0.3, 0, 9},
        {SL_BY_SNAPSHOTS, 0.2, {0}, 0, 9, 0.2, 9},
        {SL_BY_DATA, 0.1, {0}, 0, 9, 0, 0.1},
        {SL_BY_CFL, 0.05, {.courant = 40}, 2, 9, 0, 9},
        {SL_BY_BUOYANCY, 0.07, {.buoyancy = 10}, 0, 9, 0, 9},
        {SL_BY_BUOYANCY, 0.7, {.buoyancy = 10, .drag = 100}, 0, 9, 0, 9},
        {SL_BY_BUOYANCY, 0.35, {.buoyancy = 10, .overturning = 8, .friction = 4}, 0, 9, 0, 9},
        {SL_BY_DEFORMATION, 0.04, {.mean_deformation = 10, .deformation = 1e3}, 0, 9, 0, 9},
        {SL_BY_DEFORMATION, 0.4, {.mean_deformation = 10, .friction = 100}, 0, 9, 0, 9},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        bench *b = bench_for(0, 1, 100);
        b->now.rates = rows[i].rates;
        b->now.data_step = rows[i].data_step;
        b->timing.cfl = rows[i].cfl;
        b->timing.dt_max = rows[i].dt_max;
        b->timing.every = rows[i].every;
        run_to(b, 20);
        assert_int_equal(b->control.bound, rows[i].bound);
        assert_near(b->now.last_step / rows[i].step, 0.86, 0.14 + 1e-12);
    }
}

TEST(a_failure_shortens_an_automatic_step_but_not_for_ever) {
    bench *b = run_to(bench_for(I, 1, 100), 4);
    assert_true(sl_control_retries(&b->control, &b->now, 0.1, 1));
    assert_near(b->control.wanted, 0.025, 0);
    assert_false(sl_control_retries(&b->control, &b->now, 0.1, SL_MOST_ATTEMPTS));
    b->timing.dt = 0.1;
    assert_false(sl_control_retries(&b->control, &b->now, 0.1, 1));
    b->control.impulsive = true;
    assert_true(sl_control_retries(&b->control, &b->now, 0.1, 1));
}

TEST(a_zigzag_cuts_the_step_while_it_is_still_small) {
    for (int passing = 0; passing < 2; passing++) {
        bench *b = run_to(bench_for(I, 1, 100), 4);
        sl_reading r = reading_of(b, b->now.last_step);
        r.unknowns->change = passing ? 0.1 : 1e-5;
        sl_estimates e = sl_weigh(&r, 1e-3, false, &b->gauge);
        for (int i = 0; i < 20; i++) {
            r.sketch[3] = i % 2 ? 1 : -1;
            sl_control_learn(&b->control, &b->now, &r, &e);
        }
        assert_near(b->control.stable, passing ? 0 : SL_CAUTION * r.step, 1e-15);
    }
}

TEST(the_change_to_come_is_the_rate_over_its_decay) {
    for (int power = -9; power < 10; power += 9) {
        const double rate = pow(10, power);
        const sl_gauge gauge = {.span = 1};
        sl_settling settling = {0};
        double to_come = 0;
        for (int i = 1; i <= 60; i++) {
            const sl_reading r = {
                .step = 0.1 / rate,
                .count = 1,
                .unknowns = {{.components = 1, .spread = 1, .change = 0.1 * exp(-0.1 * i)}}};
            to_come = sl_change_to_come(&settling, &r, &gauge, i * r.step, 1e3 / rate);
        }
        assert_near(to_come / exp(-6), 1, 0.11);
    }
}

TEST(the_means_errors_follow_their_sources) {
    for (int sign = -1; sign < 2; sign++) {
        const double slope = sign;
        sl_ledger ledger = {.means = {{1e-6}, {1e-6 * exp(-0.01 * slope)}}};
        const sl_reading r = {.step = 0.01,
                              .order = 2,
                              .levels = 2,
                              .count = 1,
                              .fields = 1,
                              .slopes = &slope,
                              .weights = sl_multistep(2, (double[]){0, 0.01}, 0.01),
                              .unknowns = {{.components = 1}}};
        for (int i = 1; i <= 500; i++)
            sl_ledger_enter(&ledger, &r, &(sl_gauge){.scale = {1, 1}}, &(sl_estimates){0}, 0.01 * i,
                            (sl_estimate){0});
        assert_near(ledger.time.last / (1e-6 * exp(5 * slope)), 1, 1e-3);
    }
}

TEST(an_error_bar_covers_what_is_to_come_and_needs_changes_that_fall) {
    for (int tenths = 1; tenths < 8; tenths++) {
        const double fall = tenths / 10.0, changes[] = {1, fall, fall * fall},
                     to_come = fall * fall * fall / (1 - fall);
        assert_true(sl_error_bar(3, 3, changes, 0) > to_come &&
                    sl_error_bar(3, 3, changes, 0) < 20 * to_come);
    }
    assert_true(isinf(sl_error_bar(1, 1, (double[]){0}, 1)));
    assert_true(isinf(sl_error_bar(3, 3, (double[]){1, 1, 1}, 0.1)));
    assert_true(isinf(sl_error_bar(2, 2, (double[]){NAN, 0}, 0.1)));
    assert_true(sl_error_bar(2, 2, (double[]){1, 0}, 0.1) > 0.1); /* two runs agree by chance */
    assert_true(sl_error_bar(3, 3, (double[]){1, 0.03, 0.001}, 0.1) > 0.015); /* and three */
    assert_true(sl_error_bar(2, 2, (double[]){1e-9, 2e-9}, 1e-6) < 1e-7);
    const double errors[] = {1e3, 30, 1, 0.3,
                             0.299}; /* the last two runs are of one degree, and agree by chance */
    double changes[4];
    for (int i = 0; i < 4; i++)
        changes[i] = errors[i] - errors[i + 1];
    assert_true(sl_error_bar(4, 3, changes, 0) > errors[4] &&
                sl_error_bar(4, 3, changes, 0) < errors[2]);
    assert_true(
        isinf(sl_error_bar(6, 3, (double[]){100, 10, 1, 0.01, 0.15, 0.2}, 0))); /* they grow */
    assert_true(sl_has_stalled(6, (double[]){1, 2, 1, 1, 1, 1}));
    assert_false(sl_has_stalled(6, (double[]){1, 2, 1, 1, 0.3, 0.2}));
}

MAIN(ENTRY(an_error_bar_covers_what_is_to_come_and_needs_changes_that_fall),
     ENTRY(a_step_turns_by_the_root_of_the_accuracy_in_any_units),
     ENTRY(the_first_step_is_checked_like_any_other),
     ENTRY(errors_add_up_as_the_formula_makes_them_and_the_step_answers),
     ENTRY(errors_that_fade_cost_no_steps),
     ENTRY(a_long_run_takes_up_the_room_that_chance_has_left_its_step),
     ENTRY(the_mesh_bounds_what_a_tight_accuracy_costs), ENTRY(each_limit_holds_and_is_named),
     ENTRY(a_failure_shortens_an_automatic_step_but_not_for_ever),
     ENTRY(a_zigzag_cuts_the_step_while_it_is_still_small),
     ENTRY(the_change_to_come_is_the_rate_over_its_decay),
     ENTRY(the_means_errors_follow_their_sources))
