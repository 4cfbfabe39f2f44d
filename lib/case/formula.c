#include "case/formula.h"

#include "base/limits.h"
#include "case/parser.h"
#include "case/program.h"

#include <string.h>

enum {
    BLOCK = 128,
    WORK = SL_MAX_NODES_OF_FORMULA
}; /* points at a time; doubles for all their registers */

const char *const sl_place_and_time[] = {"x", "y", "t", NULL};

/* last_use[n] is the last node that needs node n, or 0 if the root does not depend on it. */
static int find_uses(const sl_node *nodes, int root, int *last_use) {
    int count = 0;
    last_use[root] = root + 1;
    for (int n = root; n >= 0; n--) {
        count += last_use[n] > 0;
        for (int k = 0; last_use[n] && k < sl_operation_arity(nodes[n].operation); k++)
            if (!last_use[nodes[n].arguments[k]])
                last_use[nodes[n].arguments[k]] = n;
    }
    return count;
}

/* `lists` has room for three numbers for each node. */
static void assign_registers(sl_formula *formula, int root, int *lists) {
    int *last_use = lists, *place = lists + root + 1, *spare = place + root + 1, spares = 0;
    for (int n = 0, i = 0; n <= root; n++) {
        const sl_node *node = &formula->nodes[n];
        if (!last_use[n])
            continue;
        sl_instruction *step = &formula->program[place[n] = i++];
        *step = (sl_instruction){.node = n};
        if (node->operation == SL_OP_VARIABLE)
            step->depends = node->arguments[0] == SL_T    ? SL_ON_TIME
                            : node->arguments[0] <= SL_NY ? SL_ON_PLACE
                                                          : SL_ON_FIELDS;
        for (int k = 0; k < sl_operation_arity(node->operation); k++) {
            const sl_instruction *source = &formula->program[place[node->arguments[k]]];
            step->sources[k] = source->target;
            step->depends |= source->depends;
            if (last_use[source->node] == n) {
                spare[spares++] = source->target;
                last_use[source->node] = -1;
            }
        }
        step->target = spares ? spare[--spares] : formula->registers++;
    }
}

sl_formula *sl_program_of(sl_pool *pool, const sl_node *nodes, int root, const char *origin,
                          sl_error *error) {
    sl_pool scratch = {0};
    int *lists = sl_new(&scratch, int, 3 * (root + 1));
    sl_formula *formula = lists ? sl_new(pool, sl_formula, 1) : NULL;
    if (formula) {
        const int count = find_uses(nodes, root, lists);
        *formula = (sl_formula){origin, nodes, count, 0, sl_new(pool, sl_instruction, count)};
    }
    const bool ok = sl_pool_ok(&scratch, error) && sl_pool_ok(pool, error) && formula;
    if (ok)
        assign_registers(formula, root, lists);
    sl_pool_destroy(&scratch);
    return ok ? formula : NULL;
}

static const sl_formula *parse(const sl_scope *scope, const char *text, const char *origin,
                               sl_error *error) {
    sl_expression expression = {.pool = scope->pool};
    const int root = sl_parse(scope, text, &expression, error);
    if (root < 0 || !(isfinite(expression.nodes[root].value) ||
                      sl_fail(error, "the formula '%.60s' is not finite", text)))
        return NULL;
    return sl_program_of(scope->pool, expression.nodes, root, origin, error);
}

static bool compile_definition(sl_scope *scope, sl_definition *definition, int depth,
                               sl_error *error);

static const sl_formula *compile(sl_scope *scope, const char *text, const char *origin, int depth,
                                 sl_error *error) {
    const char *rest = text;
    for (sl_definition *needed; (needed = sl_next_definition(scope, &rest));) {
        needed->used = true;
        if (!compile_definition(scope, needed, depth + 1, error))
            return NULL;
    }
    const sl_formula *formula = parse(scope, text, origin, error);
    if (!formula)
        sl_error_prefix(error, "%s", origin);
    return formula;
}

static bool compile_definition(sl_scope *scope, sl_definition *definition, int depth,
                               sl_error *error) {
    if (definition->formula)
        return true;
    if (definition->compiling)
        return sl_fail(error, "%s: '%s' is defined by itself", definition->origin,
                       definition->name);
    if (depth > SL_MAX_FORMULA_NESTING)
        return sl_fail(error, "%s: constants are nested deeper than the limit of %d",
                       definition->origin, SL_MAX_FORMULA_NESTING);
    definition->compiling = true;
    definition->formula = compile(scope, definition->text, definition->origin, depth, error);
    return definition->formula != NULL;
}

const sl_formula *sl_formula_compile(sl_scope *scope, const char *text, const char *origin,
                                     sl_error *error) {
    return compile(scope, text, origin, 0, error);
}

bool sl_scope_check(sl_scope *scope, sl_error *error) {
    for (int d = 0; d < scope->definition_count; d++)
        if (!sl_check_definition_name(scope, scope->definitions[d].name, error))
            return sl_fail_at(error, "%s", scope->definitions[d].origin);
    for (int d = 0; d < scope->definition_count; d++)
        if (!compile_definition(scope, &scope->definitions[d], 0, error))
            return false;
    return true;
}

const char *sl_formula_origin(const sl_formula *formula) {
    return formula->origin;
}

bool sl_formula_uses(const sl_formula *formula, int variable) {
    for (int i = 0; formula && i < formula->count; i++) {
        const sl_node *node = &formula->nodes[formula->program[i].node];
        if (node->operation == SL_OP_VARIABLE && node->arguments[0] == variable)
            return true;
    }
    return false;
}

bool sl_formula_uses_fields(const sl_formula *formula) {
    return formula && formula->program[formula->count - 1].depends & SL_ON_FIELDS;
}

bool sl_formula_constant(const sl_formula *formula, double *value) {
    const sl_node *root = formula ? &formula->nodes[sl_formula_root(formula)] : &(sl_node){0};
    *value = root->value;
    return root->operation == SL_OP_CONSTANT;
}

/* Where the variables' values are. */
typedef struct {
    const double *const *columns; /* or NULL for these: */
    const sl_vec *points;
    double time;
    const sl_vec *normals;
} inputs;

static void load(const sl_node *node, const inputs *in, size_t first, size_t count, double *to) {
    const int variable = node->arguments[0];
    for (size_t i = 0; i < count; i++)
        to[i] = node->operation == SL_OP_CONSTANT ? node->value
                : in->columns                     ? in->columns[variable][first + i]
                : variable == SL_T                ? in->time
                : variable < SL_T                 ? sl_component(in->points[first + i], variable)
                : in->normals ? sl_component(in->normals[first + i], variable - SL_NX)
                              : NAN;
}

static void evaluate_block(const sl_formula *formula, const inputs *in, size_t first, size_t count,
                           double *values) {
    double work[WORK];
    const double *result = work;
    for (const sl_instruction *step = formula->program; step < formula->program + formula->count;
         step++) {
        const sl_node *node = &formula->nodes[step->node];
        const size_t distinct = !(step->depends & ~SL_ON_TIME) && !in->columns ? 1 : count;
        double *target = work + (size_t)step->target * count;
        if (node->operation <= SL_OP_VARIABLE)
            load(node, in, first, distinct, target);
        else
            sl_node_apply(node, distinct, work + (size_t)step->sources[0] * count,
                          work + (size_t)step->sources[1] * count,
                          work + (size_t)step->sources[2] * count, target);
        for (size_t i = distinct; i < count; i++)
            target[i] = target[0];
        result = target;
    }
    memcpy(values + first, result, count * sizeof *values);
}

static void evaluate(const sl_formula *formula, const inputs *in, size_t count, double *values) {
    if (!formula) {
        memset(values, 0, count * sizeof *values);
        return;
    }
    const size_t block =
        formula->registers > WORK / BLOCK ? (size_t)(WORK / formula->registers) : BLOCK;
    if (count <= 16 * (size_t)BLOCK) {
        for (size_t first = 0; first < count; first += block)
            evaluate_block(formula, in, first, count - first < block ? count - first : block,
                           values);
        return;
    }
#pragma omp parallel for
    for (size_t first = 0; first < count; first += block)
        evaluate_block(formula, in, first, count - first < block ? count - first : block, values);
}

void sl_formula_evaluate(const sl_formula *formula, size_t count, const double *const *columns,
                         double *values) {
    evaluate(formula, &(inputs){.columns = columns}, count, values);
}

bool sl_formula_at(const sl_formula *formula, size_t count, const sl_vec *points, double time,
                   double *values, sl_error *error) {
    return sl_formula_along(formula, count, points, NULL, time, values, error);
}

bool sl_formula_along(const sl_formula *formula, size_t count, const sl_vec *points,
                      const sl_vec *normals, double time, double *values, sl_error *error) {
    evaluate(formula, &(inputs){NULL, points, time, normals}, count, values);
    for (size_t i = 0; formula && i < count; i++)
        if (!isfinite(values[i]))
            return sl_fail(error, "%s: the formula is not finite at x = %g, y = %g, t = %g",
                           formula->origin, points[i].x, points[i].y, time);
    return true;
}
