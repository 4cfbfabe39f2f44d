#include "time/invariants.h"

#include "space/field.h"

static bool ties(const sl_boundary *boundary, const sl_unknown *unknown, int b) {
    if (unknown->components == 2)
        return boundary->flow[b] != SL_SLIP;
    return sl_boundary_fixes(boundary, unknown, b) ||
           (boundary->spec->has_flow && boundary->flow[b] == SL_OUTFLOW);
}

static const sl_nullspace *find_loose_pieces(sl_pool *pool, const sl_problem *problem,
                                             const sl_unknown *unknown, sl_error *error) {
    sl_constraint *tied = sl_new(pool, sl_constraint, problem->space->boundary_count);
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int b = 0; b < problem->space->boundary_count; b++)
        tied[b].fixed[0][0] = ties(problem->boundary, unknown, b);
    return sl_nullspace_create(pool, problem->space, tied, error);
}

static bool has_loose_piece(const sl_nullspace *pieces) {
    for (int p = 0; p < pieces->count; p++)
        if (pieces->anchor[p] >= 0)
            return true;
    return false;
}

static bool uses(const sl_formula *formula, const sl_unknown *scalar) {
    return formula && sl_formula_uses(formula, SL_FIRST_FIELD + scalar->field);
}

/* Through its source or a wall's flux. */
static bool is_fed_by(const sl_case *spec, const sl_unknown *scalar, const sl_unknown *other) {
    for (int b = 0; b < spec->boundary_count; b++)
        if (uses(spec->boundaries[b].values[scalar->field], other))
            return true;
    return uses(spec->source[scalar->field], other);
}

/* Of an unknown that the boundary leaves loose; NULL if it keeps nothing but its mean. */
static const char *other_memory(const sl_problem *problem, const sl_unknown *unknown) {
    const sl_case *spec = problem->spec;
    if (unknown->components == 2)
        return problem->boundary->has_curved_slip ? "it may turn freely between the slip walls"
                                                  : NULL;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        if (s != unknown && is_fed_by(spec, unknown, s))
            return "another scalar feeds it";
    return unknown->diffusivity == 0 && !is_fed_by(spec, unknown, unknown) ? "it does not diffuse"
                                                                           : NULL;
}

bool sl_invariants_find(sl_pool *pool, const sl_problem *problem, sl_invariants *invariants,
                        sl_error *error) {
    const sl_case *spec = problem->spec;
    *invariants = (sl_invariants){.problem = problem};
    for (int u = 0; u < spec->unknown_count; u++) {
        const sl_unknown *unknown = &spec->unknowns[u];
        const sl_nullspace *pieces = find_loose_pieces(pool, problem, unknown, error);
        if (!pieces)
            return false;
        if (!has_loose_piece(pieces))
            continue;
        if (other_memory(problem, unknown))
            return sl_fail(error,
                           "%s: 'accelerate' cannot be used: no boundary fixes the field %s, and "
                           "%s, so its steady state may depend on the way there",
                           spec->time.accelerate_origin, unknown->name,
                           other_memory(problem, unknown));
        if (unknown->components == 2 || !is_fed_by(spec, unknown, unknown))
            invariants->means[u] = pieces;
    }
    return true;
}

void sl_invariants_restore(const sl_invariants *invariants, const double *reference,
                           double *fields) {
    const sl_space *space = invariants->problem->space;
    const sl_case *spec = invariants->problem->spec;
    for (int u = 0; u < spec->unknown_count; u++)
        for (int d = 0; invariants->means[u] && d < spec->unknowns[u].components; d++) {
            const size_t at = sl_at(space, spec->unknowns[u].field + d, 0);
            sl_field_combine(space, 1, -1, reference + at, 1, fields + at);
            sl_nullspace_match(invariants->means[u], NULL, fields + at);
            sl_field_combine(space, 1, 1, reference + at, 1, fields + at);
        }
}
