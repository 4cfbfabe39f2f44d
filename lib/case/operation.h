/* The operators and functions of formulas, each on arrays of values. */
#ifndef SL_CASE_OPERATION_H
#define SL_CASE_OPERATION_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    SL_OP_CONSTANT,
    SL_OP_VARIABLE,
    SL_OP_NEGATE,
    SL_OP_SQUARE,
    SL_OP_ADD,
    SL_OP_SUBTRACT,
    SL_OP_MULTIPLY,
    SL_OP_DIVIDE,
    SL_OP_LESS,
    SL_OP_LESS_OR_EQUAL,
    SL_OP_EQUAL,
    SL_OP_UNEQUAL,
    SL_OP_AND,
    SL_OP_OR,
    SL_OP_CHOOSE,
    SL_OP_DATA, /* applied by its node, which has the table */
    /* The functions, in the order of their names. */
    SL_OP_POW,
    SL_OP_MIN,
    SL_OP_MAX,
    SL_OP_MOD,
    SL_OP_ATAN2,
    SL_OP_OF_ONE_ARGUMENT
} sl_operator;

/* Function i is the operation SL_OP_POW + i. The list ends with NULL. */
extern const char *const sl_function_names[];

int sl_operation_arity(int operation);

/* result[i] = operation(a[i], b[i], c[i]), as far as it has arguments. It may be one of them. */
void sl_operation_apply(int operation, size_t count, const double *a, const double *b,
                        const double *c, double *result);

#endif
