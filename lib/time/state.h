/* Everything that a run carries from one step to the next, and so all that a checkpoint holds. */
#ifndef SL_TIME_STATE_H
#define SL_TIME_STATE_H

#include "case/case.h"
#include "time/clock.h"
#include "time/control_state.h"
#include "time/scales.h"

/* An estimated error over the run so far, and the step that added the most to it. */
typedef struct {
    double integral; /* over time */
    double weight, time;
    int unknown, triangle;
} sl_error_record;

typedef struct {
    sl_clock clock;
    sl_control control;
    double weight;                    /* the implicit weight of the last step, */
    int repeats;                      /* and for how many steps it has held */
    double ceilings[SL_MAX_UNKNOWNS]; /* how large each unknown may be, given the data so far */
    sl_spread spreads[SL_MAX_UNKNOWNS];
    sl_error_record time_error, space_error;
    int blind_steps;   /* fixed ones that passed over a change of the data, */
    double blind_time; /* and the start of the first */
    double turned;     /* see sl_estimates */
    double change;     /* the relative rate of change in the last step */

    int field_count;
    double *fields; /* those of a snapshot, then the arrays below */
    double *
        past; /* [level - 1][carried field]: earlier states, carried along the paths to this time */
    double *tendency;          /* [carried field]: the rate of change along a path */
    double *pressure_gradient; /* on the main grid */
    double *pressure_change;   /* [stage]: what it was in the last step, for the next guess */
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
