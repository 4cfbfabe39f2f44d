/* Everything that a run carries from one step to the next, and so all that a checkpoint holds. */
#ifndef SL_MODEL_STATE_H
#define SL_MODEL_STATE_H

#include "case/case.h"

/* All doubles, so that one table can store them; the counts are whole. */
typedef struct {
    double time, start, steps;
    double last_step;
    double wanted_step;         /* from dt, steps or cfl */
    double levels;              /* states that the multistep formula can use */
    double ages[SL_MAX_LEVELS]; /* of each */
    double typical,
        repeats; /* the implicit weight of the last step, and for how many it has held */
    double velocity_scale, scalar_scale; /* how large they may be, given the data so far */
    double change;                       /* the relative rate of change in the last step */
} sl_clock;

typedef struct {
    sl_clock clock;
    int field_count;
    double *fields; /* the unknowns, then the pressure, then the arrays below */
    double *past;   /* [level - 1][unknown]: earlier states, carried along the paths to this time */
    double *tendency;          /* [unknown]: the rate of change along a path */
    double *pressure_gradient; /* on the main grid */
    double *pressure_change;   /* [stage]: what it was in the last step, for the next guess */
} sl_state;

sl_state sl_state_create(sl_pool *pool, const sl_space *space, const sl_case *problem);

#endif
