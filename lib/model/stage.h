/* The parts of a step, which the files of this folder share. A function that fails with
 * transport->lost set has left the error to sl_model_step. */
#ifndef SL_MODEL_STAGE_H
#define SL_MODEL_STAGE_H

#include "model/model.h"

/* One implicit stage: q = r + a H(q), with r in model->right. */
typedef struct {
    int index;
    bool last;
    double time, a;
    double *tendency; /* receives H */
} sl_stage;

/* Leaves q and the pressure in the state. */
bool sl_stage_solve(sl_model *model, sl_state *state, const sl_stage *stage, sl_error *error);

/* Adds a (1 - expansion (theta - reference)) gravity to a velocity. */
void sl_add_buoyancy(const sl_model *model, const sl_state *state, double a, double *velocity);

/* Makes a velocity free of divergence on the dual grid. `potential`, the pressure times a, holds a
 * guess. Leaves the main-grid gradient of the potential in model->velocity. */
bool sl_project_velocity(sl_model *model, double *velocity, double *potential, sl_error *error);
double sl_dual_divergence_norm(sl_model *model);
/* The pressure and the tendency of a state, from its velocity and the forces. */
bool sl_find_pressure(sl_model *model, sl_state *state, sl_error *error);

/* A solve whose error names the field and the place. */
bool sl_model_solve(sl_model *model, sl_solver *solver, const sl_solve_request *request,
                    const char *name, double *x, int *most_iterations, sl_error *error);
/* Tells the solvers the implicit weight of this step. */
void sl_note_weight(sl_clock *clock, double typical);

bool sl_imex_step(sl_model *model, sl_state *state, sl_error *error);
bool sl_bdf_step(sl_model *model, sl_state *state, sl_error *error);

/* The velocity for SL_U, or the scalar: where it starts in a state, and its count of fields. */
typedef struct {
    size_t at;
    int fields;
    double *scale;
} sl_unknown;

static inline sl_unknown sl_unknown_of(const sl_model *model, sl_state *state, int quantity) {
    return quantity == SL_SCALAR ? (sl_unknown){model->scalar, 1, &state->clock.scalar_scale}
                                 : (sl_unknown){0, 2, &state->clock.velocity_scale};
}

bool sl_measure_rates(sl_model *model, const sl_state *state, sl_rates *rates, sl_error *error);
/* Widens the clock's scales by what the data can add in a step; with step 0, by the state itself.
 */
void sl_widen_scale(const sl_model *model, sl_state *state, double step);
/* Refuses a state that is not finite or has run away. */
bool sl_check_health(sl_model *model, const sl_state *state, sl_error *error);
/* Refuses `conserve` where fluid crosses the boundary. */
bool sl_check_closed(const sl_model *model, sl_error *error);
bool sl_apply_bounds(sl_model *model, sl_state *state, sl_error *error);

#endif
