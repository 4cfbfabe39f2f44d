#include "case/expression.h"

#include <math.h>
#include <string.h>

void sl_node_apply(const sl_node *node, size_t count, const double *a, const double *b,
                   const double *c, double *result) {
    if (!node->data)
        sl_operation_apply(node->operation, count, a, b, c, result);
    for (size_t i = 0; node->data && i < count; i++)
        result[i] = (node->operation == SL_OP_DATA ? sl_data_at : sl_data_slope)(node->data, a[i]);
}

static sl_node simplified(const sl_node *nodes, sl_node node) {
    const int arity = sl_operation_arity(node.operation);
    double values[3] = {0, 0, 0};
    int constants = 0;
    for (int k = 0; k < arity; k++) {
        constants += nodes[node.arguments[k]].operation == SL_OP_CONSTANT;
        values[k] = nodes[node.arguments[k]].value;
    }
    if (node.operation == SL_OP_POW && values[1] == 2)
        node = (sl_node){.operation = SL_OP_SQUARE, .arguments = {node.arguments[0]}};
    if (arity == 0 || constants < arity)
        return node;
    sl_node_apply(&node, 1, values, values + 1, values + 2, values);
    return (sl_node){.operation = SL_OP_CONSTANT, .value = values[0]};
}

static bool same(const sl_node *a, const sl_node *b) {
    return a->operation == b->operation && a->data == b->data &&
           memcmp(a->arguments, b->arguments, sizeof a->arguments) == 0 && a->value == b->value &&
           !signbit(a->value) == !signbit(b->value);
}

int sl_expression_add(sl_expression *expression, sl_node node) {
    const int memory = 1000; /* how far back a twin is looked for */
    node = simplified(expression->nodes, node);
    for (int n = expression->count - 1; n >= 0 && n >= expression->count - memory; n--)
        if (same(&expression->nodes[n], &node))
            return n;
    sl_node *nodes = expression->count < SL_MAX_NODES_OF_FORMULA
                         ? sl_pool_grow(expression->pool, expression->nodes,
                                        (size_t)expression->count, sizeof node)
                         : NULL;
    if (!nodes)
        return -1;
    expression->nodes = nodes;
    nodes[expression->count] = node;
    return expression->count++;
}
