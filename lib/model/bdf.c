/* The backward differentiation formula along the paths. W_0 is the present state, and W_j that of
 * j steps ago, carried along the paths to the present.
 *
 *   feet:       X = x - dt u(X),  with u = sum mean_j W_j  (Adams-Bashforth along a path)
 *   transport:  W~_j = Pi W_j(X),  r = sum past_j W~_j
 *   implicit:   q = r + a H(q)
 *
 * The next step has the levels q, W~_0, W~_1, ... Unlike the paper's stages, this has its full
 * order in an unsteady flow, and a uniform drift does not change it. */
#include "model/stage.h"

#include "space/field.h"

static const double *level(const sl_model *model, const sl_state *state, int j) {
    return j ? state->past + sl_at(model->space, (j - 1) * model->problem->unknowns, 0)
             : state->fields;
}

/* Beside a singularity the velocity is not smooth along a path, and extrapolating it makes the
 * corner flicker. So the present velocity is taken there. */
static void calm_singularities(sl_model *model, const sl_state *state) {
    const sl_space *space = model->space;
    for (int t = 0; model->transport->singularity_count && t < space->triangles; t++)
        for (int d = 0;
             d < 2 && sl_is_beside_singularity(model->transport, model->report.plan.step, t); d++)
            space->kernels->combine((size_t)space->stride, 1, state->fields + sl_at(space, d, t), 0,
                                    model->velocity + sl_at(space, d, t));
}

static bool find_feet(sl_model *model, const sl_state *state, const sl_multistep_weights *weights,
                      sl_error *error) {
    const double step = model->report.plan.step, most_parts = 1000;
    sl_profile_enter(model->profile, SL_FEET);
    if (model->wind) {
        /* One part keeps the order plain to see; a step that turns the fluid far needs many. */
        const double turn = step * model->report.rates.deformation,
                     parts = turn <= 1.25 ? 1 : ceil(sl_min(most_parts, 4 * turn));
        return sl_wind_trace(model->wind, model->transport, state->clock.time, step, (int)parts,
                             model->paths, error);
    }
    for (int j = 0; j < state->clock.levels; j++)
        sl_field_combine(model->space, 2, weights->mean[j], level(model, state, j), j > 0,
                         model->velocity);
    calm_singularities(model, state);
    return sl_transport_find_feet(model->transport, model->velocity, step, model->paths);
}

static bool transport(sl_model *model, const sl_state *state, const sl_multistep_weights *weights) {
    const sl_space *space = model->space;
    const int unknowns = model->problem->unknowns, levels = (int)state->clock.levels;
    sl_cargo cargo = {.count = levels * unknowns,
                      .weight = 1,
                      .inflow = &model->inflow,
                      .arrival = model->report.plan.step};
    for (int f = 0; f < cargo.count; f++) {
        cargo.from[f] = level(model, state, f / unknowns) + sl_at(space, f % unknowns, 0);
        cargo.to[f] = model->carried + sl_at(space, f, 0);
        cargo.age[f] = state->clock.ages[f / unknowns];
    }
    sl_profile_enter(model->profile, SL_TRANSPORT);
    if (!sl_transport_carry(model->transport, model->paths, &cargo))
        return false;
    for (int j = 0; j < levels; j++) {
        double *carried = model->carried + sl_at(space, j * unknowns, 0);
        if (model->problem->numerics.conserve)
            sl_limiter_restore(&model->limiter,
                               sl_field_integral(space, level(model, state, j) + model->scalar),
                               carried + model->scalar);
        sl_field_combine(space, unknowns, weights->past[j], carried, j > 0, model->right);
    }
    return true;
}

bool sl_bdf_step(sl_model *model, sl_state *state, sl_error *error) {
    const sl_step_plan plan = model->report.plan;
    const sl_multistep_weights weights =
        sl_multistep((int)state->clock.levels, state->clock.ages, plan.step);
    if (!find_feet(model, state, &weights, error) || !transport(model, state, &weights))
        return false;
    sl_note_weight(&state->clock, weights.implicit);
    if (!sl_stage_solve(model, state,
                        &(sl_stage){0, true, plan.arrival, weights.implicit, state->tendency},
                        error))
        return false;
    sl_field_copy(model->space, (model->problem->time.scheme->order - 1) * model->problem->unknowns,
                  model->carried, state->past);
    return true;
}
