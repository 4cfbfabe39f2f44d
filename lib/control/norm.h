/* What a step's error is: docs/steps.md, "The norm".
 *
 * For a part that turns at the rate omega, the difference of order k over its scale is
 * (omega dt)^k, and the step adds omega dt / (k + 1) times that to its error. */
#ifndef SL_CONTROL_NORM_H
#define SL_CONTROL_NORM_H

#include "control/reading.h"

/* What is remembered of one unknown. */
typedef struct {
    sl_vec first, origin;   /* its first mean; and that, drawn after the mean as errors fade */
    double sizes[SL_PARTS]; /* half the mean's way from the origin, and the spread, as recalled */
    double span;            /* the greatest of those so far */
    double scale[SL_PARTS]; /* what the errors were last measured against */
    double roughness;       /* the greatest jumps so far of an idle velocity, at fixed points */
    double reach;           /* how far the longest first attempt moved it */
    double turn[SL_PARTS];  /* radians, over which errors have added up and not yet faded */
    double change;          /* in the last step, at fixed points, over its scale */
    bool amplifies;         /* its source has been seen to rise with it */
} sl_gauge;

/* A relative error, and where it is greatest. */
typedef struct {
    double size;
    int unknown;  /* or -1 for the data */
    int triangle; /* of the whole mesh, or -1 for the mean */
} sl_estimate;

typedef struct {
    /* [order]: what is compared with the accuracy. Infinite where it is not known. */
    sl_estimate orders[SL_MAX_LEVELS + 1];
    bool by_mesh; /* the error of the step's order is held to the mesh's, not to the accuracy */
    sl_estimate space;
    double change;    /* the rate at fixed points, as the history gives it */
    double turn;      /* omega dt, of the part that moves most */
    double flow_turn; /* that of a velocity, beyond what its jumps explain */
    /* For each part: what the step adds to its error, and the share of that error that is left. */
    double added[SL_MAX_UNKNOWNS][SL_PARTS], kept[SL_MAX_UNKNOWNS][SL_PARTS];
} sl_estimates;

void sl_gauges_start(const sl_reading *reading, sl_gauge *gauges);

/* Before a first attempt is weighed. An unknown that starts from nothing has no scale but this. */
void sl_gauges_note_reach(const sl_reading *reading, sl_gauge *gauges);

/* Brings the gauges past the step. `is_starting` while its order builds up. */
sl_estimates sl_weigh(const sl_reading *reading, double accuracy, bool is_starting,
                      sl_gauge *gauges);

/* What the jumps, and the history's rate of change, are measured against. */
double sl_space_scale(const sl_unknown_reading *now, const sl_gauge *gauge);
double sl_change_scale(const sl_unknown_reading *now, const sl_gauge *gauge);

/* Of a part's scale, in one step. It is less than the accuracy where errors have long added up. */
double sl_wanted_error(const sl_gauge *gauge, int part, double accuracy);

#endif
