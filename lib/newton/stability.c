#include "newton/stability.h"

#include "newton/modes.h"
#include "newton/steady.h"
#include "space/field.h"

#include <string.h>

#define NEUTRAL 1e-4 /* of the state's rate: a slower growth is none */
enum { DEGREE = 2 };

static bool find_leading(sl_pool *pool, sl_problem *problem, const double *fields, double time,
                         const double complex *near, sl_vec *mode, sl_error *error) {
    sl_pencil *pencil = sl_pencil_create(pool, problem, fields, time, error);
    sl_modes modes = {0};
    if (!pencil || !sl_find_modes(pool, pencil, &(sl_mode_request){1, near, true}, &modes, error))
        return false;
    const double complex value = modes.count ? modes.pairs->value : 0;
    *mode = creal(value) > NEUTRAL * pencil->rate ? (sl_vec){creal(value), cimag(value)}
                                                  : (sl_vec){0, 0};
    return true;
}

static bool search_low(sl_pool *pool, const sl_problem *problem, const double *fields, double time,
                       sl_vec *mode, sl_error *error) {
    const sl_space *space = problem->space;
    const int count = problem->spec->field_count;
    sl_problem *low = sl_problem_vary(pool, problem, space->whole,
                                      space->degree < DEGREE ? space->degree : DEGREE, error);
    double *whole = low ? sl_field_create(pool, low->space, count) : NULL;
    if (!sl_ranks_agree(space->ranks, whole && sl_pool_ok(pool, error), error) || !whole)
        return false;
    for (int f = 0; f < count; f++) {
        for (int t = 0; t < space->triangles; t++)
            memcpy(whole + sl_at(low->space, f, space->first + t), fields + sl_at(space, f, t),
                   (size_t)low->space->count * sizeof *whole);
        sl_ranks_add(space->ranks, (int)low->space->size, whole + sl_at(low->space, f, 0));
    }
    return sl_ranks_agree(space->ranks, find_leading(pool, low, whole, time, NULL, mode, error),
                          error);
}

/* What the low degree finds is checked at the run's own, where there are no ranks. */
bool sl_find_instability(sl_problem *problem, const double *fields, double time, sl_vec *mode,
                         sl_error *error) {
    sl_pool scratch = {0};
    bool ok = search_low(&scratch, problem, fields, time, mode, error);
    sl_pool_destroy(&scratch);
    if (ok && mode->x > 0 && problem->space->degree > DEGREE && !problem->space->ranks)
        ok = find_leading(&scratch, problem, fields, time,
                          &(double complex){CMPLX(mode->x, mode->y)}, mode, error);
    sl_pool_destroy(&scratch);
    return ok;
}
