/* A formula as a list of operations, each on the results of earlier ones. Parts that are written
 * twice are listed once, and parts without variables are worked out. Nothing is rearranged, so
 * every value is the one that the text says. */
#ifndef SL_CASE_EXPRESSION_H
#define SL_CASE_EXPRESSION_H

#include "case/data.h"
#include "case/operation.h"

enum { SL_MAX_NODES_OF_FORMULA = 20000 };

typedef struct {
    int operation;
    int arguments[3]; /* earlier nodes, and 0 where unused; or a variable's number */
    double value;     /* of a constant */
    const sl_data *data;
} sl_node;

typedef struct {
    sl_pool *pool;
    int count;
    sl_node *nodes;
} sl_expression;

/* As sl_operation_apply. */
void sl_node_apply(const sl_node *node, size_t count, const double *a, const double *b,
                   const double *c, double *result);

/* Returns the node's number, or -1 if there is no room. */
int sl_expression_add(sl_expression *expression, sl_node node);

#endif
