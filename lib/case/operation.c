#include "case/operation.h"

#include <math.h>
#include <stdint.h>

const char *const sl_function_names[] = {
    "pow",   "min",  "max",  "mod",  "atan2", "noise", "sin",   "cos",   "tan",
    "asin",  "acos", "atan", "sinh", "cosh",  "tanh",  "asinh", "acosh", "atanh",
    "exp",   "log",  "ln",   "log2", "log10", "sqrt",  "abs",   "sign",  "rint",
    "floor", "ceil", "erf",  "erfc", "j0",    "j1",    "y0",    "y1",    NULL};

static double sign(double x) {
    return isnan(x) ? x : (x > 0) - (x < 0);
}

static double if_known(double a, double b, double result) {
    return isunordered(a, b) ? NAN : result;
}

static double round_half_up(double x) {
    return floor(x + 0.5);
}

/* From -1 to 1, by the finaliser of Steele, Lea and Flood's SplitMix64. */
static double random_at(double column, double row) {
    uint64_t bits = (uint64_t)(int64_t)fmod(column, 0x1p62) * 0x9e3779b97f4a7c15 +
                    (uint64_t)(int64_t)fmod(row, 0x1p62) * 0xc2b2ae3d27d4eb4f + 1;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return ldexp((double)((bits ^ bits >> 31) >> 11), -52) - 1;
}

/* Random at the points with whole coordinates, and smooth between them. */
static double noise(double a, double b) {
    const double shares[] = {a - floor(a), b - floor(b)};
    double sum = isfinite(a + b) ? 0 : NAN;
    for (int corner = 0; isfinite(sum) && corner < 4; corner++) {
        double weight = 1;
        for (int d = 0; d < 2; d++) {
            const double s = corner >> d & 1 ? shares[d] : 1 - shares[d];
            weight *= s * s * s * (10 + s * (6 * s - 15));
        }
        sum += weight * random_at(floor(a) + (corner & 1), floor(b) + (corner >> 1));
    }
    return sum;
}

static double (*const of_one_argument[])(double) = {
    sin,           cos,   tan,  asin, acos, atan, sinh,  cosh, tanh, asinh,
    acosh,         atanh, exp,  log,  log,  log2, log10, sqrt, fabs, sign,
    round_half_up, floor, ceil, erf,  erfc, j0,   j1,    y0,   y1};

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
    case SL_OP_NOISE:
        EACH(noise(a[i], b[i]));
    default:
        EACH(of_one_argument[operation - SL_OP_SIN](a[i]));
    }
}
