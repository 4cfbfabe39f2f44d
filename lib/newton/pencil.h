/* The modes of a steady state: (J + lambda M) x = 0, with J its Jacobian. Those near a shift s are
 * the greatest of the map (J + s M)^-1 M, whose eigenvalues are 1 / (s - lambda). */
#ifndef SL_NEWTON_PENCIL_H
#define SL_NEWTON_PENCIL_H

#include "newton/arpack.h"
#include "newton/corrector.h"
#include "newton/totals.h"

/* The real parts of all the fields of a state, and then the imaginary ones. */
typedef struct {
    double complex value;
    double *fields;
} sl_eigenpair;

typedef struct {
    const sl_problem *problem;
    const sl_corrector *corrector;
    sl_totals totals;
    double weights[SL_MAX_FIELDS]; /* which make the carried fields alike in size */
    double rate;                   /* at which the state's modes can grow or turn, roughly */
    int factorisations, solves;
} sl_pencil;

/* About the fields of a state, with the data of this time. Not for ranks. */
sl_pencil *sl_pencil_create(sl_pool *pool, sl_problem *problem, const double *fields, double time,
                            sl_error *error);

typedef struct {
    int count;
    sl_eigenpair *pairs; /* with omega >= 0 */
    double radius;       /* within which there is no other */
} sl_neighbours;

/* Up to `wanted` of them; at a glance, only those that stand clear of the others. Those that would
 * change a total are left out. */
bool sl_pencil_near(sl_pool *pool, sl_pencil *pencil, double complex shift, int wanted,
                    bool is_glance, sl_neighbours *found, sl_error *error);

/* By inverse iteration with the transpose. Its fields must have room. */
bool sl_pencil_adjoint(sl_pencil *pencil, const sl_eigenpair *direct, sl_eigenpair *adjoint,
                       sl_error *error);

/* The weighted product of the first's conjugate and the second. */
double complex sl_pencil_product(const sl_pencil *pencil, const double *a, const double *b);

/* x = keep x + factor y */
void sl_pencil_combine(const sl_pencil *pencil, double complex factor, const double *y, double keep,
                       double *x);

/* Of M^-1 (J + lambda M) x, over the size of x and the greater of the rate and |lambda|. */
double sl_pencil_residual(const sl_pencil *pencil, const sl_eigenpair *pair, bool is_adjoint);

#endif
