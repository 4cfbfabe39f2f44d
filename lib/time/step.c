#include "time/step.h"

#include "time/health.h"

#define CALM                                                                                       \
    1e-6 /* of the fields, as the change in a step: floats then round off a share of it that shows \
          */

void sl_note_weight(sl_state *next, double typical) {
    next->repeats = typical == next->weight ? next->repeats + 1 : 0;
    next->weight = typical;
}

bool sl_solve_implicit(const sl_attempt *step, int index, double time, double a, const double *r,
                       const double *guess, const double *before, double *tendency,
                       sl_error *error) {
    const sl_problem *problem = step->physics->problem;
    const double last_step = step->now->clock.last_step;
    sl_state *next = step->next;
    /* What has lasted will last on, unless the order has yet to rise. */
    const bool rises = !problem->spec->time.scheme->stages &&
                       step->now->clock.levels < problem->spec->time.scheme->order;
    sl_stage stage = {
        .time = time,
        .weight = {a, next->weight, rises ? 0 : 6.0 * next->repeats,
                   step->now->change * last_step < CALM},
        .order = step->order,
        .last = index + 1 >= problem->spec->time.scheme->stages,
        .right = r,
        .guess = guess,
        .before = before,
        .wave_rate = sl_wave_rate(&step->rates),
        .fields = next->fields,
        .tendency = tendency,
        .last_velocity = step->now->fields,
        .pressure_gradient = next->pressure_gradient,
        .pressure_change =
            next->pressure_change + (problem->spec->has_flow ? sl_at(problem->space, index, 0) : 0),
        .stretch = last_step > 0 ? step->plan.step / last_step : 1,
        .pressure_share = step->plan.pressure_share,
    };
    for (int u = 0; u < problem->spec->unknown_count; u++)
        stage.scales[problem->spec->unknowns[u].field] = step->now->gauges[u].scale[SL_REST];
    if (step->upwind)
        sl_profile_enter(step->physics->profile, SL_NEWTON);
    if (!(step->upwind ? sl_upwind_solve(step->upwind, &stage, &next->anchor, step->tally, error)
                       : sl_stage_solve(step->physics, &stage, step->tally, error)))
        return false;
    sl_raise_ceilings(problem, next, &stage, step->plan.step);
    return sl_problem_check_closed(problem, step->rates.courant, error);
}
