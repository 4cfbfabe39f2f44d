/* The constants, on each connected piece of the mesh where no side fixes a scalar. K is singular
 * there, and the solution is chosen to have no mean. */
#ifndef SL_LINEAR_NULLSPACE_H
#define SL_LINEAR_NULLSPACE_H

#include "space/constraint.h"
#include "space/space.h"

typedef struct {
    const sl_space *space;
    int count;
    int *piece;   /* [triangle] */
    int *anchor;  /* [piece] one of its triangles in the whole mesh, or -1 if a side fixes it */
    double *area; /* [piece] */
    double *sums; /* [piece] work */
} sl_nullspace;

sl_nullspace *sl_nullspace_create(sl_pool *pool, const sl_space *space,
                                  const sl_constraint *constraints, sl_error *error);

/* With these links between the triangles of the whole mesh. */
sl_nullspace *sl_nullspace_cut(sl_pool *pool, const sl_space *space, int *across,
                               const sl_constraint *constraints, sl_error *error);

static inline bool sl_nullspace_floats(const sl_nullspace *nullspace, int t) {
    return nullspace->anchor[nullspace->piece[t]] >= 0;
}

/* What to add to a diagonal entry of triangle t, so that a singular matrix can be factored. With a
 * consistent right-hand side this only picks one of the solutions. `nullspace` may be NULL. */
static inline double sl_nullspace_spring(const sl_nullspace *nullspace, int t, double diagonal) {
    return nullspace && nullspace->anchor[nullspace->piece[t]] == nullspace->space->first + t
               ? diagonal + 1
               : 0;
}

/* Makes a right-hand side consistent. */
void sl_nullspace_balance(const sl_nullspace *nullspace, double *moments);
/* Shifts the field so that its integral is that of the moments, which solving with M + a K keeps.
 * Without moments it removes the mean. */
void sl_nullspace_match(const sl_nullspace *nullspace, const double *moments, double *field);

#endif
