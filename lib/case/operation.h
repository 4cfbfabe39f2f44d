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
    SL_OP_CHAIN, /* a product in a derivative: zero if a factor is, even against infinity */
    SL_OP_MULTIPLY,
    SL_OP_DIVIDE,
    SL_OP_LESS,
    SL_OP_LESS_OR_EQUAL,
    SL_OP_EQUAL,
    SL_OP_UNEQUAL,
    SL_OP_AND,
    SL_OP_OR,
    SL_OP_CHOOSE,
    SL_OP_DATA, /* these two are applied by their node, which has the table */
    SL_OP_DATA_SLOPE,
    /* The functions, in the order of their names. */
    SL_OP_POW,
    SL_OP_MIN,
    SL_OP_MAX,
    SL_OP_MOD,
    SL_OP_ATAN2,
    SL_OP_NOISE,
    SL_OP_SIN,
    SL_OP_COS,
    SL_OP_TAN,
    SL_OP_ASIN,
    SL_OP_ACOS,
    SL_OP_ATAN,
    SL_OP_SINH,
    SL_OP_COSH,
    SL_OP_TANH,
    SL_OP_ASINH,
    SL_OP_ACOSH,
    SL_OP_ATANH,
    SL_OP_EXP,
    SL_OP_LOG,
    SL_OP_LN,
    SL_OP_LOG2,
    SL_OP_LOG10,
    SL_OP_SQRT,
    SL_OP_ABS,
    SL_OP_SIGN,
    SL_OP_RINT,
    SL_OP_FLOOR,
    SL_OP_CEIL,
    SL_OP_ERF,
    SL_OP_ERFC,
    SL_OP_J0,
    SL_OP_J1,
    SL_OP_Y0,
    SL_OP_Y1
} sl_operator;

/* Function i is the operation SL_OP_POW + i. The list ends with NULL. */
extern const char *const sl_function_names[];

int sl_operation_arity(int operation);

/* result[i] = operation(a[i], b[i], c[i]), as far as it has arguments. It may be one of them.
 * A NaN is passed on wherever another value in its place could change the result; but == and !=
 * are those of IEEE 754, so that a table can be tested for one. */
void sl_operation_apply(int operation, size_t count, const double *a, const double *b,
                        const double *c, double *result);

#endif
