#include "case/poles.h"

#include "base/limits.h"
#include "case/enclosure.h"
#include "case/program.h"

enum { VARIABLES = SL_FIRST_FIELD + SL_MAX_FIELDS, HALVINGS = 40 };

/* Times the values at both ends. An enclosure is also infinite round a guarded 0 / 0. */
#define PEAK 1e6

bool sl_formula_may_have_pole(const sl_formula *formula) {
    if (!sl_formula_uses_fields(formula))
        return false;
    int depends[formula->registers];
    for (const sl_instruction *step = formula->program; step < formula->program + formula->count;
         step++) {
        const sl_node *node = &formula->nodes[step->node];
        const bool divides = node->operation == SL_OP_DIVIDE,
                   may = divides || node->operation == SL_OP_TAN ||
                         (node->operation == SL_OP_POW &&
                          !(formula->nodes[node->arguments[1]].value > 0));
        if (may && depends[step->sources[divides]] & SL_ON_FIELDS)
            return true;
        depends[step->target] = step->depends;
    }
    return false;
}

typedef struct {
    const sl_formula *formula;
    int variables;
    const double *const *from, *const *to;
} way;

/* Of the points from `first` to before `end`, between two shares of their way. */
static sl_range enclose(const way *w, int first, int end, double early, double late) {
    sl_range box[VARIABLES];
    for (int v = 0; v < w->variables; v++) {
        box[v] = SL_EMPTY_RANGE;
        for (int q = first; q < end; q++) {
            const double span = w->to[v][q] - w->from[v][q];
            box[v] = sl_range_with(sl_range_with(box[v], w->from[v][q] + early * span),
                                   w->from[v][q] + late * span);
        }
    }
    return sl_formula_enclose(w->formula, box);
}

static bool is_bounded(sl_range range) {
    return isfinite(range.high - range.low);
}

static bool meets_pole_at(const way *w, int q) {
    double early = 0, late = 1;
    if (is_bounded(enclose(w, q, q + 1, early, late)))
        return false;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (early + late) / 2;
        *(is_bounded(enclose(w, q, q + 1, early, middle)) ? &early : &late) = middle;
    }
    const double near = sl_max(fabs(enclose(w, q, q + 1, early, early).low),
                               fabs(enclose(w, q, q + 1, late, late).low));
    return early > 0 && near > PEAK * sl_max(fabs(enclose(w, q, q + 1, 0, 0).low),
                                             fabs(enclose(w, q, q + 1, 1, 1).low));
}

bool sl_formula_meets_pole(const sl_formula *formula, int variables, int count,
                           const double *const *from, const double *const *to) {
    const way w = {formula, variables, from, to};
    if (!sl_formula_may_have_pole(formula) || is_bounded(enclose(&w, 0, count, 0, 1)))
        return false;
    for (int q = 0; q < count; q++)
        if (meets_pole_at(&w, q))
            return true;
    return false;
}
