/* Generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983), for a system of several
 * fields that need not be symmetric. The preconditioner may change from one call to the next. */
#ifndef SL_LINEAR_GCR_H
#define SL_LINEAR_GCR_H

#include "space/space.h"

enum { SL_GCR_DEPTH = 15 };

typedef struct {
    const sl_space *space;
    int fields;
    double weights[SL_MAX_FIELDS]; /* of each field's square */
    double *directions, *images;   /* [depth]; the second are orthonormal */
} sl_gcr;

typedef struct {
    void *context;
    void (*apply)(void *context, const double *x, double *y);
    bool (*precondition)(void *context, const double *residual, double *x);
} sl_linear_map;

sl_gcr sl_gcr_create(sl_pool *pool, const sl_space *space, int fields);

/* The weighted root of the mean square. */
double sl_gcr_norm(const sl_gcr *gcr, const double *x);

/* Adds to x, and takes from its residual, until the norm of that is at most `goal` or the depth is
 * used up. False if the preconditioner has failed. */
bool sl_gcr_cycle(const sl_gcr *gcr, const sl_linear_map *map, double goal, double *residual,
                  double *x);

#endif
