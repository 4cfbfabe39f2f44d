/* Which step and order come next: docs/steps.md, "The choice".
 *
 * The error of the last step proposes one, and a list of limits may shorten it. The step shrinks at
 * once, but grows only by a good share and after some steps, since each new one needs new factors.
 */
#ifndef SL_CONTROL_CHOICE_H
#define SL_CONTROL_CHOICE_H

#include "case/case.h"
#include "control/norm.h"

/* What can bound a step. */
typedef enum {
    SL_BY_START,
    SL_BY_ACCURACY,
    SL_BY_DATA,
    SL_BY_CFL,
    SL_BY_BUOYANCY,
    SL_BY_DEFORMATION,
    SL_BY_STABILITY,
    SL_BY_DT_MAX,
    SL_BY_SNAPSHOTS,
    SL_BY_DURATION,
    SL_BY_FAILURE,
    SL_BY_MESH, /* in the summary, for some of those by accuracy */
    SL_BOUNDS
} sl_bound;

typedef struct {
    double wanted;            /* the step, before it is fitted to the snapshots */
    double proposal;          /* of the last error */
    double usual;             /* the step that the flow alone would take */
    int bound;                /* an sl_bound */
    int age;                  /* steps since the start, or since the data jumped */
    int held;                 /* steps in a row that could have been longer, */
    int patience;             /* and how many it takes */
    int spare;                /* steps in a row that could have been slightly longer */
    bool grew;                /* at its last change */
    int drop;                 /* of the order, below the scheme's */
    int votes;                /* steps in a row for a higher order, or if negative a lower one */
    double stable;            /* the limit of stability, or 0 */
    double sketch[SL_SKETCH]; /* of the last step */
    int zigzags;              /* steps that did, less those that did not */
    int stalls;     /* steps in a row whose error asked for one shorter than the clock can tell */
    bool impulsive; /* the initial velocity did not fit the boundary */
    /* For the summary. The culprit is where most of the errors that bounded a step were. */
    int bounded[SL_BOUNDS], retaken;
    int culprit, culprit_lead, place, place_lead;
} sl_control;

/* What the choice is made from. */
typedef struct {
    const sl_timing *timing;
    bool has_wind;
    double start, time;
    double last_step;
    int levels; /* that a multistep formula can use */
    sl_rates rates;
    double data_step;     /* the longest that follows the data */
    bool at_fixed_points; /* the steps are implicit, and follow no path */
} sl_situation;

/* The step that dt or steps asks for, or 0. */
double sl_nominal_step(const sl_timing *timing, double start);

/* Before a step: the longest that it may become, for which `data_step` must hold; then the step. */
double sl_control_horizon(const sl_control *control, const sl_situation *now);
void sl_control_choose(sl_control *control, const sl_situation *now);
int sl_control_order(const sl_control *control, const sl_situation *now);
/* Whether the order is still building up. */
bool sl_control_is_starting(const sl_control *control, const sl_timing *timing);
/* How much of the pressure that a step finds is believed; see sl_stage. The levels hold the
 * divergence of their own steps, so the longest of those counts too. */
double sl_control_pressure_share(const sl_control *control, double step, double longest_before);

/* After an attempt, counted from 1. Each is true if it is to be made again, shorter. */
bool sl_control_retries(sl_control *control, const sl_situation *now, double step, int attempt);
bool sl_control_rejects(sl_control *control, const sl_situation *now, double step,
                        const sl_estimates *estimates, int attempt);
/* After a step that stands. */
void sl_control_learn(sl_control *control, const sl_situation *now, const sl_reading *reading,
                      const sl_estimates *estimates);

/* The frequency of gravity waves, as far as drag and viscosity leave any. */
double sl_wave_rate(const sl_rates *r);

#endif
