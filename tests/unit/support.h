/* What the unit tests share. Each test gets a fresh pool, and a seeded generator. */
#ifndef SL_TESTS_UNIT_SUPPORT_H
#define SL_TESTS_UNIT_SUPPORT_H

#include "space/field.h"
#include "time/stepper.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

extern sl_pool pool;
extern sl_error error;

int set_up(void **state);
int tear_down(void **state);
#define TEST(name) static void name(void **state __attribute__((unused)))
#define ENTRY(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
#define MAIN(...)                                                                                  \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }

_Noreturn void stop(const char *file, int line, const char *format, ...) SL_PRINTF(3, 4);
#define assert_ok(call)                                                                            \
    ((call) ? (void)0 : stop(__FILE__, __LINE__, "%s: %s", #call, error.message))
#define assert_near(a, b, tolerance) check_near(a, b, tolerance, __FILE__, __LINE__)
void check_near(double a, double b, double tolerance, const char *file, int line);
/* The call fails, with a message that holds the text. */
#define assert_refused(call, text) check_refused(call, text, __FILE__, __LINE__)
void check_refused(bool ok, const char *text, const char *file, int line);

double uniform(double low, double high);
char *copy_of(const char *text);

/* The unit square in n x n cells, with the inner nodes moved by up to `jitter` cells. `periodic` is
 * a value of --periodic. `has_cell` may leave cells out. */
sl_mesh *grid_mesh(int n, double jitter, const char *periodic, bool (*has_cell)(int i, int j));
const sl_space *space_on(const sl_mesh *mesh, int degree);

double *random_fields(const sl_space *space, int fields);
/* (a + b x + c y)^degree */
typedef struct {
    int degree;
    double a, b, c;
} power;
double power_at(power f, sl_vec point);
void project_power(const sl_space *space, power f, double *field);
double greatest_difference(size_t size, const double *a, const double *b);

/* A case on a space. In its text, | stands for the end of a line. */
sl_problem *problem_on(const sl_space *space, const char *format, ...) SL_PRINTF(2, 3);
/* With the case's initial state. */
sl_stepper *started(sl_problem *problem);

#endif
