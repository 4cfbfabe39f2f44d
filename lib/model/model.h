/* A case on a space: its operators, solvers and work arrays, and the step that advances a state. */
#ifndef SL_MODEL_MODEL_H
#define SL_MODEL_MODEL_H

#include "base/profile.h"
#include "model/clock.h"
#include "physics/limiter.h"
#include "problem/inflow.h"
#include "problem/wind.h"
#include "space/dual.h"

/* What the last step did. */
typedef struct {
    sl_step_plan plan;
    sl_rates rates;
    int pressure_iterations, diffusion_iterations; /* the most in one solve */
    double divergence;                             /* L2 norm, of the last stage on the dual grid */
    bool blames_field;                             /* it failed in the numbers, not in the case */
    bool diverged;
} sl_step_report;

typedef struct {
    const sl_case *problem;
    const sl_space *space;
    sl_profile *profile;
    size_t scalar, pressure; /* where those fields start in a state */
    /* Whether diffusion sees the last pressure gradient and the buoyancy. Walls that fix the
     * velocity need that; without them the paper's schemes keep the paper's order of steps. */
    bool incremental;

    sl_boundary *boundary;
    sl_inflow inflow;
    sl_transport *transport;
    sl_wind *wind; /* or NULL */
    sl_prescribed sources;
    sl_limiter limiter;
    sl_stiffness *stiffness;
    sl_dual_grid *grid;
    sl_nullspace *pieces;
    sl_system viscous, diffusive;
    sl_solver_context solvers;
    sl_solver *viscous_solver, *diffusive_solver, *pressure_solver;

    double *inradius, *inverse_area; /* [triangle] */
    double *previous;                /* the state's fields before the step */
    double *right;                   /* [unknown]: r, what transport gives a stage */
    double *carried;                 /* [level or stage][unknown] */
    double *velocity; /* work: what moves the paths, or a gradient on the main grid */
    double *moments;  /* work: a right-hand side of up to two fields */
    sl_dual_vector dual_velocity, dual_gradient;
    sl_vec *paths, *path_velocities; /* the second is [stage] */
    sl_step_report report;
} sl_model;

/* The case, the space and the profile must outlive the model. */
sl_model *sl_model_create(sl_pool *pool, const sl_space *space, const sl_case *problem,
                          sl_profile *profile, sl_error *error);

/* Completes a state whose unknowns hold the initial data. */
bool sl_model_start(sl_model *model, sl_state *state, double time, sl_error *error);

/* Warns of what is likely to be a mistake. The boundary must have its values. */
void sl_model_advise(const sl_model *model, const sl_error *error);

/* After a failure the state's unknowns, pressure and clock are those from before, but it cannot be
 * advanced. */
bool sl_model_step(sl_model *model, sl_state *state, sl_error *error);

#endif
