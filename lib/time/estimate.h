/* Estimates of a step's errors, each the root of a mean square over the domain relative to the
 * unknown's scale, for the unknown where that is greatest.
 *
 * In time, the error of order k is the k-th difference along the paths: the new state less the
 * extrapolation of k carried levels. For fluid that turns at the rate omega it is (omega dt)^k, and
 * about the error that the scheme makes while the fluid turns by a few radians. Over a longer turn
 * it adds up, as far as diffusion and the flow through the domain have not taken it away. It is
 * taken from the lowest modes, since the higher ones hold the error of the mesh, which no step
 * removes.
 *
 * In space, the error is told by the jumps across the edges. */
#ifndef SL_TIME_ESTIMATE_H
#define SL_TIME_ESTIMATE_H

#include "space/jumps.h"
#include "time/step.h"

typedef struct {
    double size;
    int unknown, triangle; /* the whole mesh's triangle that adds the most */
} sl_error_estimate;

typedef struct {
    /* [order]: in time, for equal steps of the size just taken. Infinite where it is not known. */
    sl_error_estimate orders[SL_MAX_LEVELS + 1];
    sl_error_estimate time, space; /* of the step as it was taken */
    double change;                 /* the relative rate of change at fixed points */
    double turn, turned;           /* omega dt, and its sum as far as the fluid remembers */
    double noise;  /* what the mesh alone can add to the error in time, when the step changes */
    double memory; /* the turn that it can remember */
} sl_estimates;

/* The control takes no credit for viscosity that damps an error within a few radians, but a warning
 * does. */
static inline sl_error_estimate sl_lasting_error(const sl_estimates *estimates) {
    sl_error_estimate error = estimates->time;
    if (error.unknown >= 0)
        error.size = sl_max(0, error.size - estimates->noise) *
                     sl_max(0.1, sl_min(1, estimates->memory / 4));
    return error;
}

/* How many times the error of a short turn has added up. It is bounded so that it costs at most
 * three times the steps, since a flow that turns for so long is chaotic as a rule. */
static inline double sl_accumulation(double turned, int order) {
    return sl_min(sl_max(1, turned / 4), pow(3, order));
}

/* What a scheme leaves to estimate its error from. */
typedef struct {
    int levels;                           /* 0 for an IMEX step */
    const double *carried[SL_MAX_LEVELS]; /* W~_j; or the last stage's tendency */
} sl_step_trail;

typedef struct {
    const sl_problem *problem;
    const sl_signals *signals;
    sl_jump_meter meter;
    double *weights;    /* [triangle] its share of the domain, or 0 beside a singularity */
    double *jumps;      /* [triangle] */
    double *terms;      /* [3][triangle] work */
    double *difference; /* of an unknown over the step */
} sl_estimator;

sl_estimator sl_estimator_create(sl_pool *pool, const sl_problem *problem,
                                 const sl_signals *signals);

/* The next state must have its spreads. Without a trail, only the error in space is estimated. */
sl_estimates sl_estimate(const sl_estimator *estimator, const sl_attempt *step,
                         const sl_step_trail *trail);

#endif
