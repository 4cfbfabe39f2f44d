#include "physics/responses.h"

#include "base/small_system.h"
#include "space/field.h"

#include <string.h>

/* Of the velocity: after a greater correction, the errors of the responses would show. */
#define SLIGHT 1e-3
enum { MOST_PASSES = 8 };
enum { VELOCITY = 0, TENDENCY = 2, GRADIENT = 4, PRESSURE = 6, RESPONSE = 7 }; /* its fields */
enum { LOAD = 0, CHANGE = 2, CORRECTION = 3, ZERO = 5, STATE = 7 };            /* those of work */

static size_t data_size(const sl_boundary *boundary, int rows) {
    return (size_t)rows * (size_t)boundary->space->boundary_count * (size_t)boundary->space->modes;
}

sl_responses sl_responses_create(sl_pool *pool, const sl_problem *problem, sl_flow_solver *solve,
                                 void *context) {
    const int count = problem->lumps->count;
    return (sl_responses){
        problem,
        solve,
        context,
        0,
        sl_field_create(pool, problem->space, count * RESPONSE),
        sl_field_create(pool, problem->space, count ? STATE + problem->spec->field_count : 0),
        sl_new(pool, double,
               count ? data_size(problem->boundary, sl_pressure_row(problem->spec) + 2) : 0)};
}

static double *part_of(const sl_responses *r, int j, int part) {
    return r->responses + sl_at(r->problem->space, j * RESPONSE + part, 0);
}

static double *work_of(const sl_responses *r, int part) {
    return r->work + sl_at(r->problem->space, part, 0);
}

static bool solve_with(const sl_responses *r, const sl_stage *stage,
                       const sl_multipliers *multipliers, sl_solve_tally *tally, sl_error *error) {
    const sl_space *space = r->problem->space;
    const sl_vec force = sl_bulk_force(r->problem->lumps, multipliers);
    sl_lumps_set(r->problem->lumps, multipliers);
    for (int d = 0; d < 2; d++)
        sl_field_shift(space, stage->weight.a * sl_component(force, d),
                       stage->fields + sl_at(space, d, 0));
    tally->stokes_iterations = 0;
    return r->solve(r->context, stage, tally, error);
}

static bool respond(const sl_responses *r, sl_weight weight, int j, sl_solve_tally *tally,
                    sl_error *error) {
    const sl_space *space = r->problem->space;
    const sl_case *spec = r->problem->spec;
    const sl_stage stage = {.weight = weight,
                            .right = work_of(r, ZERO),
                            .is_stiff = true,
                            .is_weightless = true,
                            .fields = work_of(r, STATE),
                            .tendency = part_of(r, j, TENDENCY),
                            .pressure_gradient = part_of(r, j, GRADIENT),
                            .pressure_change = work_of(r, CHANGE),
                            .pressure_share = 1};
    sl_multipliers unit = {0};
    unit.values[j] = 1;
    sl_field_zero(space, STATE + spec->field_count, r->work);
    sl_field_zero(space, RESPONSE, part_of(r, j, 0));
    if (!solve_with(r, &stage, &unit, tally, error))
        return false;
    sl_field_copy(space, 2, stage.fields, part_of(r, j, VELOCITY));
    sl_field_copy(space, 1, stage.fields + sl_at(space, spec->pressure, 0),
                  part_of(r, j, PRESSURE));
    return true;
}

/* To raise all the openings alike moves nothing. That must hold exactly, or the level of the
 * pressure would be lost behind high resistances. */
static void complete(const sl_responses *r, int last) {
    const sl_space *space = r->problem->space;
    sl_field_zero(space, RESPONSE, part_of(r, last, 0));
    for (int t = 0; t < space->triangles; t++)
        part_of(r, last, PRESSURE)[sl_at(space, 0, t)] =
            !sl_nullspace_floats(r->problem->pieces, t);
    for (int j = 0; j < last; j++)
        sl_field_combine(space, RESPONSE, -1, part_of(r, j, 0), 1, part_of(r, last, 0));
}

static bool find_responses(sl_responses *r, sl_weight weight, sl_solve_tally *tally,
                           sl_error *error) {
    const sl_lumps *lumps = r->problem->lumps;
    sl_boundary *boundary = r->problem->boundary;
    const sl_boundary given = *boundary;
    bool ok = true;
    boundary->values = boundary->tilted = boundary->head = r->data; /* zeros */
    for (int j = 0; ok && j < lumps->count; j++)
        if (lumps->resist_all && j == lumps->resistances - 1)
            complete(r, j);
        else
            ok = respond(r, weight, j, tally, error);
    *boundary = given;
    r->weight = ok ? weight.a : 0;
    return ok;
}

/* Returns whether the correction was slight. */
static bool correct(const sl_responses *r, const sl_stage *stage, sl_multipliers *multipliers) {
    const sl_space *space = r->problem->space;
    const sl_lumps *lumps = r->problem->lumps;
    const int n = lumps->count;
    double A[SL_MAX_LUMPS * SL_MAX_LUMPS], x[SL_MAX_LUMPS], *correction = work_of(r, CORRECTION);
    for (int i = 0; i < n; i++) {
        const sl_lump *lump = &lumps->list[i];
        x[i] = lump->target + lump->ease * multipliers->values[i] -
               sl_lump_of(lumps, i, stage->fields);
        for (int j = 0; j < n; j++)
            A[i * n + j] =
                sl_lump_of(lumps, i, part_of(r, j, VELOCITY)) - (i == j ? lump->ease : 0);
    }
    sl_small_solve(n, A, x);
    for (int j = 0; j < n; j++) {
        multipliers->values[j] += x[j];
        multipliers->changes[j] += x[j];
        sl_field_combine(space, 2, x[j], part_of(r, j, VELOCITY), j > 0, correction);
        sl_field_combine(space, 2, x[j], part_of(r, j, TENDENCY), 1, stage->tendency);
        sl_field_combine(space, 2, x[j], part_of(r, j, GRADIENT), 1, stage->pressure_gradient);
        sl_field_combine(space, 1, x[j], part_of(r, j, PRESSURE), 1,
                         stage->fields + sl_at(space, r->problem->spec->pressure, 0));
        sl_field_combine(space, 1, x[j], part_of(r, j, PRESSURE), 1, stage->pressure_change);
    }
    sl_field_combine(space, 2, 1, correction, 1, stage->fields);
    return !(sl_field_norm(space, 2, correction) > SLIGHT * sl_field_norm(space, 2, stage->fields));
}

bool sl_responses_solve(sl_responses *r, const sl_stage *stage, sl_solve_tally *tally,
                        sl_error *error) {
    const sl_space *space = r->problem->space;
    sl_multipliers multipliers = r->problem->lumps->now;
    if (r->weight != stage->weight.a && !find_responses(r, stage->weight, tally, error))
        return false;
    for (int j = 0; j < r->problem->lumps->count; j++) { /* as the pressure is guessed */
        multipliers.changes[j] *= stage->stretch;
        multipliers.values[j] += multipliers.changes[j];
    }
    sl_stage again = *stage;
    again.pressure_change = work_of(r, CHANGE);
    again.stretch = 0;
    sl_field_copy(space, 2, stage->fields, work_of(r, LOAD));
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        if (pass)
            sl_field_copy(space, 2, work_of(r, LOAD), stage->fields);
        if (!solve_with(r, pass ? &again : stage, &multipliers, tally, error))
            return false;
        if (pass)
            sl_field_combine(space, 1, 1, again.pressure_change, 1, stage->pressure_change);
        if (correct(r, stage, &multipliers))
            break;
    }
    sl_lumps_set(r->problem->lumps, &multipliers);
    return true;
}

bool sl_fit_bulk(const sl_projection *projection, double *velocity, sl_solve_tally *tally,
                 sl_error *error) {
    const sl_space *space = projection->problem->space;
    const sl_lumps *lumps = projection->problem->lumps;
    const int first = lumps->resistances, n = lumps->count - first;
    sl_pool scratch = {0};
    double *pushed = sl_field_create(&scratch, space, 2 * n),
           *work = sl_field_create(&scratch, space, n ? 3 : 0), A[4], x[2];
    bool ok = sl_pool_ok(&scratch, error);
    for (int k = 0; ok && k < n; k++) {
        const sl_lump *lump = &lumps->list[first + k];
        double *push = pushed + sl_at(space, 2 * k, 0);
        x[k] = lump->target - sl_lump_of(lumps, first + k, velocity);
        const double speed =
            (fabs(x[k]) + sl_field_norm(space, 2, velocity) * sqrt(space->total_area)) /
            space->total_area;
        sl_field_copy(space, 2, velocity, push);
        for (int d = 0; d < 2; d++)
            sl_field_shift(space, (speed > 0 ? speed : 1) * sl_component(lump->direction, d),
                           push + sl_at(space, d, 0));
        sl_field_zero(space, 1, work);
        ok = sl_project(projection, 0, push, work, work + space->size, tally, error);
        sl_field_combine(space, 2, -1, velocity, 1, push);
        for (int i = 0; i < n; i++)
            A[i * n + k] = sl_lump_of(lumps, first + i, push);
    }
    ok = ok && (n == 0 || sl_small_solve(n, A, x) ||
                sl_fail(error, "%s: the flow cannot be given this 'bulk_velocity'",
                        projection->problem->spec->bulk_origin));
    for (int k = 0; ok && k < n; k++)
        sl_field_combine(space, 2, x[k], pushed + sl_at(space, 2 * k, 0), 1, velocity);
    sl_pool_destroy(&scratch);
    return ok;
}
