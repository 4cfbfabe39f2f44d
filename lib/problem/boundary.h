/* The case's boundary sections, bound to the sides of a mesh. Arrays run over the space's list of
 * boundary sides. Formulas are evaluated on the boundary and nowhere else. */
#ifndef SL_PROBLEM_BOUNDARY_H
#define SL_PROBLEM_BOUNDARY_H

#include "case/case.h"
#include "space/constraint.h"

/* One formula, and the sides where it holds. */
typedef struct {
    const sl_formula *formula;
    int quantity, count;
    int *sides; /* places in the list */
    sl_vec *points;
} sl_boundary_patch;

typedef struct {
    const sl_space *space;
    const sl_case *problem;
    sl_flow_condition *flow;
    sl_constraint *velocity, *scalar, *pressure;
    bool has_fixed_velocity, has_outflow, depends_on_time;
    double time;
    /* [u, v, scalar][side][modes] at that time. The velocity is the wind where that is prescribed,
     * and the scalar's entry is its outward flux where it is not fixed. */
    double *values;
    int patch_count;
    sl_boundary_patch *patches;
    sl_line_rule rule;
    double *samples; /* work */
} sl_boundary;

sl_boundary *sl_boundary_create(sl_pool *pool, const sl_space *space, const sl_case *problem,
                                sl_error *error);
bool sl_boundary_update(sl_boundary *boundary, double time, sl_error *error);

static inline double *sl_boundary_values(const sl_boundary *boundary, int quantity, int b) {
    return boundary->values +
           ((ptrdiff_t)quantity * boundary->space->boundary_count + b) * boundary->space->modes;
}

static inline sl_vec sl_boundary_velocity(const sl_boundary *boundary, int b, int mode) {
    return (sl_vec){sl_boundary_values(boundary, SL_U, b)[mode],
                    sl_boundary_values(boundary, SL_V, b)[mode]};
}

/* Whether the prescribed velocity points into the fluid. */
static inline bool sl_boundary_lets_in(const sl_boundary *boundary, int b) {
    const sl_vec velocity = sl_boundary_velocity(boundary, b, 0);
    return sl_dot(velocity,
                  sl_side_normal(boundary->space->mesh, boundary->space->boundary_sides[b])) <
           -1e-6 * sl_norm(velocity);
}

static inline bool sl_boundary_fixes_scalar(const sl_boundary *boundary, int b) {
    return boundary->scalar[b].fixed[0][0] != 0;
}

#endif
