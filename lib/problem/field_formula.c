#include "problem/field_formula.h"

#include "base/text.h"
#include "problem/material.h"
#include "problem/stream.h"
#include "space/curved.h"
#include "space/field.h"

enum { MOST_VARIABLES = SL_FIRST_FIELD + 3 * SL_MAX_STORED + 4, BATCH = SL_CHUNK * SL_MAX_POINTS };

typedef enum {
    PLACE_OR_TIME,
    BY_X,
    BY_Y,
    VALUE,
    ROOT,
    SPEED,
    VORTICITY,
    STREAM,
    NORMAL,
    SHEAR
} variable_kind;

typedef struct {
    variable_kind kind;
    int field;      /* of a snapshot */
    double *column; /* [BATCH], or NULL if the formula does not use it */
} variable;

struct sl_field_formula {
    const sl_space *space;
    const sl_formula *formula;
    const sl_region *region; /* or NULL */
    int count, pressure;
    variable variables[MOST_VARIABLES];
    const char *names[MOST_VARIABLES + 1];
    sl_stream *stream; /* or NULL */
    sl_rule rule;
    sl_matrix to_values, from_values, to_derivatives[2]; /* at its points; the last by xi and eta */
    double *values;                                      /* [BATCH] */
    const double *fields, *stream_function;
    double time;
};

static void add_variable(sl_field_formula *f, const sl_scope *hiding, const char *name,
                         variable_kind kind, int field) {
    for (int d = 0; hiding && name && d < hiding->definition_count; d++)
        if (sl_text_same(hiding->definitions[d].name, name))
            return;
    f->names[f->count] = name;
    f->variables[f->count++] = (variable){kind, field, NULL};
}

static void add_field(sl_pool *pool, sl_field_formula *f, const sl_case *spec, int field) {
    const char *name = spec->stored[field];
    add_variable(f, field < spec->field_count ? NULL : &spec->scope, name, VALUE, field);
    add_variable(f, &spec->scope, sl_pool_format(pool, "%s_x", name), BY_X, field);
    add_variable(f, &spec->scope, sl_pool_format(pool, "%s_y", name), BY_Y, field);
}

static void list_variables(sl_pool *pool, sl_field_formula *f, const sl_case *spec) {
    const int fields = spec->field_count;
    for (int v = 0; v <= SL_T; v++)
        add_variable(f, NULL, sl_place_and_time[v], PLACE_OR_TIME, v);
    for (int field = 0; field < fields; field++)
        add_field(pool, f, spec, field);
    for (int field = 0; spec->averages && field < fields; field++) {
        add_field(pool, f, spec, fields + field);
        add_variable(f, &spec->scope, sl_pool_format(pool, "%s_rms", spec->names[field]), ROOT,
                     2 * fields + field);
    }
    for (int i = 0; spec->averages && i < spec->formula_count; i++)
        add_field(pool, f, spec, 3 * fields + i);
    for (int d = 0; f->region && !f->region->has && d < 2; d++)
        add_variable(f, &spec->scope, d ? "ny" : "nx", NORMAL, d);
    if (!spec->has_flow)
        return;
    add_variable(f, &spec->scope, "speed", SPEED, 0);
    add_variable(f, &spec->scope, "vorticity", VORTICITY, 0);
    add_variable(f, &spec->scope, "stream", STREAM, 0);
    add_variable(f, &spec->scope, "shear_rate", SHEAR, 0);
}

static void tabulate(sl_pool *pool, sl_field_formula *f) {
    const int degree = f->space->degree;
    sl_rule_fine(degree, &f->rule);
    f->to_values = sl_matrix_to_points(pool, degree, &f->rule);
    f->from_values = sl_matrix_from_points(pool, degree, &f->rule);
    for (int d = 0; d < 2; d++)
        f->to_derivatives[d] = sl_matrix_create(pool, f->space->count, f->rule.count);
    for (int q = 0; !pool->failed && q < f->rule.count; q++) {
        sl_vec gradients[SL_MAX_BASIS];
        sl_basis_gradients(degree, sl_rule_point(&f->rule, q), gradients);
        for (int n = 0; n < 2 * f->space->count; n++)
            *sl_matrix_at(&f->to_derivatives[n % 2], n / 2, q) =
                sl_component(gradients[n / 2], n % 2);
    }
}

sl_field_formula *sl_field_formula_compile(sl_pool *pool, const sl_space *space,
                                           const sl_case *spec, const char *text,
                                           const char *origin, sl_error *error) {
    return sl_field_formula_over(pool, space, spec, NULL, text, origin, error);
}

sl_field_formula *sl_field_formula_over(sl_pool *pool, const sl_space *space, const sl_case *spec,
                                        const sl_region *region, const char *text,
                                        const char *origin, sl_error *error) {
    sl_field_formula *f = sl_new(pool, sl_field_formula, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    f->space = space;
    f->region = region;
    f->pressure = spec->pressure;
    f->values = sl_new(pool, double, BATCH);
    list_variables(pool, f, spec);
    tabulate(pool, f);
    sl_scope scope = spec->scope;
    scope.pool = pool;
    scope.variables = f->names;
    f->formula = sl_pool_ok(pool, error) ? sl_formula_compile(&scope, text, origin, error) : NULL;
    for (int v = 0; f->formula && v < f->count; v++) {
        if (!sl_formula_uses(f->formula, v))
            continue;
        f->variables[v].column = sl_new(pool, double, BATCH);
        if (f->variables[v].kind == STREAM && !(f->stream = sl_stream_create(pool, space, error)))
            return NULL;
    }
    return f->formula && sl_pool_ok(pool, error) ? f : NULL;
}

bool sl_field_formula_bind(sl_field_formula *formula, const double *fields, double time,
                           sl_error *error) {
    formula->fields = fields;
    formula->time = time;
    formula->stream_function =
        formula->stream ? sl_stream_of(formula->stream, fields, error) : NULL;
    return !formula->stream || formula->stream_function;
}

/* Some points of one triangle. */
typedef struct {
    int triangle, count;
    const double *xi, *eta;
    bool tabulated; /* they are those of the formula's rule */
    sl_vec normal;  /* of a single one on a curve */
} points;

/* A field's VALUE, BY_X or BY_Y. */
static void sample(const sl_field_formula *f, const double *field, variable_kind kind,
                   const points *at, double *values) {
    const sl_space *space = f->space;
    const int d = kind == BY_Y;
    double by[2][SL_MAX_POINTS];
    for (int q = 0; !at->tabulated && q < at->count; q++) {
        const sl_location place = {at->triangle, {at->xi[q], at->eta[q]}};
        values[q] = kind == VALUE ? sl_field_value(space, field, place)
                                  : sl_component(sl_field_gradient(space, field, place), d);
    }
    if (!at->tabulated)
        return;
    for (int e = 0; e < (kind == VALUE ? 1 : 2); e++)
        space->kernels->multiply(kind == VALUE ? &f->to_values : &f->to_derivatives[e], 1,
                                 field + sl_at(space, 0, at->triangle), 0, by[e]);
    const sl_inverse inverse = space->inverse[at->triangle];
    for (int q = 0; q < at->count; q++)
        values[q] = kind == VALUE ? by[0][q]
                                  : by[0][q] * sl_component(inverse.xi, d) +
                                        by[1][q] * sl_component(inverse.eta, d);
}

static void load_shear(const sl_field_formula *f, const points *at, double *values) {
    double by[4][SL_MAX_POINTS];
    for (int i = 0; i < 4; i++)
        sample(f, f->fields + sl_at(f->space, i / 2, 0), i % 2 ? BY_Y : BY_X, at, by[i]);
    for (int q = 0; q < at->count; q++)
        values[q] = sl_shear_rate((sl_vec[]){{by[0][q], by[1][q]}, {by[2][q], by[3][q]}});
}

static void load(const sl_field_formula *f, const variable *v, const points *at, double *values) {
    const double *field =
        v->kind == STREAM ? f->stream_function
                          : f->fields + sl_at(f->space, v->kind == PLACE_OR_TIME ? 0 : v->field, 0);
    double other[SL_MAX_POINTS];
    if (v->kind != PLACE_OR_TIME)
        sample(f, field,
               v->kind == VORTICITY ? BY_Y
               : v->kind < VALUE    ? v->kind
                                    : VALUE,
               at, values);
    if (v->kind == SPEED || v->kind == VORTICITY)
        sample(f, field + f->space->size, v->kind == SPEED ? VALUE : BY_X, at, other);
    for (int q = 0; q < at->count; q++)
        if (v->kind == PLACE_OR_TIME)
            values[q] = v->field == SL_T
                            ? f->time
                            : sl_component(sl_triangle_point(f->space->mesh, at->triangle,
                                                             (sl_vec){at->xi[q], at->eta[q]}),
                                           v->field);
        else if (v->kind == ROOT)
            values[q] = sqrt(sl_max(0, values[q]));
        else if (v->kind == SPEED)
            values[q] = sl_norm((sl_vec){values[q], other[q]});
        else if (v->kind == VORTICITY)
            values[q] = other[q] - values[q];
}

/* Into the columns, from `first` on. */
static void load_all(const sl_field_formula *f, const points *at, size_t first) {
    for (const variable *v = f->variables; v < f->variables + f->count; v++)
        if (v->column && v->kind == NORMAL)
            v->column[first] = sl_component(at->normal, v->field);
        else if (v->column && v->kind == SHEAR)
            load_shear(f, at, v->column + first);
        else if (v->column)
            load(f, v, at, v->column + first);
}

static void evaluate(const sl_field_formula *f, size_t count, double *values) {
    const double *columns[MOST_VARIABLES] = {NULL};
    for (int v = 0; v < f->count; v++)
        columns[v] = f->variables[v].column;
    sl_formula_evaluate(f->formula, count, columns, values);
}

static double integrate_along(const sl_field_formula *formula) {
    const sl_region *curve = formula->region;
    double sum = 0;
    for (const sl_region_point *p = curve->points; p < curve->points + curve->count; p++) {
        load_all(
            formula,
            &(points){p->at.triangle, 1, &p->at.reference.x, &p->at.reference.y, false, p->normal},
            0);
        evaluate(formula, 1, formula->values);
        sum += p->weight * formula->values[0];
    }
    return sl_ranks_sum(formula->space->ranks, sum);
}

double sl_field_formula_integral(const sl_field_formula *formula) {
    const sl_space *space = formula->space;
    if (formula->region && !formula->region->has)
        return integrate_along(formula);
    double sum = 0, weights[BATCH] = {0};
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        size_t count = 0;
        for (int t = chunk.first; t < chunk.first + chunk.count; t++) {
            if (formula->region && !formula->region->has[t])
                continue;
            sl_rule bent;
            const sl_rule *rule = sl_cell_of(space, t) ? &bent : &formula->rule;
            if (rule == &bent)
                sl_rule_bend(space->mesh, t, &formula->rule, &bent);
            load_all(formula, &(points){t, rule->count, rule->xi, rule->eta, rule != &bent, {0, 0}},
                     count);
            for (int q = 0; q < rule->count; q++)
                weights[count++] = space->area[t] * rule->weight[q];
        }
        evaluate(formula, count, formula->values);
        for (size_t i = 0; i < count; i++)
            sum += weights[i] * formula->values[i];
    }
    return sl_ranks_sum(space->ranks, sum);
}

void sl_field_formula_values(const sl_field_formula *formula, size_t count, const sl_location *at,
                             double *values) {
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t size = count - first < BATCH ? count - first : BATCH;
        for (size_t i = first; i < first + size; i++)
            if (at[i].triangle >= 0)
                load_all(
                    formula,
                    &(points){
                        at[i].triangle, 1, &at[i].reference.x, &at[i].reference.y, false, {0, 0}},
                    i - first);
        evaluate(formula, size, values + first);
    }
    for (size_t i = 0; i < count; i++)
        values[i] = at[i].triangle < 0 ? NAN : values[i];
}

void sl_field_formula_project(const sl_field_formula *formula, const sl_projector *projector,
                              double *field) {
    const sl_space *space = formula->space;
    for (int t = 0; t < space->triangles; t++) {
        const int cell = sl_cell_of(space, t) ? space->cell_of[t] : -1;
        const sl_rule *rule = cell < 0 ? &formula->rule : &projector->bent[cell].rule;
        load_all(formula, &(points){t, rule->count, rule->xi, rule->eta, cell < 0, {0, 0}}, 0);
        evaluate(formula, (size_t)rule->count, formula->values);
        space->kernels->multiply(cell < 0 ? &formula->from_values
                                          : &projector->bent[cell].from_points,
                                 1, formula->values, 0, field + sl_at(space, 0, t));
    }
}

bool sl_field_formula_may_be_singular(const sl_field_formula *formula) {
    bool may = false;
    for (const variable *v = formula->variables; v < formula->variables + formula->count; v++)
        may |=
            v->column && (v->kind == BY_X || v->kind == BY_Y || v->kind == VORTICITY ||
                          v->kind == SHEAR || (v->kind == VALUE && v->field == formula->pressure));
    return may;
}
