#include "time/health.h"

#include "problem/boundary_laws.h"
#include "space/field.h"

#define RUNAWAY 1e5  /* times the ceiling */
#define SUSPECT 10.0 /* times the ceiling: the laws of such a field no longer raise it */

/* Infinite if a value is not finite. */
static double greatest(const sl_space *space, int fields, const double *x) {
    double most = 0;
#pragma omp parallel for reduction(max : most)
    for (int c = 0; c < space->chunks; c++) {
        double squares[SL_CHUNK];
        sl_chunk_mean_squares(space, sl_space_chunk(space, c), fields, x, squares);
        for (int i = 0; i < SL_CHUNK; i++)
            most = sl_max(most, isfinite(squares[i]) ? squares[i] : INFINITY);
    }
    return sqrt(sl_ranks_most(space->ranks, most));
}

static double greatest_weight(const sl_case *spec, const sl_state *state) {
    double density = 1;
    for (int u = 1; u < spec->unknown_count; u++)
        density += fabs(spec->unknowns[u].expansion) *
                   (state->ceilings[u] + fabs(spec->unknowns[u].reference));
    return sl_norm(spec->gravity) * density;
}

/* What a stage has added to the greatest size of an unknown with laws, for each time of its weight.
 * A runaway comes from transport, and so is in r already. */
static double gain_by_laws(const sl_space *space, const sl_stage *stage, const sl_unknown *unknown,
                           double ceiling) {
    const size_t at = sl_at(space, unknown->field, 0);
    const double before = greatest(space, unknown->components, stage->right + at);
    return ceiling > 0 && before > SUSPECT * ceiling
               ? 0
               : sl_max(0, greatest(space, unknown->components, stage->fields + at) - before) /
                     stage->weight.a;
}

static void raise_ceiling(const sl_problem *problem, sl_state *state, const sl_stage *stage, int u,
                          double step) {
    const sl_space *space = problem->space;
    const sl_boundary *boundary = problem->boundary;
    const sl_unknown *unknown = &problem->spec->unknowns[u];
    const size_t at = sl_at(space, unknown->field, 0);
    const bool scalar = unknown->components == 1,
               has_law = sl_problem_has_law(problem, unknown, -1);
    double *ceiling = &state->ceilings[u], flux_gain = 0,
           gain = has_law ? (stage ? gain_by_laws(space, stage, unknown, *ceiling) : 0)
                  : problem->sources.fields
                      ? greatest(space, unknown->components, problem->sources.fields + at)
                      : 0;
    if (step == 0)
        *ceiling = greatest(space, unknown->components, state->fields + at);
    if (!scalar) {
        gain += greatest_weight(problem->spec, state) +
                sl_norm(sl_bulk_force(problem->lumps, &problem->lumps->now));
        *ceiling = sl_max(*ceiling, sl_norm(problem->spec->bulk_velocity));
    }
    for (int b = 0; b < space->boundary_count; b++)
        for (int k = 0; k < space->modes; k++) {
            const double value = scalar ? fabs(sl_boundary_values(boundary, unknown->field, b)[k])
                                        : sl_norm(sl_boundary_velocity(boundary, b, k));
            if (!scalar && boundary->opening[b])
                flux_gain = sl_max(flux_gain, fabs(sl_boundary_pressure(boundary, b, k)) /
                                                  problem->inradius[space->boundary_sides[b] / 3]);
            else if (!scalar || sl_boundary_gives(boundary, unknown, b))
                *ceiling = sl_max(*ceiling, value);
            else if (!has_law)
                flux_gain =
                    sl_max(flux_gain, value / problem->inradius[space->boundary_sides[b] / 3]);
        }
    *ceiling = sl_ranks_most(space->ranks, *ceiling);
    *ceiling += step * (gain + sl_ranks_most(space->ranks, flux_gain));
    /* Data may vanish at the very times that are looked at here. */
    if (*ceiling == 0)
        *ceiling = sl_min(greatest(space, unknown->components, state->fields + at), 1e100);
}

/* The velocity comes last, since the scalars push it. */
void sl_raise_ceilings(const sl_problem *problem, sl_state *state, const sl_stage *stage,
                       double step) {
    for (int u = problem->spec->unknown_count - 1; u >= 0; u--)
        raise_ceiling(problem, state, stage, u, step);
}

static bool check_field(const sl_problem *problem, const sl_state *state, int f, double most,
                        sl_error *error) {
    const sl_space *space = problem->space;
    const double *field = state->fields + sl_at(space, f, 0), size = greatest(space, 1, field);
    if (isfinite(size) && size <= most)
        return true;
    const sl_vec place = sl_field_peak(space, 1, field).place;
    sl_error_set(error, "field %s near (%g, %g): ", problem->spec->names[f], place.x, place.y);
    if (isfinite(size))
        sl_error_append(error, "it has run away to %.3g; the run has diverged", size);
    else
        sl_error_append(error, "it is not finite; the run has diverged");
    return false;
}

bool sl_check_health(const sl_problem *problem, const sl_state *state, sl_error *error) {
    const sl_case *spec = problem->spec;
    for (int u = 0; u < spec->unknown_count; u++)
        for (int d = 0; d < spec->unknowns[u].components; d++)
            if (!check_field(problem, state, spec->unknowns[u].field + d,
                             RUNAWAY * state->ceilings[u], error))
                return false;
    return !spec->has_flow || check_field(problem, state, spec->pressure, INFINITY, error);
}
