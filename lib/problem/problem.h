/* A case bound to a mesh: its data at one time, and the operators that all its equations share. */
#ifndef SL_PROBLEM_PROBLEM_H
#define SL_PROBLEM_PROBLEM_H

#include "linear/nullspace.h"
#include "problem/amounts.h"
#include "problem/source_laws.h"
#include "problem/wind.h"
#include "space/stiffness.h"

typedef struct {
    const sl_case *spec;
    const sl_space *space;
    const sl_stiffness *stiffness;
    const sl_nullspace *pieces; /* of the mesh, and whether an outflow fixes their pressure */
    const double *inradius;     /* [triangle], ghosts too */
    sl_boundary *boundary;
    sl_prescribed sources;             /* one for each carried field */
    const sl_source_laws *source_laws; /* or NULL */
    bool has_laws;                     /* some source, flux or pressure depends on the fields */
    sl_amounts amounts;                /* set when a run starts or resumes */
    sl_wind *wind;                     /* or NULL */
} sl_problem;

/* The case and the space must outlive it. */
sl_problem *sl_problem_create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                              sl_error *error);

/* Brings the boundary's values and the sources to this time. */
bool sl_problem_update(sl_problem *problem, double time, sl_error *error);

/* Then sets what depends on the fields. For a solve, see sl_boundary_apply_laws. */
bool sl_problem_apply_laws(sl_problem *problem, const double *fields, bool for_solve,
                           sl_error *error);

/* Whether any of its data depend on the time. */
bool sl_problem_is_timed(const sl_problem *problem);

/* Refuses `conserve` where fluid crosses the boundary. `crossing_rate`, the greatest speed over a
 * triangle's size, tells what is rounding. */
bool sl_problem_check_closed(const sl_problem *problem, double crossing_rate, sl_error *error);

#endif
