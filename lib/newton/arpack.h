/* The eigenvalues of greatest modulus of a complex map, by ARPACK's implicitly restarted Arnoldi
 * method (Lehoucq, Sorensen and Yang, 1998): the one place that calls it. */
#ifndef SL_NEWTON_ARPACK_H
#define SL_NEWTON_ARPACK_H

#include "base/pool.h"

#include <complex.h>

#ifndef CMPLX /* glibc keeps it from clang */
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#endif

typedef struct {
    int size, wanted;
    int basis, restarts; /* the first is the count of vectors, at least twice those wanted */
    double tolerance;
    void (*apply)(void *context, const double complex *x, double complex *y);
    void *context;
    double complex *start; /* is overwritten */
} sl_arnoldi_request;

typedef struct {
    int count; /* that have converged */
    double complex *values, *vectors;
    double frontier; /* no eigenvalue of a greater modulus has been left out */
} sl_arnoldi_result;

bool sl_arnoldi(sl_pool *pool, const sl_arnoldi_request *request, sl_arnoldi_result *result,
                sl_error *error);

#endif
