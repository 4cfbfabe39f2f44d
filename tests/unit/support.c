#include "support.h"

#include "mesh/import.h"
#include "run/run.h"

#include <stdlib.h>
#include <string.h>

sl_pool pool;
sl_error error;

int set_up(void **state) {
    (void)state;
    srand48(2024);
    error = (sl_error){0};
    return 0;
}

int tear_down(void **state) {
    (void)state;
    sl_pool_destroy(&pool);
    return 0;
}

void stop(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_near(double a, double b, double tolerance, const char *file, int line) {
    if (!(fabs(a - b) <= tolerance))
        stop(file, line, "%.16g differs from %.16g by more than %g", a, b, tolerance);
}

void check_refused(bool ok, const char *text, const char *file, int line) {
    if (ok || !strstr(error.message, text))
        stop(file, line, "expected an error with '%s', and got '%s'", text,
             ok ? "none" : error.message);
}

double uniform(double low, double high) {
    return low + (high - low) * drand48();
}

char *copy_of(const char *text) {
    return sl_pool_format(&pool, "%s", text);
}

sl_mesh *grid_mesh(int n, double jitter, const char *periodic, bool (*has_cell)(int i, int j)) {
    sl_bytes bytes;
    FILE *stream = open_memstream(&bytes.data, &bytes.size);
    int cells = 0;
    fprintf(stream, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", (n + 1) * (n + 1));
    for (int j = 0; j <= n; j++)
        for (int i = 0; i <= n; i++) {
            const double move = i % n && j % n ? jitter : 0, x = (i + uniform(-move, move)) / n,
                         y = (j + uniform(-move, move)) / n;
            fprintf(stream, "%d %.17g %.17g 0\n", 1 + i + (n + 1) * j, x, y);
            cells += i < n && j < n && (!has_cell || has_cell(i, j));
        }
    fprintf(stream, "$EndNodes\n$Elements\n%d\n", cells);
    for (int j = 0; j < n; j++)
        for (int i = 0, first = 1 + (n + 1) * j; i < n; i++, first++)
            if (!has_cell || has_cell(i, j))
                fprintf(stream, "%d 3 0 %d %d %d %d\n", first, first, first + 1, first + n + 2,
                        first + n + 1);
    fputs("$EndElements\n", stream);
    fclose(stream);
    sl_pool_defer(&pool, free, bytes.data);
    sl_mesh *mesh = sl_new(&pool, sl_mesh, 1);
    assert_ok(sl_mesh_import(&pool, (sl_mesh_files){.mesh = bytes}, "grid",
                             (sl_mesh_choices){.periodic = (const char *[]){periodic, NULL}}, mesh,
                             &error));
    return mesh;
}

const sl_space *space_on(const sl_mesh *mesh, int degree) {
    sl_operators *operators = sl_new(&pool, sl_operators, 1);
    assert_ok(sl_operators_create(&pool, mesh, degree, operators, &error));
    const sl_space *space = sl_space_create(&pool, mesh, operators, &error);
    assert_ok(space);
    return space;
}

double *random_fields(const sl_space *space, int fields) {
    double *x = sl_field_create(&pool, space, fields);
    for (size_t i = 0; i < sl_at(space, fields, 0); i++)
        x[i] = (int)(i % (size_t)space->stride) < space->count ? uniform(-1, 1) : 0;
    return x;
}

double power_at(power f, sl_vec point) {
    return pow(f.a + f.b * point.x + f.c * point.y, f.degree);
}

void project_power(const sl_space *space, power f, double *field) {
    const sl_rule *rule = &space->reference->rule;
    const sl_matrix projection = sl_matrix_from_points(&pool, space->degree, rule);
    for (int t = 0; t < space->triangles; t++) {
        double values[SL_MAX_POINTS];
        for (int q = 0; q < rule->count; q++)
            values[q] = power_at(f, sl_triangle_point(space->mesh, t, sl_rule_point(rule, q)));
        sl_kernels_plain.multiply(&projection, 1, values, 0, field + sl_at(space, 0, t));
    }
}

double greatest_difference(size_t size, const double *a, const double *b) {
    double most = 0;
    for (size_t i = 0; i < size; i++)
        most = isnan(a[i] - b[i]) ? INFINITY : fmax(most, fabs(a[i] - b[i]));
    return most;
}

sl_problem *problem_on(const sl_space *space, const char *format, ...) {
    char text[2000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *bar = strchr(text, '|'); bar; bar = strchr(bar, '|'))
        *bar = '\n';
    const sl_case *spec = sl_case_parse(&pool, copy_of(text), "f", (const char *[]){NULL}, &error);
    sl_problem *problem = spec ? sl_problem_create(&pool, space, spec, &error) : NULL;
    assert_ok(problem);
    return problem;
}

sl_stepper *started(sl_problem *problem) {
    sl_stepper *stepper = sl_stepper_create(&pool, problem, sl_new(&pool, sl_profile, 1), &error);
    assert_ok(stepper && sl_initial_state(stepper, &(sl_run_options){0}, &error));
    return stepper;
}
