/* Everything that a run carries from one step to the next, and so all that a checkpoint holds. */
#ifndef SL_TIME_STATE_H
#define SL_TIME_STATE_H

#include "control/choice.h"
#include "control/ledger.h"
#include "control/settling.h"
#include "newton/upwind.h"
#include "time/clock.h"

typedef struct {
    sl_clock clock;
    sl_control control;
    double weight;                    /* the implicit weight of the last step, */
    int repeats;                      /* and for how many steps it has held */
    double ceilings[SL_MAX_UNKNOWNS]; /* how large each unknown may be, given the data so far */
    bool amounts[SL_MAX_UNKNOWNS]; /* whose first values were not negative; see problem/amounts.h */
    bool lacks_gauges;             /* it was loaded from an earlier format, and they begin anew */
    sl_gauge gauges[SL_MAX_UNKNOWNS];
    sl_settling settling[SL_MAX_UNKNOWNS];
    sl_ledger ledger;
    int blind_steps;   /* fixed ones that passed over a change of the data, */
    double blind_time; /* and the start of the first */
    double change;     /* the relative rate of change in the last step, */
    double to_come;    /* and the change that is still to come */

    sl_multipliers multipliers;
    bool goes_on_averaging; /* its averages are older than its start */

    int field_count;
    double *fields; /* those of a snapshot, then the arrays below */
    double *
        past; /* [level - 1][carried field]: earlier states, carried along the paths to this time */
    double *tendency;          /* [carried field]: the rate of change along a path */
    double *pressure_gradient; /* on the main grid */
    double *pressure_change;   /* [stage]: what it was in the last step, for the next guess */
    sl_anchor anchor;          /* its fields come last, and only under upwind */
} sl_state;

sl_state sl_state_create(sl_pool *pool, const sl_space *space, const sl_case *spec);
/* Gives `to` the numbers of `from`, and leaves it its own arrays. */
void sl_state_copy_numbers(const sl_state *from, sl_state *to);

/* Level 0 is the present, and level j the state of j steps ago. */
static inline double *sl_state_level(const sl_state *state, const sl_space *space,
                                     const sl_case *spec, int j) {
    return j ? state->past + sl_at(space, (j - 1) * spec->carried, 0) : state->fields;
}

#endif
