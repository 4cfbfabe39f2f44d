/* The implicit part of a stage, q = r + a H(q): add the sources, diffuse each scalar, and then
 * solve for the velocity and the pressure. */
#ifndef SL_PHYSICS_STAGE_H
#define SL_PHYSICS_STAGE_H

#include "physics/coupling.h"
#include "physics/limiter.h"
#include "physics/reaction.h"
#include "physics/responses.h"
#include "physics/splitting.h"
#include "physics/stokes.h"

typedef struct {
    sl_problem *problem;
    sl_profile *profile;
    sl_solver_context solvers;
    sl_diffusion diffusion[SL_MAX_UNKNOWNS];
    sl_limiter limiter;
    sl_reaction reaction;
    sl_coupling coupling;
    const sl_projection *projection; /* these two with a flow */
    sl_splitting splitting;
    sl_responses responses;
    sl_stokes *stokes; /* with viscosity, under the bdf schemes */
} sl_physics;

sl_physics *sl_physics_create(sl_pool *pool, sl_problem *problem, sl_profile *profile,
                              sl_error *error);

/* Leaves the problem's data at the stage's time. */
bool sl_stage_solve(sl_physics *physics, const sl_stage *stage, sl_solve_tally *tally,
                    sl_error *error);

#endif
