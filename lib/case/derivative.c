#include "case/derivative.h"

#include "case/program.h"

/* After a node has found no room, every further one is the node 0. */
typedef struct {
    sl_expression expression;
    bool failed;
    int zero, one;
} builder;

static int add(builder *b, sl_node node) {
    const int added = b->failed ? -1 : sl_expression_add(&b->expression, node);
    b->failed = added < 0;
    return b->failed ? 0 : added;
}

static int number(builder *b, double value) {
    return add(b, (sl_node){.operation = SL_OP_CONSTANT, .value = value});
}

static int of(builder *b, int operation, int x, int y) {
    return add(b, (sl_node){.operation = operation, .arguments = {x, y}});
}

static int choose(builder *b, int condition, int yes, int no) {
    return yes == no
               ? yes
               : add(b, (sl_node){.operation = SL_OP_CHOOSE, .arguments = {condition, yes, no}});
}

static int inverse(builder *b, int x) {
    return of(b, SL_OP_DIVIDE, b->one, x);
}

/* constant + sign x^2 */
static int with_square(builder *b, double constant, int sign, int x) {
    return of(b, sign > 0 ? SL_OP_ADD : SL_OP_SUBTRACT, number(b, constant),
              of(b, SL_OP_SQUARE, x, 0));
}

static int inverse_root(builder *b, double factor, int x) {
    return of(b, SL_OP_DIVIDE, number(b, factor), of(b, SL_OP_SQRT, x, 0));
}

/* f'(x), where node f is f(x). */
static int slope_of_function(builder *b, int operation, int f, int x) {
    switch (operation) {
    case SL_OP_SIN:
        return of(b, SL_OP_COS, x, 0);
    case SL_OP_COS:
        return of(b, SL_OP_NEGATE, of(b, SL_OP_SIN, x, 0), 0);
    case SL_OP_TAN:
    case SL_OP_TANH:
        return with_square(b, 1, operation == SL_OP_TAN ? 1 : -1, f);
    case SL_OP_ASIN:
    case SL_OP_ACOS:
        return inverse_root(b, operation == SL_OP_ASIN ? 1 : -1, with_square(b, 1, -1, x));
    case SL_OP_ATAN:
    case SL_OP_ATANH:
        return inverse(b, with_square(b, 1, operation == SL_OP_ATAN ? 1 : -1, x));
    case SL_OP_SINH:
    case SL_OP_COSH:
        return of(b, operation == SL_OP_SINH ? SL_OP_COSH : SL_OP_SINH, x, 0);
    case SL_OP_ASINH:
    case SL_OP_ACOSH:
        return inverse_root(b, 1, with_square(b, operation == SL_OP_ASINH ? 1 : -1, 1, x));
    case SL_OP_EXP:
        return f;
    case SL_OP_LOG:
    case SL_OP_LN:
        return inverse(b, x);
    case SL_OP_LOG2:
    case SL_OP_LOG10:
        return of(b, SL_OP_DIVIDE, number(b, operation == SL_OP_LOG2 ? M_LOG2E : M_LOG10E), x);
    case SL_OP_SQRT:
        return inverse_root(b, 0.5, x);
    case SL_OP_ABS:
        return of(b, SL_OP_SIGN, x, 0);
    case SL_OP_ERF:
    case SL_OP_ERFC:
        return of(b, SL_OP_MULTIPLY, number(b, operation == SL_OP_ERF ? M_2_SQRTPI : -M_2_SQRTPI),
                  of(b, SL_OP_EXP, with_square(b, 0, -1, x), 0));
    case SL_OP_J0:
    case SL_OP_Y0:
        return of(b, SL_OP_NEGATE, of(b, operation + 1, x, 0), 0);
    case SL_OP_J1:
    case SL_OP_Y1:
        return choose(b, x,
                      of(b, SL_OP_SUBTRACT, of(b, operation - 1, x, 0), of(b, SL_OP_DIVIDE, f, x)),
                      number(b, 0.5));
    default:
        return b->zero;
    }
}

/* By a central difference, since its features have the size 1. */
static int slope_of_noise(builder *b, int x, int y, int k) {
    const double apart = 1e-5;
    int ends[2];
    for (int end = 0; end < 2; end++) {
        const int moved = of(b, SL_OP_ADD, k ? y : x, number(b, end ? apart : -apart));
        ends[end] = of(b, SL_OP_NOISE, k ? x : moved, k ? moved : y);
    }
    return of(b, SL_OP_DIVIDE, of(b, SL_OP_SUBTRACT, ends[1], ends[0]), number(b, 2 * apart));
}

/* Of node f by its argument k. */
static int partial(builder *b, int f, int k) {
    const sl_node node = b->expression.nodes[f];
    const int x = node.arguments[0], y = node.arguments[1];
    switch (node.operation) {
    case SL_OP_NEGATE:
        return number(b, -1);
    case SL_OP_SQUARE:
        return of(b, SL_OP_ADD, x, x);
    case SL_OP_ADD:
    case SL_OP_SUBTRACT:
        return k && node.operation == SL_OP_SUBTRACT ? number(b, -1) : b->one;
    case SL_OP_MULTIPLY:
    case SL_OP_CHAIN:
        return k ? x : y;
    case SL_OP_DIVIDE:
        return k ? of(b, SL_OP_NEGATE, of(b, SL_OP_DIVIDE, f, y), 0) : inverse(b, y);
    case SL_OP_CHOOSE:
        return k ? choose(b, x, k == 1 ? b->one : b->zero, k == 1 ? b->zero : b->one) : b->zero;
    case SL_OP_DATA:
        return add(b,
                   (sl_node){.operation = SL_OP_DATA_SLOPE, .arguments = {x}, .data = node.data});
    case SL_OP_POW:
        return k ? of(b, SL_OP_CHAIN, f, of(b, SL_OP_LOG, x, 0))
                 : of(b, SL_OP_CHAIN, y, of(b, SL_OP_POW, x, of(b, SL_OP_SUBTRACT, y, b->one)));
    case SL_OP_MIN:
        return k ? of(b, SL_OP_LESS, y, x) : of(b, SL_OP_LESS_OR_EQUAL, x, y);
    case SL_OP_MAX:
        return k ? of(b, SL_OP_LESS, x, y) : of(b, SL_OP_LESS_OR_EQUAL, y, x);
    case SL_OP_MOD:
        return k ? of(b, SL_OP_NEGATE, of(b, SL_OP_FLOOR, of(b, SL_OP_DIVIDE, x, y), 0), 0)
                 : b->one;
    case SL_OP_ATAN2:
        return of(b, SL_OP_DIVIDE, k ? of(b, SL_OP_NEGATE, x, 0) : y,
                  of(b, SL_OP_ADD, of(b, SL_OP_SQUARE, x, 0), of(b, SL_OP_SQUARE, y, 0)));
    case SL_OP_NOISE:
        return slope_of_noise(b, x, y, k);
    default:
        return slope_of_function(b, node.operation, f, x);
    }
}

/* derived[n] is the derivative of each earlier node. */
static int derive(builder *b, int f, int variable, const int *derived) {
    const sl_node node = b->expression.nodes[f];
    int sum = node.operation == SL_OP_VARIABLE && node.arguments[0] == variable ? b->one : b->zero;
    for (int k = 0; k < sl_operation_arity(node.operation); k++) {
        const int inner = derived[node.arguments[k]],
                  outer = inner == b->zero ? b->zero : partial(b, f, k);
        if (outer == b->zero)
            continue;
        const int term = inner == b->one   ? outer
                         : outer == b->one ? inner
                                           : of(b, SL_OP_CHAIN, outer, inner);
        sum = sum == b->zero ? term : of(b, SL_OP_ADD, sum, term);
    }
    return sum;
}

bool sl_formula_derive(sl_pool *pool, const sl_formula *formula, int variable,
                       const sl_formula **derivative, sl_error *error) {
    *derivative = NULL;
    if (!sl_formula_uses(formula, variable))
        return true;
    const int root = sl_formula_root(formula);
    builder b = {.expression = {.pool = pool}};
    int *derived = sl_new(pool, int, root + 1);
    for (int n = 0; n <= root && !pool->failed; n++) {
        b.expression.nodes = sl_pool_grow(pool, b.expression.nodes, (size_t)n, sizeof(sl_node));
        if (b.expression.nodes)
            b.expression.nodes[b.expression.count++] = formula->nodes[n];
    }
    if (!sl_pool_ok(pool, error) || !b.expression.nodes)
        return false;
    b.zero = number(&b, 0);
    b.one = number(&b, 1);
    for (int i = 0; i < formula->count; i++)
        derived[formula->program[i].node] = derive(&b, formula->program[i].node, variable, derived);
    if (b.failed)
        return sl_pool_ok(pool, error) &&
               sl_fail(error,
                       "%s: with its derivative, the formula is past the limit of %d operations",
                       formula->origin, SL_MAX_NODES_OF_FORMULA);
    if (derived[root] != b.zero)
        *derivative =
            sl_program_of(pool, b.expression.nodes, derived[root], formula->origin, error);
    return derived[root] == b.zero || *derivative;
}
