#include "analysis/norm.h"

#include "linear/nullspace.h"
#include "problem/boundary.h"
#include "space/curved.h"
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
    double values[3][BATCH * SL_MAX_POINTS];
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

/* The batch's rule, or `bent` made for a curved triangle. */
static const sl_rule *rule_on(const batch *b, int t, sl_rule *bent) {
    if (!sl_cell_of(b->run->space, t))
        return &b->rule;
    sl_rule_bend(b->run->space->mesh, t, &b->rule, bent);
    return bent;
}

static bool next_batch(batch *b) {
    const sl_space *space = b->run->space;
    b->first += b->triangles;
    b->triangles = space->triangles - b->first < BATCH ? space->triangles - b->first : BATCH;
    b->count = 0;
    for (int t = b->first; t < b->first + b->triangles; t++) {
        sl_rule bent;
        const sl_rule *rule = rule_on(b, t, &bent);
        for (int q = 0; q < rule->count; q++, b->count++) {
            b->points[b->count] = sl_triangle_point(space->mesh, t, sl_rule_point(rule, q));
            b->weights[b->count] = space->area[t] * rule->weight[q];
        }
    }
    return b->triangles > 0;
}

static void field_values(const batch *b, int field, double *values) {
    const sl_space *space = b->run->space;
    const double *x = sl_result_field(b->run, field);
    for (int t = b->first; t < b->first + b->triangles; t++, values += b->rule.count) {
        sl_rule bent;
        const sl_rule *rule = rule_on(b, t, &bent);
        space->kernels->multiply(&b->to_points, 1, x + sl_at(space, 0, t), 0, values);
        for (int q = 0; rule == &bent && q < rule->count; q++)
            values[q] = sl_field_value(space, x, (sl_location){t, sl_rule_point(rule, q)});
    }
}

int sl_measured_list(const sl_case *spec, sl_measured list[SL_MAX_FIELDS]) {
    int count = 0;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        list[count++] = (sl_measured){u->name, u->field, u->components};
        if (u->components == 2)
            list[count++] = (sl_measured){"p", spec->pressure, 1};
    }
    return count;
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
    const sl_formula *region = b->run->spec->region;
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

static bool add_squares(sl_pool *pool, const sl_result *run, const sl_result *other, int field,
                        double *sum, double *offsets, sl_error *error) {
    const sl_case *spec = run->spec;
    const double time = run->times[run->loaded];
    const sl_boundary *boundary = sl_boundary_create(pool, run->space, spec, error);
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
        field_values(b, field, ours);
        if (!keep_region(b, ours, triangles, error) ||
            !(other
                  ? sl_result_sample(other, &locator, sl_case_counterpart(spec, field, other->spec),
                                     b->count, b->points, theirs, error)
                  : sl_formula_at(spec->exact[field], b->count, b->points, time, theirs, error)))
            return false;
        for (size_t i = 0; i < b->count; i++)
            add_sample(&m[pieces->piece[triangles[i]]], b->weights[i], ours[i] - theirs[i]);
    }
    double area = 0;
    for (int p = 0; p < pieces->count; p++) {
        *sum += m[p].squares + (field == spec->pressure && pieces->anchor[p] >= 0
                                    ? 0
                                    : m[p].weight * m[p].mean * m[p].mean);
        area += m[p].weight;
    }
    for (int t = 0; offsets && t < run->space->triangles; t++)
        offsets[t] = sl_nullspace_floats(pieces, t) ? m[pieces->piece[t]].mean : 0;
    return area > 0 ||
           sl_fail(error, "%s: 'region' in [exact] holds no point of the mesh", run->label);
}

bool sl_error_norm(const sl_result *run, const sl_result *other, sl_measured measured, double *norm,
                   sl_error *error) {
    sl_pool scratch = {0};
    double sum = 0;
    bool ok = true;
    for (int d = 0; ok && d < measured.components; d++)
        ok = add_squares(&scratch, run, other, measured.field + d, &sum, NULL, error);
    sl_pool_destroy(&scratch);
    *norm = sqrt(sum);
    return ok;
}

bool sl_pressure_offsets(const sl_result *run, double *offsets, sl_error *error) {
    sl_pool scratch = {0};
    const bool ok =
        add_squares(&scratch, run, NULL, run->spec->pressure, &(double){0}, offsets, error);
    sl_pool_destroy(&scratch);
    return ok;
}
