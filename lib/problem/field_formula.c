#include "problem/field_formula.h"

#include "base/text.h"
#include "space/curved.h"
#include "space/field.h"

/* The variables are x, y and t; the fields; two derivatives of each; the speed; the vorticity. */
enum {
    PLACE_AND_TIME = 3,
    MOST_VARIABLES = PLACE_AND_TIME + 3 * SL_MAX_FIELDS + 2,
    BATCH = SL_CHUNK * SL_MAX_POINTS
};

struct sl_field_formula {
    const sl_space *space;
    int fields, speed, vorticity; /* a count, and two variables */
    const sl_formula *formula;
    sl_rule rule;
    sl_matrix to_values, to_derivatives[2]; /* the second by xi and eta */
    double *columns[MOST_VARIABLES];        /* [BATCH] for those that are needed, or NULL */
    double *values;                         /* [BATCH] */
};

static int derivative_of(const sl_field_formula *f, int field, int d) {
    return PLACE_AND_TIME + f->fields + 2 * field + d;
}

static const char *unless_defined(const sl_scope *scope, const char *name) {
    for (int d = 0; name && d < scope->definition_count; d++)
        if (sl_text_same(scope->definitions[d].name, name))
            return "";
    return name;
}

static void name_variables(sl_pool *pool, const sl_field_formula *f, const sl_case *spec,
                           const char **names) {
    for (int v = 0; v < PLACE_AND_TIME; v++)
        names[v] = sl_place_and_time[v];
    for (int field = 0; field < f->fields; field++) {
        names[PLACE_AND_TIME + field] = spec->names[field];
        for (int d = 0; d < 2; d++)
            names[derivative_of(f, field, d)] = unless_defined(
                &spec->scope, sl_pool_format(pool, "%s_%c", spec->names[field], "xy"[d]));
    }
    names[f->speed] = spec->has_flow ? unless_defined(&spec->scope, "speed") : NULL;
    names[f->vorticity] = unless_defined(&spec->scope, "vorticity");
}

static void tabulate(sl_pool *pool, sl_field_formula *f) {
    const int degree = f->space->degree;
    sl_rule_fine(degree, &f->rule);
    f->to_values = sl_matrix_to_points(pool, degree, &f->rule);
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
    const int fields = spec->field_count, speed = PLACE_AND_TIME + 3 * fields;
    const char *names[MOST_VARIABLES + 1] = {NULL};
    sl_field_formula *f = sl_new(pool, sl_field_formula, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *f = (sl_field_formula){.space = space,
                            .fields = fields,
                            .speed = speed,
                            .vorticity = speed + 1,
                            .values = sl_new(pool, double, BATCH)};
    name_variables(pool, f, spec, names);
    tabulate(pool, f);
    sl_scope scope = spec->scope;
    scope.pool = pool;
    scope.variables = names;
    f->formula = sl_pool_ok(pool, error) ? sl_formula_compile(&scope, text, origin, error) : NULL;
    for (int v = 0; f->formula && v <= f->vorticity; v++)
        if (sl_formula_uses(f->formula, v) ||
            (sl_formula_uses(f->formula, f->speed) &&
             (v == PLACE_AND_TIME || v == PLACE_AND_TIME + 1)) ||
            (sl_formula_uses(f->formula, f->vorticity) &&
             (v == derivative_of(f, 0, 1) || v == derivative_of(f, 1, 0))))
            f->columns[v] = sl_new(pool, double, BATCH);
    return f->formula && sl_pool_ok(pool, error) ? f : NULL;
}

static void load_field(const sl_field_formula *f, int field, const double *coefficients, int t,
                       int first) {
    const sl_space *space = f->space;
    double *values = f->columns[PLACE_AND_TIME + field],
           *const *derivatives = f->columns + derivative_of(f, field, 0), by[2][SL_MAX_POINTS];
    if (values)
        space->kernels->multiply(&f->to_values, 1, coefficients, 0, values + first);
    if (!derivatives[0] && !derivatives[1])
        return;
    for (int d = 0; d < 2; d++)
        space->kernels->multiply(&f->to_derivatives[d], 1, coefficients, 0, by[d]);
    for (int d = 0; d < 2; d++)
        for (int q = 0; derivatives[d] && q < f->rule.count; q++)
            derivatives[d][first + q] = by[0][q] * sl_component(space->inverse[t].xi, d) +
                                        by[1][q] * sl_component(space->inverse[t].eta, d);
}

static void load_curved(const sl_field_formula *f, int field, const double *fields, int t,
                        const sl_rule *rule, int first) {
    const double *x = fields + sl_at(f->space, field, 0);
    double *values = f->columns[PLACE_AND_TIME + field], *const *derivatives =
                                                             f->columns +
                                                             derivative_of(f, field, 0);
    for (int q = 0; q < rule->count; q++) {
        const sl_location at = {t, sl_rule_point(rule, q)};
        if (values)
            values[first + q] = sl_field_value(f->space, x, at);
        for (int d = 0; d < 2; d++)
            if (derivatives[d])
                derivatives[d][first + q] = sl_component(sl_field_gradient(f->space, x, at), d);
    }
}

/* The variables at one point that do not come straight from a field. */
static void complete(const sl_field_formula *f, int i, sl_vec point, double time) {
    double *const *c = f->columns;
    for (int v = 0; v < PLACE_AND_TIME; v++)
        if (c[v])
            c[v][i] = v == SL_T ? time : sl_component(point, v);
    if (c[f->speed])
        c[f->speed][i] = sl_norm((sl_vec){c[PLACE_AND_TIME][i], c[PLACE_AND_TIME + 1][i]});
    if (c[f->vorticity])
        c[f->vorticity][i] = c[derivative_of(f, 1, 0)][i] - c[derivative_of(f, 0, 1)][i];
}

/* Fills the columns and the weights of triangle t, from `first` on. */
static void load_triangle(const sl_field_formula *f, const double *fields, double time, int t,
                          int first, double *weights) {
    const sl_space *space = f->space;
    const sl_frame frame = sl_triangle_frame(space->mesh, t);
    const sl_rule *rule = &f->rule;
    sl_rule bent;
    if (sl_cell_of(space, t)) {
        sl_rule_bend(space->mesh, t, rule, &bent);
        rule = &bent;
    }
    for (int field = 0; field < f->fields; field++)
        if (rule == &bent)
            load_curved(f, field, fields, t, rule, first);
        else
            load_field(f, field, fields + sl_at(space, field, t), t, first);
    for (int q = 0; q < rule->count; q++) {
        complete(f, first + q, sl_add(frame.origin, sl_frame_offset(frame, sl_rule_point(rule, q))),
                 time);
        weights[first + q] = space->area[t] * rule->weight[q];
    }
}

double sl_field_formula_integral(const sl_field_formula *formula, const double *fields,
                                 double time) {
    const sl_space *space = formula->space;
    const int points = formula->rule.count;
    double sum = 0, weights[BATCH] = {0};
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        for (int i = 0; i < chunk.count; i++)
            load_triangle(formula, fields, time, chunk.first + i, i * points, weights);
        sl_formula_evaluate(formula->formula, (size_t)chunk.count * (size_t)points,
                            (const double *const *)formula->columns, formula->values);
        for (int i = 0; i < chunk.count * points; i++)
            sum += weights[i] * formula->values[i];
    }
    return sum;
}
