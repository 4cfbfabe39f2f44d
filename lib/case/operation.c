#include "case/operation.h"

#include <math.h>

const char *const sl_function_names[] = {
    "pow",  "min",  "max",  "mod",   "atan2", "sin",   "cos", "tan",  "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "exp", "log",  "ln",   "log2", "log10",
    "sqrt", "abs",  "sign", "rint",  "floor", "ceil",  "erf", "erfc", NULL};

static double sign(double x) {
    return isnan(x) ? x : (x > 0) - (x < 0);
}

static double if_known(double a, double b, double result) {
    return isunordered(a, b) ? NAN : result;
}

static double round_half_up(double x) {
    return floor(x + 0.5);
}

static double (*const of_one_argument[])(double) = {
    sin, cos, tan,  asin,  acos, atan, sinh, cosh,          tanh,  asinh, acosh, atanh, exp,
    log, log, log2, log10, sqrt, fabs, sign, round_half_up, floor, ceil,  erf,   erfc};

int sl_operation_arity(int operation) {
    if (operation <= SL_OP_VARIABLE)
        return 0;
    if (operation <= SL_OP_SQUARE || operation == SL_OP_DATA || operation == SL_OP_DATA_SLOPE ||
        operation >= SL_OP_SIN)
        return 1;
    return operation == SL_OP_CHOOSE ? 3 : 2;
}

#define EACH(value)                                                                                \
    for (size_t i = 0; i < count; i++)                                                             \
        result[i] = (value);                                                                       \
    return

void sl_operation_apply(int operation, size_t count, const double *a, const double *b,
                        const double *c, double *result) {
    switch (operation) {
    case SL_OP_NEGATE:
        EACH(-a[i]);
    case SL_OP_SQUARE:
        EACH(a[i] * a[i]);
    case SL_OP_ADD:
        EACH(a[i] + b[i]);
    case SL_OP_SUBTRACT:
        EACH(a[i] - b[i]);
    case SL_OP_CHAIN:
        EACH(a[i] == 0 || b[i] == 0 ? 0 : a[i] * b[i]);
    case SL_OP_MULTIPLY:
        EACH(a[i] * b[i]);
    case SL_OP_DIVIDE:
        EACH(a[i] / b[i]);
    case SL_OP_LESS:
        EACH(if_known(a[i], b[i], a[i] < b[i]));
    case SL_OP_LESS_OR_EQUAL:
        EACH(if_known(a[i], b[i], a[i] <= b[i]));
    case SL_OP_EQUAL:
        EACH(a[i] == b[i]);
    case SL_OP_UNEQUAL:
        EACH(a[i] != b[i]);
    case SL_OP_AND:
        EACH(a[i] == 0 || b[i] == 0 ? 0 : if_known(a[i], b[i], 1));
    case SL_OP_OR:
        EACH(fabs(a[i]) > 0 || fabs(b[i]) > 0 ? 1 : if_known(a[i], b[i], 0));
    case SL_OP_CHOOSE:
        EACH(if_known(a[i], 0, a[i] != 0 ? b[i] : c[i]));
    case SL_OP_POW:
        EACH(pow(a[i], b[i]));
    case SL_OP_MIN:
        EACH(if_known(a[i], b[i], b[i] < a[i] ? b[i] : a[i]));
    case SL_OP_MAX:
        EACH(if_known(a[i], b[i], a[i] < b[i] ? b[i] : a[i]));
    case SL_OP_MOD:
        EACH(a[i] - b[i] * floor(a[i] / b[i]));
    case SL_OP_ATAN2:
        EACH(atan2(a[i], b[i]));
    default:
        EACH(of_one_argument[operation - SL_OP_SIN](a[i]));
    }
}
