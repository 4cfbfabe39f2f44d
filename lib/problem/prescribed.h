/* Fields that formulas prescribe: the initial state, sources and the wind. */
#ifndef SL_PROBLEM_PRESCRIBED_H
#define SL_PROBLEM_PRESCRIBED_H

#include "case/formula.h"
#include "space/curved.h"

/* Gives values at points. */
typedef bool sl_point_function(const void *context, size_t count, const sl_vec *points,
                               double *values, sl_error *error);

typedef struct {
    const sl_space *space;
    sl_matrix from_points;
    const sl_bent_rule *bent; /* [curved cell] */
    sl_vec *points;           /* work */
    double *values;
} sl_projector;

sl_projector sl_projector_create(sl_pool *pool, const sl_space *space);
/* The L2 projection onto the main grid. */
bool sl_project_function(const sl_projector *projector, sl_point_function *function,
                         const void *context, double *field, sl_error *error);
bool sl_project_formula(const sl_projector *projector, const sl_formula *formula, double time,
                        double *field, sl_error *error);

typedef struct {
    sl_projector projector;
    int count;
    const sl_formula *const *formulas;
    double *fields; /* NULL if there is no formula */
    double time;
} sl_prescribed;

sl_prescribed sl_prescribed_create(sl_pool *pool, const sl_space *space, int count,
                                   const sl_formula *const *formulas);
/* Evaluates only what has changed since the last call, and no formula that uses the fields. */
bool sl_prescribed_update(sl_prescribed *prescribed, double time, sl_error *error);

#endif
