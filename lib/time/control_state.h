/* What the choice of the step remembers. control.h has its functions. */
#ifndef SL_TIME_CONTROL_STATE_H
#define SL_TIME_CONTROL_STATE_H

#include <stdbool.h>

/* What can bound a step. */
typedef enum {
    SL_BY_START,
    SL_BY_ACCURACY,
    SL_BY_MESH,
    SL_BY_DATA,
    SL_BY_CFL,
    SL_BY_DT_MAX,
    SL_BY_SNAPSHOTS,
    SL_BY_DURATION,
    SL_BY_BUOYANCY,
    SL_BY_DEFORMATION,
    SL_BY_STABILITY,
    SL_BY_FAILURE,
    SL_BOUNDS
} sl_bound;

/* A step just past the limit of stability passes the test of accuracy, since the control holds the
 * growing mode at that level, and the flow would never settle. It shows as an estimate that rises
 * while the flow itself stays as it is. */
typedef struct {
    double calm;        /* the least estimate at this step and order, or 0 */
    double drift;       /* how far the flow has changed since then*/
    int alarms;         /* steps in a row with a much larger estimate */
    double limit;       /* on the step, or 0 */
    int cuts;           /* of it */
    double limit_drift; /* likewise, since it was set */
} sl_stability;

typedef struct {
    double wanted; /* the step, before it is fitted to the snapshots */
    int order;
    int age;         /* steps since the start, or since the data jumped */
    double accurate; /* the step that the last estimate allows */
    double least;    /* of the steps allowed while the step has been held, */
    int held;        /* for so many steps, */
    int patience;    /* out of those that it takes to grow */
    int order_votes; /* steps in a row that have spoken for a higher order, or if negative a lower
                        one */
    sl_stability stability;
    bool grew;      /* at its last change */
    bool impulsive; /* the initial velocity did not fit the boundary */
    int bound;      /* an sl_bound */
    int settling;   /* steps for which a leap towards the steady state still spoils the estimates */
    int bounded_steps[SL_BOUNDS], retaken;
} sl_control;

#endif
