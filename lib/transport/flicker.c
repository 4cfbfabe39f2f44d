#include "transport/flicker.h"

enum { OUTLIERS = 4, FEWEST_POINTS = 7 };

#define MOST_MOVE 3 /* times the greatest move but for the outliers */

static void limit_moves(int count, const sl_vec *last, sl_vec *paths) {
    double greatest[OUTLIERS + 1] = {0}; /* squares, falling */
    for (int q = 0; q < count; q++) {
        const sl_vec move = sl_sub(paths[q], last[q]);
        double square = sl_dot(move, move);
        for (int i = 0; i <= OUTLIERS; i++) {
            const double held = greatest[i];
            greatest[i] = sl_max(held, square);
            square = sl_min(held, square);
        }
    }
    const double most = MOST_MOVE * sqrt(greatest[OUTLIERS]);
    for (int q = 0; greatest[0] > most * most && q < count; q++) {
        const double move = sl_norm(sl_sub(paths[q], last[q]));
        if (move > most)
            paths[q] = sl_mix(last[q], paths[q], most / move);
    }
}

void sl_still_flicker(sl_flicker_guard *guard, const sl_transport *transport, double step,
                      sl_vec *paths) {
    const int count = transport->rule.count;
    const bool comparable = count >= FEWEST_POINTS && fabs(step - guard->step) < 1e-9 * step;
#pragma omp parallel for
    for (int t = 0; t < transport->space->triangles; t++) {
        sl_vec *last = guard->paths + (ptrdiff_t)t * count, *own = paths + (ptrdiff_t)t * count;
        if (comparable)
            limit_moves(count, last, own);
        for (int q = 0; q < count; q++)
            last[q] = own[q];
    }
    guard->step = step;
}
