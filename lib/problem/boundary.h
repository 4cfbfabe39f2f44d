/* The case's boundary sections, bound to the sides of a mesh. Arrays run over the space's list of
 * boundary sides. Formulas are evaluated on the boundary and nowhere else. */
#ifndef SL_PROBLEM_BOUNDARY_H
#define SL_PROBLEM_BOUNDARY_H

#include "case/case.h"
#include "space/constraint.h"

/* One formula, and the sides where it holds. */
typedef struct {
    const sl_formula *formula;
    int row, count; /* its row of `values`, and its sides */
    int *sides;     /* places in the list */
    sl_vec *points, *normals;
    double *
        profile; /* [point] of a flow rate: this component of the velocity for each unit; or NULL */
    const sl_formula **slopes; /* of a law, by each carried field; see boundary_laws.h */
} sl_boundary_patch;

/* On several ranks each also has the whole boundary, which is small beside its triangles. The
 * formulas of place and time are evaluated there, and the `has` flags are the whole's. */
typedef struct sl_boundary {
    struct sl_boundary *whole; /* without ranks, itself */
    const sl_space *space;
    const sl_case *spec;
    double *solids; /* [triangle], ghosts too: 1 + its place among the case's, or 0; or NULL */
    sl_flow_condition *flow;
    const sl_boundary_section **opening; /* of a side with a given pressure, and otherwise NULL */
    sl_constraint *pressure, *fixed;     /* the second is [unknown][side] */
    bool has_fixed_velocity, has_outflow, has_curved_slip, has_opening, depends_on_time;
    double time;
    /* [row][side][modes] at that time. The first two rows are the velocity, or the wind where that
     * is prescribed. The others are the scalars, or their outward fluxes where they are not fixed.
     * The last is the given pressure. */
    double *values;
    /* [2][side][modes] the velocity times the slope of a curved side against its chord */
    double *tilted;
    double *head;   /* [side][modes] what that pressure lacks: the weight of the fluid outside, less
                       any dynamic pressure */
    double *raised; /* [section] what its resistance adds to that pressure */
    int patch_count;
    sl_boundary_patch *patches;
    const bool *is_amount; /* [field], whose laws see no negative value; or NULL */
    sl_line_rule rule;
    double *samples; /* work */
} sl_boundary;

sl_boundary *sl_boundary_create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                                sl_error *error);
/* Leaves out what depends on the fields; see boundary_laws.h. */
bool sl_boundary_update(sl_boundary *boundary, double time, sl_error *error);

static inline const sl_solid *sl_solid_of(const sl_boundary *boundary, int t) {
    return boundary->solids && boundary->solids[t] > 0
               ? &boundary->spec->solids[(int)boundary->solids[t] - 1]
               : NULL;
}

static inline double *sl_boundary_row(const sl_boundary *boundary, int row, int b) {
    return boundary->values +
           ((ptrdiff_t)row * boundary->space->boundary_count + b) * boundary->space->modes;
}

static inline int sl_pressure_row(const sl_case *spec) {
    return 2 + spec->scalar_count;
}

/* The modes along side b for field f of a state. */
static inline const double *sl_boundary_values(const sl_boundary *boundary, int f, int b) {
    return sl_boundary_row(boundary, boundary->spec->has_flow ? f : f + 2, b);
}

static inline sl_vec sl_boundary_velocity(const sl_boundary *boundary, int b, int mode) {
    return (sl_vec){sl_boundary_row(boundary, 0, b)[mode], sl_boundary_row(boundary, 1, b)[mode]};
}

static inline sl_constraint *sl_boundary_constraints(const sl_boundary *boundary,
                                                     const sl_unknown *unknown) {
    return boundary->fixed + (unknown - boundary->spec->unknowns) * boundary->space->boundary_count;
}

/* The side that starts where side b ends. */
int sl_boundary_next(const sl_space *space, int b);
/* How far field f's data jump there. */
double sl_boundary_jump(const sl_boundary *boundary, int f, int b);

/* A mode of the volume that the prescribed velocity takes out, for each length of the chord. */
double sl_boundary_outflow(const sl_boundary *boundary, int b, int mode);

/* Whether the prescribed velocity points into the fluid. */
static inline bool sl_boundary_lets_in(const sl_boundary *boundary, int b) {
    return sl_boundary_outflow(boundary, b, 0) <
           -1e-6 * sl_norm(sl_boundary_velocity(boundary, b, 0));
}

static inline bool sl_boundary_fixes(const sl_boundary *boundary, const sl_unknown *scalar, int b) {
    return sl_boundary_constraints(boundary, scalar)[b].fixed[0][0] != 0;
}

/* Whether a scalar's row holds its value there, and not its flux. */
static inline bool sl_boundary_gives(const sl_boundary *boundary, const sl_unknown *scalar, int b) {
    return sl_boundary_fixes(boundary, scalar, b) ||
           sl_boundary_constraints(boundary, scalar)[b].only_inflow;
}

#endif
