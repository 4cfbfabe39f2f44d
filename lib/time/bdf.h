/* The backward differentiation formula along the paths. Unlike the paper's stages it has its full
 * order in an unsteady flow, and a uniform drift does not change it. */
#ifndef SL_TIME_BDF_H
#define SL_TIME_BDF_H

#include "time/measure.h"
#include "time/trajectories.h"
#include "transport/transport.h"

typedef struct {
    const sl_problem *problem;
    sl_trajectories trajectories; /* in a wind */
    double *velocity;             /* u, in a flow; r takes its place once the feet are found */
    sl_vec *paths;                /* X - x */
    double *oldest;               /* the carried level that the next state has no room for */
    double *right;                /* r */
    double *guess;                /* of q */
} sl_bdf;

sl_bdf *sl_bdf_create(sl_pool *pool, const sl_problem *problem, sl_transport *transport,
                      sl_error *error);
bool sl_bdf_step(sl_bdf *bdf, const sl_attempt *step, sl_error *error);

sl_step_trail sl_bdf_trail(const sl_bdf *bdf, const sl_attempt *step);

#endif
