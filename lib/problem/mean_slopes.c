#include "problem/mean_slopes.h"

#include <float.h>
#include <string.h>

/* At the triangles' means. An error is taken to lie where its field has just changed. */
void sl_mean_slopes(const sl_law_book *book, const double *before, const double *after,
                    double *slopes) {
    enum { BATCH = 128 };
    const sl_space *space = book->sources->projector.space;
    const int n = book->spec->carried;
    double totals[SL_MAX_FIELDS] = {0}, values[SL_FIRST_FIELD + SL_MAX_FIELDS][BATCH],
           weights[SL_MAX_FIELDS][BATCH] = {{0}}, at[BATCH];
    const double *columns[SL_FIRST_FIELD + SL_MAX_FIELDS];
    memset(slopes, 0, (size_t)(n * n) * sizeof *slopes);
    for (int v = 0; v < SL_FIRST_FIELD + n; v++)
        columns[v] = values[v];
    for (int first = 0; first < space->triangles; first += BATCH) {
        const int count = space->triangles - first < BATCH ? space->triangles - first : BATCH;
        for (int i = 0; i < count; i++) {
            const sl_vec centroid = sl_triangle_centroid(space->mesh, first + i);
            values[SL_X][i] = centroid.x;
            values[SL_Y][i] = centroid.y;
            values[SL_T][i] = book->sources->time;
            for (int f = 0; f < n; f++) {
                const size_t mean = sl_at(space, f, first + i);
                values[SL_FIRST_FIELD + f][i] =
                    book->is_amount[f] ? sl_max(book->least[f], after[mean]) : after[mean];
                weights[f][i] = space->area[first + i] / space->total_area *
                                (fabs(after[mean] - before[mean]) + sqrt(DBL_MIN));
                totals[f] += weights[f][i];
            }
        }
        for (int e = 0; e < n * n; e++) {
            if (!book->slopes[e])
                continue;
            sl_formula_evaluate(book->slopes[e], (size_t)count, columns, at);
            for (int i = 0; i < count; i++)
                slopes[e] += isfinite(at[i]) ? weights[e % n][i] * at[i] : 0;
        }
    }
    sl_ranks_add(space->ranks, n * n, slopes);
    sl_ranks_add(space->ranks, n, totals);
    for (int e = 0; e < n * n; e++)
        slopes[e] /= totals[e % n];
}
