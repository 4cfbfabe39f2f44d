#include "problem/prescribed.h"

#include "space/field.h"

enum { BATCH = 8192 }; /* points */

sl_projector sl_projector_create(sl_pool *pool, const sl_space *space) {
    return (sl_projector){space,
                          sl_matrix_from_points(pool, space->degree, &space->reference->rule),
                          sl_bent_rules_create(pool, space, &space->reference->rule, space->degree),
                          sl_new(pool, sl_vec, BATCH), sl_new(pool, double, BATCH)};
}

static bool project(const sl_projector *projector, sl_point_function *function, const void *context,
                    double *field, sl_error *error) {
    const sl_space *space = projector->space;
    const sl_rule *rule = &space->reference->rule;
    for (int first = 0, most = BATCH / rule->count; first < space->triangles; first += most) {
        const int count = space->triangles - first < most ? space->triangles - first : most;
        for (int i = 0; i < count; i++) {
            const sl_frame frame = sl_triangle_frame(space->mesh, first + i);
            const sl_rule *own = sl_cell_of(space, first + i)
                                     ? &projector->bent[space->cell_of[first + i]].rule
                                     : rule;
            for (int q = 0; q < rule->count; q++)
                projector->points[i * rule->count + q] =
                    sl_add(frame.origin, sl_frame_offset(frame, sl_rule_point(own, q)));
        }
        if (!function(context, (size_t)count * (size_t)rule->count, projector->points,
                      projector->values, error))
            return false;
        space->kernels->multiply(&projector->from_points, count, projector->values, rule->count,
                                 field + sl_at(space, 0, first));
        for (int t = first; t < first + count; t++)
            if (sl_cell_of(space, t))
                space->kernels->multiply(&projector->bent[space->cell_of[t]].from_points, 1,
                                         projector->values + (t - first) * rule->count, 0,
                                         field + sl_at(space, 0, t));
    }
    return true;
}

bool sl_project_function(const sl_projector *projector, sl_point_function *function,
                         const void *context, double *field, sl_error *error) {
    return sl_ranks_agree(projector->space->ranks,
                          project(projector, function, context, field, error), error);
}

typedef struct {
    const sl_formula *formula;
    double time;
} formula_at_time;

static bool evaluate(const void *context, size_t count, const sl_vec *points, double *values,
                     sl_error *error) {
    const formula_at_time *f = context;
    return sl_formula_at(f->formula, count, points, f->time, values, error);
}

bool sl_project_formula(const sl_projector *projector, const sl_formula *formula, double time,
                        double *field, sl_error *error) {
    double value;
    if (!sl_formula_constant(formula, &value))
        return sl_project_function(projector, evaluate, &(formula_at_time){formula, time}, field,
                                   error);
    sl_field_zero(projector->space, 1, field);
    for (int t = 0; t < projector->space->triangles; t++)
        field[sl_at(projector->space, 0, t)] = value;
    return true;
}

sl_prescribed sl_prescribed_create(sl_pool *pool, const sl_space *space, int count,
                                   const sl_formula *const *formulas) {
    sl_prescribed prescribed = {sl_projector_create(pool, space), count, formulas, NULL, NAN};
    for (int f = 0; f < count && !prescribed.fields; f++)
        if (formulas[f])
            prescribed.fields = sl_field_create(pool, space, count);
    return prescribed;
}

bool sl_prescribed_update(sl_prescribed *prescribed, double time, sl_error *error) {
    for (int f = 0; prescribed->fields && time != prescribed->time && f < prescribed->count; f++) {
        const sl_formula *formula = prescribed->formulas[f];
        if (!sl_formula_uses_fields(formula) &&
            (isnan(prescribed->time) || sl_formula_uses(formula, SL_T)) &&
            !sl_project_formula(&prescribed->projector, formula, time,
                                prescribed->fields + sl_at(prescribed->projector.space, f, 0),
                                error))
            return false;
    }
    prescribed->time = time;
    return true;
}
