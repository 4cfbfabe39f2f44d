#include "newton/arpack.h"

#include "base/machine.h"
#include "linear/library.h"

#include <math.h>

enum { ABI_VERSION = 2 };

/* znaupd_c and zneupd_c of its C interface. */
static void (*iterate)(int *, const char *, int, const char *, int, double, double complex *, int,
                       double complex *, int, int *, int *, double complex *, double complex *, int,
                       double *, int *);
static void (*extract)(int, const char *, const int *, double complex *, double complex *, int,
                       double complex, double complex *, const char *, int, const char *, int,
                       double, double complex *, int, double complex *, int, int *, int *,
                       double complex *, double complex *, int, double *, int *);

static bool load(sl_error *error) {
    void *library = extract ? NULL : sl_library_open("arpack", ABI_VERSION, error);
    return extract || (library && sl_library_find(library, "znaupd_c", &iterate, error) &&
                       sl_library_find(library, "zneupd_c", &extract, error));
}

/* The modulus of the first that has not converged, or else of the last that is wanted. */
static double frontier_of(int basis, int wanted, double tolerance, const double complex *values,
                          const double complex *bounds) {
    double frontier = 0;
    for (int i = 0; i < basis; i++) {
        int greater = 0;
        for (int j = 0; j < basis; j++)
            greater += cabs(values[j]) > cabs(values[i]);
        if (greater >= wanted || cabs(bounds[i]) > tolerance * cabs(values[i]))
            frontier = fmax(frontier, cabs(values[i]));
    }
    return frontier;
}

bool sl_arnoldi(sl_pool *pool, const sl_arnoldi_request *request, sl_arnoldi_result *result,
                sl_error *error) {
    const int n = request->size, wanted = request->wanted < n - 2 ? request->wanted : n - 2,
              basis = (int)fmin(n, request->basis), room = basis * (3 * basis + 5);
    if (wanted < 1)
        return sl_fail(error, "the mesh has too few unknowns to have modes; refine it");
    if (!load(error) || !sl_memory_check((double)sizeof(double complex) * n * (basis + 4),
                                         "the search for modes", error))
        return false;
    int task = 0, status = 1, options[11] = {1, 0, request->restarts, 1, 0, 0, 1}, places[14] = {0},
        *selected = sl_new(pool, int, basis);
    double complex *vectors = sl_new(pool, double complex, (size_t)n *(size_t)basis),
                   *exchange = sl_new(pool, double complex, 3 * (size_t)n),
                   *work = sl_new(pool, double complex, room + 2 * basis);
    double *reals = sl_new(pool, double, basis);
    *result = (sl_arnoldi_result){0, sl_new(pool, double complex, basis), vectors, 0};
    if (!sl_pool_ok(pool, error))
        return false;
    while (true) {
        iterate(&task, "I", n, "LM", wanted, request->tolerance, request->start, basis, vectors, n,
                options, places, exchange, work, room, reals, &status);
        if (task != 1 && task != -1)
            break;
        request->apply(request->context, exchange + places[0] - 1, exchange + places[1] - 1);
    }
    if (status < 0)
        return sl_fail(error, "ARPACK's znaupd has failed with the code %d", status);
    result->frontier =
        frontier_of(basis, wanted, request->tolerance, work + places[5] - 1, work + places[7] - 1);
    if (options[4] == 0)
        return true;
    extract(1, "A", selected, result->values, vectors, n, 0, work + room, "I", n, "LM", wanted,
            request->tolerance, request->start, basis, vectors, n, options, places, exchange, work,
            room, reals, &status);
    result->count = status == 0 ? options[4] : 0;
    return true;
}
