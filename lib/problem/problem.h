/* A case bound to a mesh: its data at one time, and the operators that all its equations share. */
#ifndef SL_PROBLEM_PROBLEM_H
#define SL_PROBLEM_PROBLEM_H

#include "linear/nullspace.h"
#include "problem/amounts.h"
#include "problem/lumps.h"
#include "problem/source_laws.h"
#include "problem/wind.h"
#include "space/stiffness.h"

typedef struct {
    const sl_case *spec;
    const sl_space *space;
    const sl_stiffness *stiffness;
    const sl_nullspace *pieces; /* of the mesh, and whether an outflow fixes their pressure */
    const sl_nullspace *bodies; /* the same, but that the face of a solid does not part them */
    const int *across;          /* see sl_cut_at_faces */
    double diffusivities[SL_MAX_UNKNOWNS]; /* typical ones, in the last state whose rates were
                                              measured */
    const sl_formula **material_slopes;
    const double *inradius; /* [triangle], ghosts too */
    sl_boundary *boundary;
    sl_lumps *lumps;
    sl_prescribed sources; /* one for each carried field */
    sl_law_book book;      /* its slopes are NULL if no source depends on a field */
    /* Each is NULL if there are none. The scalars are those with a law in a source or on a wall. */
    sl_source_laws *velocity_laws, *scalar_laws;
    bool has_laws;      /* some source, flux or pressure depends on the fields */
    sl_amounts amounts; /* set when a run starts or resumes */
    sl_wind *wind;      /* or NULL */
} sl_problem;

/* The case and the space must outlive it. */
sl_problem *sl_problem_create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                              sl_error *error);

/* Sets its amounts, given which unknowns are not negative at the start. */
bool sl_problem_find_amounts(sl_problem *problem, const bool *are_positive, double start,
                             sl_error *error);

static inline double sl_typical_of(const sl_problem *problem, const sl_unknown *unknown) {
    return problem->diffusivities[unknown - problem->spec->unknowns];
}

static inline double sl_typical_viscosity(const sl_problem *problem) {
    return problem->spec->has_flow ? problem->diffusivities[0] : 0;
}

/* The derivatives of an unknown's diffusivity in the fluid or a solid, by each variable that is a
 * field or the shear rate; and after those, that of the solid's source. */
static inline const sl_formula **
sl_material_slopes(const sl_problem *problem, const sl_unknown *unknown, const sl_solid *solid) {
    const sl_case *spec = problem->spec;
    return problem->material_slopes +
           (solid ? spec->unknown_count + (solid - spec->solids) : unknown - spec->unknowns) *
               (spec->field_count + 1);
}

/* Whether a formula of its diffusivity, or of a solid's source, uses that variable; or with -1, any
 * field. */
bool sl_material_uses(const sl_case *spec, const sl_unknown *unknown, int variable);

/* Brings the boundary's values and the sources to this time. */
bool sl_problem_update(sl_problem *problem, double time, sl_error *error);

/* Then sets what depends on the fields; or only the sources of some laws, which may be NULL. */
bool sl_problem_apply_laws(sl_problem *problem, const double *fields, sl_error *error);
bool sl_problem_apply_sources(sl_source_laws *laws, const double *fields, sl_error *error);

/* Whether a scalar's law passes through a pole on the straight way from one state to the other. */
bool sl_problem_meets_pole(const sl_problem *problem, const double *from, const double *to);

/* Whether an unknown's source or one of its wall fluxes uses that variable; or with -1, any field.
 */
bool sl_problem_has_law(const sl_problem *problem, const sl_unknown *unknown, int variable);

/* Whether any of its data depend on the time. */
bool sl_problem_is_timed(const sl_problem *problem);

/* Refuses `conserve` where fluid crosses the boundary. `crossing_rate`, the greatest speed over a
 * triangle's size, tells what is rounding. */
bool sl_problem_check_closed(const sl_problem *problem, double crossing_rate, sl_error *error);

/* The `across` of the boundary's mesh, but SL_NO_SIDE between solid and fluid. */
int *sl_cut_at_faces(sl_pool *pool, const sl_boundary *boundary);

#endif
