/* The fields that travel along one set of paths, and what enters with them through the boundary. */
#ifndef SL_TRANSPORT_CARGO_H
#define SL_TRANSPORT_CARGO_H

#include "transport/walk.h"

enum { SL_INFLOW_TIMES = 4 };

/* The data on the whole mesh's open sides during one step. */
typedef struct {
    double step;
    int times; /* 1, or SL_INFLOW_TIMES that divide the step evenly */
    int unknowns;
    double *values; /* [time][unknown][boundary side][modes] */
    bool *given;    /* [unknown][boundary side]; where not, the value inside is taken */
    bool has_square;
    bool *square;    /* [boundary side] whether the velocity enters along the normal, with the speed
                        inside */
    bool *continued; /* [boundary side] whether the value is continued by the tendency */
    const double *tendency; /* [unknown] fields: the rate of change along a path */
} sl_inflow;

/* to = keep to + weight Pi[from(foot)], where Pi is the L2 projection. */
typedef struct {
    int count;
    const double *from[SL_MAX_CARRIED];
    double *to[SL_MAX_CARRIED];
    double keep, weight;
    const sl_inflow *inflow;    /* or NULL; with it, field f is of unknown f % inflow->unknowns */
    double arrival;             /* the time from the start of the step to the end of the paths */
    double age[SL_MAX_CARRIED]; /* the time from each field's own to the start of the step */
} sl_cargo;

/* For a path to `point` that came in through an open side, replaces values[f] by the boundary's.
 *
 * The path has spent only part of the step inside, so the plain boundary value would make every
 * scheme first order. It is taken at the place and time of crossing, and continued backwards with
 * the tendency. That is the tendency at the path's end: the one at the boundary itself would be
 * determined by nothing but its own last value. */
void sl_cargo_enter(const sl_cargo *cargo, const sl_space *space, const sl_walker *walker,
                    sl_location point, const sl_foot *foot, double *values);

/* Puts projections on one triangle in place. If `is_change`, they are given as the moments of what
 * changes, over the straight area. */
void sl_cargo_deliver(const sl_cargo *cargo, const sl_space *space, int t, bool is_change,
                      sl_projections given);

#endif
