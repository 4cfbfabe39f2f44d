/* Single numbers that are solved for with the flow: the pressure that a resistance adds to an
 * opening, and the force that holds a bulk velocity.
 *
 * Each is a multiplier m. It adds m c to the momentum's residual, and has the equation
 * c . v - m / resistance = target. For an opening, c . v is the volume that leaves; for a bulk
 * velocity it is the momentum along a periodic direction, and the force is -m. */
#ifndef SL_PROBLEM_LUMPS_H
#define SL_PROBLEM_LUMPS_H

#include "problem/boundary.h"

enum { SL_MAX_LUMPS = 32 };

typedef struct {
    int section;         /* of the case's boundaries, or -1 for a bulk velocity */
    sl_vec direction;    /* of that */
    double ease, target; /* the first is 1 / resistance */
    double *load;        /* c, two fields */
} sl_lump;

typedef struct {
    double values[SL_MAX_LUMPS], changes[SL_MAX_LUMPS]; /* the second in the last step */
} sl_multipliers;

typedef struct {
    sl_boundary *boundary;
    int count, resistances; /* those come first */
    bool resist_all;        /* no fluid leaves but through them */
    sl_lump list[SL_MAX_LUMPS];
    sl_multipliers now;
} sl_lumps;

sl_lumps *sl_lumps_create(sl_pool *pool, sl_boundary *boundary, sl_error *error);

/* Takes these multipliers, and raises the openings' pressures by them. */
void sl_lumps_set(sl_lumps *lumps, const sl_multipliers *multipliers);

/* c . v of lump j. */
double sl_lump_of(const sl_lumps *lumps, int j, const double *velocity);

/* Those that the resistances have at this velocity. */
sl_multipliers sl_lumps_follow(const sl_lumps *lumps, const double *velocity);

sl_vec sl_bulk_force(const sl_lumps *lumps, const sl_multipliers *multipliers);

#endif
