#include "analysis/norm.h"

#include "problem/boundary.h"
#include "space/field.h"

#include <string.h>

enum { BATCH = 32 }; /* triangles */

/* The points of a fine rule on a run of triangles, and values there. */
typedef struct {
    const sl_result *run;
    sl_rule rule;
    sl_matrix to_points;
    int first, triangles;
    size_t count;
    sl_vec points[BATCH * SL_MAX_POINTS];
    double weights[BATCH * SL_MAX_POINTS];
    double values[3 + SL_QUANTITIES + 1][BATCH * SL_MAX_POINTS];
} batch;

static batch *create_batch(sl_pool *pool, const sl_result *run, sl_error *error) {
    batch *b = sl_new(pool, batch, 1);
    if (b) {
        b->run = run;
        sl_rule_fine(run->space->degree, &b->rule);
        b->to_points = sl_matrix_to_points(pool, run->space->degree, &b->rule);
    }
    return sl_pool_ok(pool, error) ? b : NULL;
}

static bool next_batch(batch *b) {
    const sl_space *space = b->run->space;
    b->first += b->triangles;
    b->triangles = space->triangles - b->first < BATCH ? space->triangles - b->first : BATCH;
    b->count = 0;
    for (int t = b->first; t < b->first + b->triangles; t++)
        for (int q = 0; q < b->rule.count; q++, b->count++) {
            b->points[b->count] = sl_triangle_point(space->mesh, t, sl_rule_point(&b->rule, q));
            b->weights[b->count] = space->area[t] * b->rule.weight[q];
        }
    return b->triangles > 0;
}

static void field_values(const batch *b, int quantity, double *values) {
    const sl_space *space = b->run->space;
    for (int i = 0; i < b->triangles; i++)
        space->kernels->multiply(&b->to_points, 1,
                                 sl_result_field(b->run, quantity) + sl_at(space, 0, b->first + i),
                                 0, values + i * b->rule.count);
}

static int quantity_of(int field) {
    return field == SL_ERROR_VELOCITY ? SL_U : field == SL_ERROR_P ? SL_P : SL_SCALAR;
}

const char *sl_error_field_name(const sl_result *run, int field) {
    if (!sl_case_has(run->problem, quantity_of(field)))
        return NULL;
    return field == SL_ERROR_VELOCITY ? "velocity"
                                      : sl_quantity_name(run->problem, quantity_of(field));
}

bool sl_error_has_exact(const sl_result *run, int field) {
    return run->problem->exact[quantity_of(field)] != NULL;
}

/* The mean and the squares about it, updated as by Welford so that a large mean costs no digits. */
typedef struct {
    double weight, mean, squares;
} moments;

static void add_sample(moments *m, double weight, double value) {
    const double deviation = value - m->mean;
    m->weight += weight;
    m->mean += deviation * weight / m->weight;
    m->squares += weight * deviation * (value - m->mean);
}

/* Moves the points that are in the case's region to the front of the batch, with their values. */
static bool keep_region(batch *b, double *values, int *triangles, sl_error *error) {
    const sl_formula *region = b->run->problem->region;
    double *inside = b->values[2];
    size_t kept = 0;
    if (!sl_formula_at(region, b->count, b->points, b->run->times[b->run->loaded], inside, error))
        return false;
    for (size_t i = 0; i < b->count; i++) {
        if (region && inside[i] == 0)
            continue;
        b->points[kept] = b->points[i];
        b->weights[kept] = b->weights[i];
        values[kept] = values[i];
        triangles[kept++] = b->first + (int)i / b->rule.count;
    }
    b->count = kept;
    return true;
}

static bool add_squares(sl_pool *pool, const sl_result *run, const sl_result *other, int quantity,
                        double *sum, sl_error *error) {
    const sl_case *problem = run->problem;
    const double time = run->times[run->loaded];
    const sl_boundary *boundary = sl_boundary_create(pool, run->space, problem, error);
    const sl_nullspace *pieces =
        boundary ? sl_nullspace_create(pool, run->space, boundary->pressure, error) : NULL;
    moments *m = pieces ? sl_new(pool, moments, pieces->count) : NULL;
    batch *b = pieces ? create_batch(pool, run, error) : NULL;
    sl_locator locator;
    if (!b || !m || (other && !sl_locator_create(pool, &other->mesh, &locator, error)))
        return false;
    while (next_batch(b)) {
        double *ours = b->values[0], *theirs = b->values[1];
        int triangles[BATCH * SL_MAX_POINTS] = {0};
        field_values(b, quantity, ours);
        if (!keep_region(b, ours, triangles, error) ||
            !(other
                  ? sl_result_sample(other, &locator, quantity, b->count, b->points, theirs, error)
                  : sl_formula_at(problem->exact[quantity], b->count, b->points, time, theirs,
                                  error)))
            return false;
        for (size_t i = 0; i < b->count; i++)
            add_sample(&m[pieces->piece[triangles[i]]], b->weights[i], ours[i] - theirs[i]);
    }
    double area = 0;
    for (int p = 0; p < pieces->count; p++) {
        *sum +=
            m[p].squares +
            (quantity == SL_P && pieces->anchor[p] >= 0 ? 0 : m[p].weight * m[p].mean * m[p].mean);
        area += m[p].weight;
    }
    return area > 0 ||
           sl_fail(error, "%s: 'region' in [exact] holds no point of the mesh", run->label);
}

bool sl_error_norm(const sl_result *run, const sl_result *other, int field, double *norm,
                   sl_error *error) {
    sl_pool scratch = {0};
    double sum = 0;
    const bool ok =
        add_squares(&scratch, run, other, quantity_of(field), &sum, error) &&
        (field != SL_ERROR_VELOCITY || add_squares(&scratch, run, other, SL_V, &sum, error));
    sl_pool_destroy(&scratch);
    *norm = sqrt(sum);
    return ok;
}

static bool integrate(sl_pool *pool, const sl_result *run, const char *text, double *integral,
                      sl_error *error) {
    const sl_case *problem = run->problem;
    const char *names[3 + SL_QUANTITIES + 1] = {"x", "y", "t"};
    const double *columns[3 + SL_QUANTITIES];
    int quantities[SL_QUANTITIES], fields = 0;
    for (int quantity = 0; quantity < SL_QUANTITIES; quantity++)
        if (sl_case_has(problem, quantity)) {
            names[3 + fields] = sl_quantity_name(problem, quantity);
            quantities[fields++] = quantity;
        }
    sl_scope scope = {pool, names, problem->scope.definition_count, problem->scope.definitions};
    const sl_formula *formula = sl_formula_compile(&scope, text, "--integral", error);
    batch *b = formula ? create_batch(pool, run, error) : NULL;
    if (!b)
        return false;
    for (int v = 0; v < 3 + SL_QUANTITIES; v++)
        columns[v] = b->values[v];
    for (*integral = 0; next_batch(b);) {
        double *values = b->values[3 + SL_QUANTITIES];
        for (int f = 0; f < fields; f++)
            field_values(b, quantities[f], b->values[3 + f]);
        for (size_t i = 0; i < b->count; i++) {
            b->values[SL_X][i] = b->points[i].x;
            b->values[SL_Y][i] = b->points[i].y;
            b->values[SL_T][i] = run->times[run->loaded];
        }
        sl_formula_evaluate(formula, b->count, columns, values);
        for (size_t i = 0; i < b->count; i++)
            *integral += b->weights[i] * values[i];
    }
    return isfinite(*integral) ||
           sl_fail(error, "--integral: the formula '%.60s' is not finite on the mesh", text);
}

bool sl_integrate(const sl_result *run, const char *text, double *integral, sl_error *error) {
    sl_pool scratch = {0};
    const bool ok = integrate(&scratch, run, text, integral, error);
    sl_pool_destroy(&scratch);
    return ok;
}
