/* The sets of fields that must be solved for together, because each acts on the others. A set
 * depends only on those before it. So a passive scalar has small blocks of its own. */
#ifndef SL_NEWTON_COUPLED_H
#define SL_NEWTON_COUPLED_H

#include "problem/problem.h"

/* The fields keep the order of a state. So with the flow, slots 0 and 1 are u and v, and the last
 * is the pressure. */
typedef struct {
    int count, carried;
    int fields[SL_MAX_FIELDS];
    int slots[SL_MAX_FIELDS]; /* of each field of a state, or -1 */
    bool has_flow;
    bool is_linear; /* in its own fields; set by sl_coupled_find */
} sl_coupled;

/* Returns their count. */
int sl_coupled_find(const sl_problem *problem, sl_coupled sets[SL_MAX_UNKNOWNS]);

sl_coupled sl_coupled_all(const sl_case *spec);

static inline bool sl_coupled_has(const sl_coupled *set, const sl_unknown *unknown) {
    return set->slots[unknown->field] >= 0;
}

#endif
