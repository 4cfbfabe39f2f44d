#include "newton/corrector.h"

#include "base/machine.h"
#include "space/field.h"

#define UNIFORM 1e-4 /* of its mean: the least that a scalar counts as its spread */

double sl_corrector_bytes(const sl_space *space, const sl_coupled *set, const sl_elimination *plan,
                          sl_lu_kind kind) {
    const double matrix = sl_block_matrix_bytes(space, set->count);
    /* Nested dissection fills about 2 log2 of the triangles for each, and PETSc has a copy. */
    return matrix + (plan ? sl_lu_bytes(plan, set->count * space->count, kind)
                          : matrix * (2 + log2(space->whole->triangles) / 2));
}

sl_corrector *sl_corrector_create(sl_pool *pool, const sl_residual *residual, const sl_coupled *set,
                                  const sl_elimination *plan, sl_lu_kind kind, sl_error *error) {
    const sl_space *space = residual->problem->space;
    if (!sl_memory_check(sl_corrector_bytes(space, set, plan, kind),
                         "the Jacobian with its factors", error))
        return NULL;
    const int fields = set->count * (kind == SL_LU_COMPLEX ? 2 : 1);
    const sl_corrector made = {residual,
                               *set,
                               sl_block_matrix_create(pool, space, set->count, set->carried),
                               {0},
                               sl_field_create(pool, space, fields),
                               sl_field_create(pool, space, fields)};
    sl_corrector *corrector = sl_new(pool, sl_corrector, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *corrector = made;
    const sl_block_factors *factors =
        sl_block_factors_create(pool, &corrector->matrix, plan, kind, error);
    sl_lumps *lumps = residual->problem->lumps;
    if (factors)
        corrector->factors =
            sl_border_create(pool, lumps, set->has_flow ? lumps->count : 0, factors, kind);
    return factors && sl_pool_ok(pool, error) ? corrector : NULL;
}

bool sl_corrector_plan(sl_pool *pool, const sl_space *space, const sl_elimination **plan,
                       sl_error *error) {
    sl_elimination *made = space->ranks ? NULL : sl_new(pool, sl_elimination, 1);
    *plan = made;
    return sl_pool_ok(pool, error) &&
           (!made || sl_elimination_create(pool, space->mesh, made, error));
}

bool sl_corrector_factor(const sl_corrector *corrector, const double *fields, double shift,
                         sl_error *error) {
    return sl_residual_linearise(corrector->residual, &corrector->set, fields, &corrector->matrix,
                                 error) &&
           sl_border_set(&corrector->factors, (sl_vec){shift, 0}, false, error);
}

bool sl_corrector_solve(const sl_corrector *corrector, const double *fields, const double *right,
                        double shift, sl_error *error) {
    const sl_space *space = corrector->matrix.space;
    const sl_coupled *set = &corrector->set;
    if (!sl_residual_evaluate(corrector->residual, set, fields, corrector->update, error))
        return false;
    for (int i = 0; i < set->carried; i++) {
        double *change = corrector->work + sl_at(space, i, 0);
        sl_field_copy(space, 1, right + sl_at(space, set->fields[i], 0), change);
        sl_field_combine(space, 1, -1, fields + sl_at(space, set->fields[i], 0), 1, change);
    }
    sl_field_mass(space, set->carried, corrector->work, corrector->work);
    sl_field_zero(space, set->has_flow, corrector->work + sl_at(space, set->carried, 0));
    sl_field_combine(space, set->count, shift, corrector->work, -1, corrector->update);
    return sl_border_solve(&corrector->factors, fields, corrector->update, error);
}

bool sl_corrector_smooth(const sl_corrector *corrector, double shift, double *x, sl_error *error) {
    const sl_space *space = corrector->matrix.space;
    const sl_coupled *set = &corrector->set;
    sl_field_mass(space, set->carried, x, corrector->work);
    sl_field_combine(space, set->carried, shift, corrector->work, 0, x);
    sl_field_zero(space, set->has_flow, x + sl_at(space, set->carried, 0));
    return sl_border_solve(&corrector->factors, NULL, x, error);
}

void sl_corrector_move(const sl_corrector *corrector, const double *update, double *fields) {
    const sl_problem *problem = corrector->residual->problem;
    const sl_space *space = problem->space;
    for (int i = 0; i < corrector->set.count; i++)
        sl_field_combine(space, 1, 1, update + sl_at(space, i, 0), 1,
                         fields + sl_at(space, corrector->set.fields[i], 0));
    if (corrector->set.has_flow)
        sl_nullspace_match(problem->pieces, NULL,
                           fields + sl_at(space, problem->spec->pressure, 0));
}

static const double *update_of(const sl_corrector *corrector, const sl_unknown *unknown) {
    return corrector->update +
           sl_at(corrector->matrix.space, corrector->set.slots[unknown->field], 0);
}

static double size_of(const sl_corrector *corrector, const sl_unknown *unknown) {
    const sl_space *space = corrector->matrix.space;
    return sl_field_norm(space, unknown->components, update_of(corrector, unknown)) /
           sqrt(space->total_area);
}

void sl_corrector_scales(const sl_corrector *corrector, const double *fields, const double *least,
                         double *scales) {
    const sl_problem *problem = corrector->residual->problem;
    const sl_case *spec = problem->spec;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        double means[2] = {0, 0};
        if (!sl_coupled_has(&corrector->set, u))
            continue;
        scales[u->field] = sl_field_spread(problem->space, u->components,
                                           fields + sl_at(problem->space, u->field, 0), means);
        scales[u->field] += (u->components == 2 ? 1 : UNIFORM) * hypot(means[0], means[1]) +
                            size_of(corrector, u) + least[u->field];
    }
}

double sl_corrector_size(const sl_corrector *corrector, const double *scales) {
    const sl_case *spec = corrector->residual->problem->spec;
    double sum = 0;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
        if (sl_coupled_has(&corrector->set, u) && scales[u->field] != 0)
            sum = hypot(sum, size_of(corrector, u) / scales[u->field]);
    return isfinite(sum) ? sum : INFINITY;
}

void sl_corrector_blame(const sl_corrector *corrector, const double *scales, sl_error *error) {
    const sl_case *spec = corrector->residual->problem->spec;
    double most = -1;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        if (!sl_coupled_has(&corrector->set, u))
            continue;
        const sl_peak peak =
            sl_field_peak(corrector->matrix.space, u->components, update_of(corrector, u));
        const double size = scales[u->field] > 0 ? peak.size / scales[u->field] : 0;
        if (size <= most)
            continue;
        most = size;
        sl_error_set(error, "field %s near (%g, %g)", u->name, peak.place.x, peak.place.y);
    }
}
