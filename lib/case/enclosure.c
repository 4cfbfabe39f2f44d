#include "case/enclosure.h"

#include "base/limits.h"
#include "case/program.h"

#include <string.h>

static sl_range between(double a, double b) {
    return isnan(a) || isnan(b) ? SL_ANY_VALUE : (sl_range){sl_min(a, b), sl_max(a, b)};
}

static sl_range join(sl_range a, sl_range b) {
    return (sl_range){sl_min(a.low, b.low), sl_max(a.high, b.high)};
}

static bool is_point(sl_range a) {
    return a.low == a.high;
}

static bool holds(sl_range a, double value) {
    return a.low <= value && value <= a.high;
}

static sl_range truth(bool surely, bool perhaps) {
    return (sl_range){surely, perhaps};
}

static bool is_zero(sl_range a) {
    return a.low == 0 && a.high == 0;
}

static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static sl_range product(sl_range a, sl_range b) {
    return join(between(times(a.low, b.low), times(a.low, b.high)),
                between(times(a.high, b.low), times(a.high, b.high)));
}

static sl_range reciprocal(sl_range a) {
    return a.low < 0 && a.high > 0
               ? SL_ANY_VALUE
               : between(a.low == 0 ? INFINITY : 1 / a.low, a.high == 0 ? -INFINITY : 1 / a.high);
}

static sl_range magnitude(sl_range a) {
    const sl_range ends = between(fabs(a.low), fabs(a.high));
    return (sl_range){holds(a, 0) ? 0 : ends.low, ends.high};
}

static sl_range power(sl_range a, sl_range b) {
    if (is_point(b) && b.low == floor(b.low)) {
        const sl_range base = fmod(b.low, 2) == 0 ? magnitude(a) : a,
                       raised = between(pow(base.low, fabs(b.low)), pow(base.high, fabs(b.low)));
        return b.low < 0 ? reciprocal(raised) : raised;
    }
    const double low = sl_max(0, a.low);
    return join(between(pow(low, b.low), pow(low, b.high)),
                between(pow(a.high, b.low), pow(a.high, b.high)));
}

/* Whether the range holds one of phase + n period. */
static bool reaches(sl_range a, double phase, double period) {
    return phase + period * ceil((a.low - phase) / period) <= a.high;
}

static sl_range wave(sl_range a, double crest, sl_range ends) {
    return (sl_range){reaches(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
                      reaches(a, crest, 2 * M_PI) ? 1 : ends.high};
}

static sl_range remainder_of(sl_range a, sl_range b, sl_range ends) {
    const sl_range quotient = product(a, reciprocal(b));
    return floor(quotient.low) == floor(quotient.high) && isfinite(quotient.low)
               ? ends
               : sl_range_with(b, 0);
}

/* Of a function that is monotone in each argument, at the corners of the box. */
static sl_range at_corners(const sl_node *node, sl_range a, sl_range b) {
    const double first[] = {a.low, a.high, a.low, a.high},
                 second[] = {b.low, b.low, b.high, b.high};
    double values[4];
    const size_t count = sl_operation_arity(node->operation) == 2 && !is_point(b) ? 4 : 2;
    sl_node_apply(node, count, first, second, second, values);
    return join(between(values[0], values[1]), between(values[count - 2], values[count - 1]));
}

/* Of a function within -1 and 1, from a bound on its slope. */
static sl_range by_slope(const sl_node *node, sl_range a, sl_range b, double slope) {
    const sl_range ends = at_corners(node, a, b);
    const double reach = slope * (a.high - a.low + b.high - b.low) / 2;
    return (sl_range){fmax(-1, ends.low - reach), fmin(1, ends.high + reach)};
}

static sl_range apply(const sl_node *node, sl_range a, sl_range b, sl_range c) {
    const bool meet = a.low <= b.high && b.low <= a.high, same = meet && is_point(a) && is_point(b);
    switch (node->operation) {
    case SL_OP_ADD:
        return between(a.low + b.low, a.high + b.high);
    case SL_OP_SUBTRACT:
        return between(a.low - b.high, a.high - b.low);
    case SL_OP_MULTIPLY:
    case SL_OP_CHAIN:
        return product(a, b);
    case SL_OP_DIVIDE:
        return holds(b, 0) || !isfinite(b.high - b.low) ? product(a, reciprocal(b))
                                                        : at_corners(node, a, b);
    case SL_OP_EQUAL:
        return truth(same, meet);
    case SL_OP_UNEQUAL:
        return truth(!meet, !same);
    case SL_OP_AND:
        return truth(!holds(a, 0) && !holds(b, 0), !is_zero(a) && !is_zero(b));
    case SL_OP_OR:
        return truth(!holds(a, 0) || !holds(b, 0), !is_zero(a) || !is_zero(b));
    case SL_OP_CHOOSE:
        return is_zero(a) ? c : holds(a, 0) ? join(b, c) : b;
    case SL_OP_DATA:
        return sl_data_range(node->data, a);
    case SL_OP_DATA_SLOPE:
        return is_point(a) ? at_corners(node, a, b) : SL_ANY_VALUE;
    case SL_OP_POW:
        return power(a, b);
    case SL_OP_MOD:
        return remainder_of(a, b, at_corners(node, a, b));
    case SL_OP_ATAN2:
        return holds(a, 0) && !is_point(a) && b.low <= 0 ? (sl_range){-M_PI, M_PI}
                                                         : at_corners(node, a, b);
    case SL_OP_SIN:
    case SL_OP_COS:
        return wave(a, node->operation == SL_OP_SIN ? M_PI / 2 : 0, at_corners(node, a, b));
    case SL_OP_TAN:
        return reaches(a, M_PI / 2, M_PI) ? SL_ANY_VALUE : at_corners(node, a, b);
    case SL_OP_SQUARE:
    case SL_OP_ABS:
    case SL_OP_COSH:
        return at_corners(node, magnitude(a), b);
    case SL_OP_NOISE:
        return by_slope(node, a, b, 3.75);
    case SL_OP_J0:
    case SL_OP_J1:
        return by_slope(node, a, (sl_range){0, 0}, 0.6);
    case SL_OP_Y0:
    case SL_OP_Y1: /* they rise at first */
        return a.high < 2  ? at_corners(node, a, b)
               : a.low > 1 ? by_slope(node, a, (sl_range){0, 0}, 0.9)
                           : SL_ANY_VALUE;
    case SL_OP_SQRT:
        return at_corners(node, (sl_range){sl_max(0, a.low), a.high}, b);
    default:
        return at_corners(node, a, b);
    }
}

static sl_range enclose(const sl_formula *formula, const sl_instruction *step,
                        const sl_range *variables, const sl_range *work) {
    const sl_node *node = &formula->nodes[step->node];
    return node->operation == SL_OP_CONSTANT ? (sl_range){node->value, node->value}
           : node->operation == SL_OP_VARIABLE
               ? variables[node->arguments[0]]
               : apply(node, work[step->sources[0]], work[step->sources[1]],
                       work[step->sources[2]]);
}

sl_range sl_formula_enclose(const sl_formula *formula, const sl_range *variables) {
    sl_range result = {0, 0};
    if (!formula)
        return result;
    sl_range work[formula->registers];
    memset(work, 0, sizeof work);
    for (const sl_instruction *step = formula->program; step < formula->program + formula->count;
         step++)
        result = work[step->target] = enclose(formula, step, variables, work);
    return result;
}

typedef enum { STILL, DRIFTS, SWITCHES } motion;

static bool is_switch(int operation) {
    return (operation >= SL_OP_LESS && operation <= SL_OP_OR) || operation == SL_OP_DATA ||
           (operation >= SL_OP_SIGN && operation <= SL_OP_CEIL);
}

/* What a choice, a minimum or a maximum passes over does not move it. */
static bool counts(int operation, int k, sl_range a, sl_range b) {
    if (operation == SL_OP_CHOOSE)
        return k == 0 || (k == 1 ? !is_zero(a) : holds(a, 0));
    const sl_range own = k ? b : a, other = k ? a : b;
    return operation == SL_OP_MIN   ? own.low < other.high
           : operation == SL_OP_MAX ? own.high > other.low
                                    : true;
}

bool sl_formula_is_still(const sl_formula *formula, const sl_range *variables, double time,
                         double share) {
    sl_range later[SL_FIRST_FIELD + SL_MAX_FIELDS], whole[formula->registers],
        rest[formula->registers];
    motion motions[formula->registers], result = STILL;
    memcpy(later, variables, sizeof later);
    memset(whole, 0, sizeof whole);
    memset(rest, 0, sizeof rest);
    later[SL_T].low = time;
    for (const sl_instruction *step = formula->program; step < formula->program + formula->count;
         step++) {
        const int operation = formula->nodes[step->node].operation;
        const sl_range all = enclose(formula, step, variables, whole),
                       left = enclose(formula, step, later, rest);
        result = operation == SL_OP_VARIABLE && step->depends == SL_ON_TIME ? DRIFTS : STILL;
        for (int k = 0; k < sl_operation_arity(operation); k++)
            if (motions[step->sources[k]] > result &&
                counts(operation, k, rest[step->sources[0]], rest[step->sources[1]]))
                result = motions[step->sources[k]];
        result = result == DRIFTS && is_switch(operation) ? SWITCHES : result;
        if (is_point(left) ||
            (result == DRIFTS && isfinite(all.high - all.low) &&
             left.high - left.low <= share * (all.high - all.low) && operation >= SL_OP_DIVIDE))
            result = STILL;
        whole[step->target] = all;
        rest[step->target] = left;
        motions[step->target] = result;
    }
    return result == STILL;
}
