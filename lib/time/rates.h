/* How fast things happen in a state, which bounds the step. */
#ifndef SL_TIME_RATES_H
#define SL_TIME_RATES_H

#include "problem/problem.h"

/* The first three are the greatest over the triangles. */
typedef struct {
    double courant;          /* speed over the diameter of the incircle */
    double deformation;      /* the norm of the mean velocity gradient */
    double buoyancy;         /* the frequency of gravity waves */
    double mean_deformation; /* over the domain, so that a thin layer hardly counts */
    double sources,
        drag; /* of those that depend on the fields; the second is the least on the velocity */
} sl_rates;

/* Brings the boundary and the wind to this time. */
bool sl_measure_rates(const sl_problem *problem, const double *fields, double time, sl_rates *rates,
                      sl_error *error);

#endif
