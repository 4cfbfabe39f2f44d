#include "newton/memory.h"

#include "case/derivative.h"
#include "case/enclosure.h"
#include "control/constants.h"
#include "space/field.h"

/* Without diffusion a boundary's value does not reach the fluid that circles inside. */
static bool ties(const sl_boundary *boundary, const sl_unknown *unknown, int b) {
    return unknown->diffusivity > 0 &&
           (unknown->components == 2 ? boundary->flow[b] != SL_SLIP || boundary->fixed[b].robin != 0
                                     : sl_boundary_fixes(boundary, unknown, b));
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

static bool uses(const sl_formula *formula, const sl_unknown *unknown) {
    return sl_formula_uses(formula, SL_FIRST_FIELD + unknown->field) ||
           sl_formula_uses(formula, SL_FIRST_FIELD + unknown->field + unknown->components - 1);
}

/* Law i of a field is that of boundary section i, and the last is its source. */
static const sl_formula *law_of(const sl_case *spec, int f, int i) {
    return i < spec->boundary_count ? spec->boundaries[i].values[f] : spec->source[f];
}

static bool is_fed_by(const sl_case *spec, const sl_unknown *unknown, const sl_unknown *other) {
    for (int f = unknown->field; f < unknown->field + unknown->components; f++)
        for (int i = 0; i <= spec->boundary_count; i++)
            if (uses(law_of(spec, f, i), other))
                return true;
    return false;
}

/* Whether the laws of a scalar that depends on no other field draw it to one value. Over sixty
 * decades of it, none may rise with it at the end of the run, and they may not all lie flat at 0.
 */
static bool has_one_rest(const sl_problem *problem, const sl_unknown *scalar) {
    enum { VALUES = 6000 };
    const sl_case *spec = problem->spec;
    const sl_box box = sl_mesh_box(problem->space->whole->mesh);
    sl_range at[SL_FIRST_FIELD + SL_MAX_FIELDS] = {
        {box.low.x, box.high.x},
        {box.low.y, box.high.y},
        {problem->boundary->time, problem->boundary->time},
        {-1, 1},
        {-1, 1}};
    bool acts[VALUES] = {false}, ok = true;
    sl_pool scratch = {0};
    for (int i = 0; ok && i <= spec->boundary_count; i++) {
        const sl_formula *law = law_of(spec, scalar->field, i), *slope;
        ok = sl_formula_derive(&scratch, law, SL_FIRST_FIELD + scalar->field, &slope,
                               &(sl_error){0});
        for (int v = 0; ok && slope && v < VALUES; v++) {
            const double value = pow(10, 60.0 * v / VALUES - 30);
            at[SL_FIRST_FIELD + scalar->field] = (sl_range){value, value};
            const sl_range slopes = sl_formula_enclose(slope, at),
                           laws = sl_formula_enclose(law, at);
            const double size = sl_max(fabs(laws.low), fabs(laws.high)),
                         rise = i < spec->boundary_count ? -slopes.low
                                                         : slopes.high; /* a flux is outwards */
            ok = !(rise * value > SL_ROUNDING * size);
            acts[v] |= size > 0 || slopes.low != 0 || slopes.high != 0;
        }
    }
    sl_pool_destroy(&scratch);
    for (int v = 0; v < VALUES; v++)
        ok &= acts[v];
    return ok;
}

/* Whether the mesh is periodic in a direction that is not square to this one; to any, if that is 0.
 */
static bool is_periodic_along(const sl_mesh *mesh, sl_vec direction) {
    const double square = 1e-9;
    for (int side = 0; side < sl_side_count(mesh); side++) {
        if (mesh->across[side] == SL_NO_SIDE || !sl_side_is_periodic(mesh, side))
            continue;
        const sl_vec shift =
            sl_sub(sl_side_start(mesh, side), sl_side_end(mesh, mesh->across[side]));
        if (fabs(sl_dot(shift, direction)) >= square * sl_norm(shift) * sl_norm(direction))
            return true;
    }
    return false;
}

static const char *memory_of_flow(const sl_problem *problem, bool is_fed) {
    const sl_case *spec = problem->spec;
    const sl_mesh *mesh = problem->space->whole->mesh;
    if (is_fed_by(spec, spec->unknowns, spec->unknowns))
        return NULL;
    if (sl_case_viscosity(spec) == 0)
        return "it has no viscosity";
    if (problem->boundary->has_curved_slip)
        return "it may turn freely between the slip walls";
    return (is_fed && is_periodic_along(mesh, (sl_vec){0, 0})) ||
                   (sl_case_is_buoyant(spec) && sl_norm(spec->gravity) > 0 &&
                    is_periodic_along(mesh, spec->gravity))
               ? "a scalar pushes it along a periodic direction"
               : NULL;
}

/* Of an unknown that the boundary leaves loose; NULL if it keeps nothing but its mean. */
static const char *other_memory(const sl_problem *problem, const sl_unknown *unknown) {
    const sl_case *spec = problem->spec;
    const sl_unknown *feeder = NULL;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
        feeder = u != unknown && is_fed_by(spec, unknown, u) ? u : feeder;
    if (unknown->components == 2)
        return memory_of_flow(problem, feeder);
    if (feeder)
        return feeder->components == 2 ? "the velocity feeds it" : "another scalar feeds it";
    if (is_fed_by(spec, unknown, unknown))
        return has_one_rest(problem, unknown) ? NULL
                                              : "its laws may hold it at more than one value";
    bool is_open = problem->boundary->has_outflow;
    for (int b = 0; b < problem->space->whole->boundary_count; b++)
        is_open |= sl_boundary_lets_in(problem->boundary->whole, b);
    return unknown->diffusivity == 0 ? "it does not diffuse"
           : is_open                 ? "fluid enters without a value for it"
                                     : NULL;
}

bool sl_find_memory(const sl_problem *problem, double time, sl_error *reason, sl_error *error) {
    const sl_case *spec = problem->spec;
    sl_pool scratch = {0};
    bool ok = sl_boundary_update(problem->boundary, time, error);
    for (const sl_unknown *u = spec->unknowns; ok && u < spec->unknowns + spec->unknown_count;
         u++) {
        const sl_nullspace *pieces = find_loose_pieces(&scratch, problem, u, error);
        ok = pieces != NULL;
        if (ok && !*reason->message && has_loose_piece(pieces) && other_memory(problem, u))
            sl_error_set(reason,
                         "no boundary fixes the field %s, and %s, so its steady state may depend "
                         "on the way there",
                         u->name, other_memory(problem, u));
    }
    sl_pool_destroy(&scratch);
    return ok;
}
