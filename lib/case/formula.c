#include "case/formula.h"

#include "base/limits.h"
#include "case/parser.h"

#include <string.h>

enum {
    BLOCK = 128,
    WORK = SL_MAX_NODES_OF_FORMULA
}; /* points at a time; doubles for all their registers */

const char *const sl_place_and_time[] = {"x", "y", "t", NULL};

/* A node that the result needs, and where its values are kept. */
typedef struct {
    int node, target, sources[3];
    bool timelike; /* it depends on no variable but SL_T */
} instruction;

struct sl_formula {
    const char *origin;
    const sl_node *nodes;
    int count, registers;
    instruction *program; /* the last gives the result */
};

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
        instruction *step = &formula->program[place[n] = i++];
        *step = (instruction){
            .node = n, .timelike = node->operation != SL_OP_VARIABLE || node->arguments[0] == SL_T};
        for (int k = 0; k < sl_operation_arity(node->operation); k++) {
            const instruction *source = &formula->program[place[node->arguments[k]]];
            step->sources[k] = source->target;
            step->timelike &= source->timelike;
            if (last_use[source->node] == n) {
                spare[spares++] = source->target;
                last_use[source->node] = -1;
            }
        }
        step->target = spares ? spare[--spares] : formula->registers++;
    }
}

static sl_formula *program_of(sl_pool *pool, const sl_node *nodes, int root, const char *origin,
                              sl_error *error) {
    sl_pool scratch = {0};
    int *lists = sl_new(&scratch, int, 3 * (root + 1));
    sl_formula *formula = lists ? sl_new(pool, sl_formula, 1) : NULL;
    if (formula) {
        const int count = find_uses(nodes, root, lists);
        *formula = (sl_formula){origin, nodes, count, 0, sl_new(pool, instruction, count)};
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
    return program_of(scope->pool, expression.nodes, root, origin, error);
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
    for (int i = 0; formula && i < formula->count; i++) {
        const sl_node *node = &formula->nodes[formula->program[i].node];
        if (node->operation == SL_OP_VARIABLE && node->arguments[0] >= SL_FIRST_FIELD)
            return true;
    }
    return false;
}

bool sl_formula_constant(const sl_formula *formula, double *value) {
    const sl_node *root =
        formula ? &formula->nodes[formula->program[formula->count - 1].node] : &(sl_node){0};
    *value = root->value;
    return root->operation == SL_OP_CONSTANT;
}

bool sl_formula_is_separable(const sl_formula *formula) {
    bool timed[SL_MAX_NODES_OF_FORMULA];
    for (const instruction *step = formula->program; step < formula->program + formula->count;
         step++) {
        const sl_node *node = &formula->nodes[step->node];
        const int operation = node->operation;
        timed[step->node] = step->timelike && operation != SL_OP_CONSTANT;
        for (int k = 0; k < sl_operation_arity(operation); k++)
            timed[step->node] |= timed[node->arguments[k]];
        const bool linear = operation <= SL_OP_MULTIPLY || operation == SL_OP_CHOOSE ||
                            (operation == SL_OP_DIVIDE && !timed[node->arguments[1]]);
        if (timed[step->node] && !step->timelike && !linear)
            return false;
    }
    return true;
}

static bool feeds_space(const sl_formula *formula, int i) {
    for (int later = i + 1; later < formula->count; later++) {
        const sl_node *node = &formula->nodes[formula->program[later].node];
        for (int k = 0; k < sl_operation_arity(node->operation); k++)
            if (node->arguments[k] == formula->program[i].node && !formula->program[later].timelike)
                return true;
    }
    return false;
}

const sl_formula **sl_formula_parts_in_time(sl_pool *pool, const sl_formula *formula,
                                            sl_error *error) {
    const sl_formula **parts = sl_new(pool, const sl_formula *, formula->count + 1);
    for (int i = 0, count = 0; parts && i < formula->count; i++) {
        const instruction *step = &formula->program[i];
        const int operation = formula->nodes[step->node].operation;
        if (step->timelike && operation > SL_OP_VARIABLE &&
            (operation == SL_OP_LESS || operation == SL_OP_LESS_OR_EQUAL ||
             i + 1 == formula->count || feeds_space(formula, i)))
            parts[count++] = program_of(pool, formula->nodes, step->node, formula->origin, error);
    }
    return sl_pool_ok(pool, error) ? parts : NULL;
}

/* Where the variables' values are. */
typedef struct {
    const double *const *columns; /* or NULL for these two: */
    const sl_vec *points;
    double time;
} inputs;

static void load(const sl_node *node, const inputs *in, size_t first, size_t count, double *to) {
    const int variable = node->arguments[0];
    for (size_t i = 0; i < count; i++)
        to[i] = node->operation == SL_OP_CONSTANT ? node->value
                : in->columns                     ? in->columns[variable][first + i]
                : variable == SL_T                ? in->time
                                                  : sl_component(in->points[first + i], variable);
}

static void evaluate_block(const sl_formula *formula, const inputs *in, size_t first, size_t count,
                           double *values) {
    double work[WORK];
    const double *result = work;
    for (const instruction *step = formula->program; step < formula->program + formula->count;
         step++) {
        const sl_node *node = &formula->nodes[step->node];
        const size_t distinct = step->timelike && !in->columns ? 1 : count;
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
    evaluate(formula, &(inputs){NULL, points, time}, count, values);
    for (size_t i = 0; formula && i < count; i++)
        if (!isfinite(values[i]))
            return sl_fail(error, "%s: the formula is not finite at x = %g, y = %g, t = %g",
                           formula->origin, points[i].x, points[i].y, time);
    return true;
}
