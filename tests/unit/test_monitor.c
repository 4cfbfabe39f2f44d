#include "support.h"

#include "monitor/advice.h"
#include "monitor/boundary_integrals.h"
#include "monitor/history.h"

#include <string.h>

/* Couette flow between y = 0 and 1, with heat conducted across it. */
static sl_stepper *couette(const char *more) {
    return started(problem_on(
        space_on(grid_mesh(3, 0.2, "x", NULL), 2),
        "[model]|equations=boussinesq|viscosity=0.5|diffusivity=0.25|[time]|end=1|dt=0.1|"
        "[initial]|u=2*y|theta=3*y|[boundary *]|u=2*y|theta=3*y|%s",
        more));
}

TEST(a_wall_feels_the_shear_and_takes_the_heat) {
    const sl_stepper *stepper = couette("");
    const sl_problem *problem = stepper->problem;
    int sides[3];
    sl_group floor = {.sides = sides};
    for (int b = 0; b < problem->space->boundary_count; b++)
        if (sl_side_start(problem->space->mesh, problem->space->boundary_sides[b]).y < 0.5)
            sides[floor.side_count++] = problem->space->boundary_sides[b];
    double integrals[SL_MAX_INTEGRALS];
    sl_boundary_integrals(problem->boundary, problem->stiffness, &floor, stepper->state.fields,
                          integrals);
    const double expected[] = {0.5 * 2, 0, 0, 0.25 * 3};
    assert_int_equal(sl_integral_count(problem->spec), 4);
    assert_near(greatest_difference(4, integrals, expected), 0, 1e-9);
}

static double last_value(const sl_history *history, const char *name) {
    char *rest = copy_of(history->names);
    for (size_t c = 0; rest; c++)
        if (strcmp(strsep(&rest, "\t"), name) == 0)
            return history->values[(history->rows - 1) * (size_t)history->columns + c];
    stop(__FILE__, __LINE__, "no column %s", name);
}

TEST(the_history_puts_each_value_under_its_name) {
    sl_stepper *stepper = couette("[probe a]|point=0.3,0.25");
    sl_recorder *recorder = sl_new(&pool, sl_recorder, 1);
    assert_ok(sl_recorder_create(&pool, stepper->problem, recorder, &error));
    for (int step = 0; step < 3; step++)
        assert_ok(sl_stepper_advance(stepper, &error) &&
                  sl_record(recorder, &stepper->state, &stepper->report, &error));
    const sl_history *history = &recorder->history;
    assert_near(last_value(history, "step"), 3, 0);
    assert_near(last_value(history, "kinetic_energy"), 2.0 / 3, 1e-9);
    assert_near(last_value(history, "scalar_l2"), sqrt(3), 1e-9);
    assert_near(last_value(history, "a_u"), 0.5, 1e-9);
    assert_near(last_value(history, "a_theta"), 0.75, 1e-9);
    assert_refused(sl_recorder_restore(recorder, &(sl_history){1, "step", 9, NULL}, 2, &error),
                   "does not fit");
}

static char heard[1024];

static void hear(const char *text) {
    snprintf(heard, sizeof heard, "%s", text);
}

TEST(advice_is_given_only_where_it_applies) {
    const sl_error listener = {.notify = hear};
    sl_advise(couette("[numerics]|bounds=-1,4")->problem, &listener);
    assert_string_equal(heard, "");
    sl_advise(couette("[numerics]|bounds=0,3")->problem, &listener);
    assert_non_null(strstr(heard, "widen the bounds"));
}

MAIN(ENTRY(a_wall_feels_the_shear_and_takes_the_heat),
     ENTRY(the_history_puts_each_value_under_its_name),
     ENTRY(advice_is_given_only_where_it_applies))
