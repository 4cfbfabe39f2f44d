#include "linear/lu.h"

#include <string.h>

enum { TILE = 4096 }; /* doubles, and at least a row of the largest block */

static size_t area_of(const sl_lu *lu) {
    return (size_t)lu->size * (size_t)lu->size;
}

double sl_lu_bytes(const sl_elimination *plan, int size) {
    return (2.0 * (double)plan->start[plan->size] + plan->size) * size * size * sizeof(double);
}

sl_lu sl_lu_create(sl_pool *pool, const sl_elimination *plan, const sl_kernels *kernels, int size,
                   bool is_local) {
    const size_t area = (size_t)size * (size_t)size,
                 others = is_local ? 0 : plan->start[plan->size] * area;
    return (sl_lu){plan,
                   kernels,
                   size,
                   is_local,
                   sl_new(pool, double, (size_t)plan->size *area),
                   sl_new(pool, double, others),
                   sl_new(pool, double, others)};
}

void sl_lu_clear(const sl_lu *lu) {
    const size_t bytes = area_of(lu) * sizeof(double);
    memset(lu->own, 0, (size_t)lu->plan->size * bytes);
    if (lu->is_local)
        return;
    memset(lu->lower, 0, lu->plan->start[lu->plan->size] * bytes);
    memset(lu->upper, 0, lu->plan->start[lu->plan->size] * bytes);
}

/* By the places in the order of elimination. */
static double *block_at(const sl_lu *lu, int row, int column) {
    const int first = row < column ? row : column, second = row + column - first;
    if (row == column || lu->is_local)
        return row == column ? lu->own + (size_t)row * area_of(lu) : NULL;
    size_t low = lu->plan->start[first], high = lu->plan->start[first + 1];
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(lu->plan->rows[middle] <= second ? &low : &high) = middle;
    }
    return (row > column ? lu->lower : lu->upper) + low * area_of(lu);
}

double *sl_lu_block(const sl_lu *lu, int trial_triangle, int test_triangle) {
    return block_at(lu, lu->plan->column[trial_triangle], lu->plan->column[test_triangle]);
}

/* Gauss and Jordan's method, in place. */
static void invert(const sl_lu *lu, double *block) {
    const size_t n = (size_t)lu->size;
    for (size_t k = 0; k < n; k++) {
        double *pivot = block + k * n;
        const double inverse = 1 / pivot[k];
        pivot[k] = 1;
        lu->kernels->combine(n, inverse, pivot, 0, pivot);
        for (double *row = block; row < block + n * n; row += n) {
            const double factor = row[k];
            if (row == pivot || factor == 0)
                continue;
            row[k] = 0;
            lu->kernels->combine(n, -factor, pivot, 1, row);
        }
    }
}

/* to = sign rows B + keep to, for `count` rows. They may be those of `to`. */
static void add_product(const sl_lu *lu, int count, const double *rows, double *B, double sign,
                        double keep, double *to) {
    const int n = lu->size, most = TILE / n;
    double tile[TILE + SL_SLACK];
    for (int first = 0; first < count; first += most) {
        const int part = count - first < most ? count - first : most;
        lu->kernels->multiply(&(sl_matrix){n, n, B}, part, rows + first * n, n, tile);
        lu->kernels->combine((size_t)part * (size_t)n, sign, tile, keep, to + first * n);
    }
}

/* With D the pivot, the lower blocks become A[r][p] D^-1, and A[r][c] loses that times A[p][c]. */
void sl_lu_factor(const sl_lu *lu) {
    const sl_elimination *plan = lu->plan;
    const size_t area = area_of(lu);
    if (lu->is_local) {
#pragma omp parallel for
        for (int p = 0; p < plan->size; p++)
            invert(lu, lu->own + (size_t)p * area);
        return;
    }
    for (int p = 0; p < plan->size; p++) {
        const size_t first = plan->start[p] + 1, end = plan->start[p + 1];
        invert(lu, lu->own + (size_t)p * area);
#pragma omp parallel for
        for (size_t r = first; r < end; r++) {
            double *lower = lu->lower + r * area;
            add_product(lu, lu->size, lower, lu->own + (size_t)p * area, 1, 0, lower);
            for (size_t c = first; c < end; c++)
                add_product(lu, lu->size, lower, lu->upper + c * area, -1, 1,
                            block_at(lu, plan->rows[r], plan->rows[c]));
        }
    }
}

void sl_lu_solve(const sl_lu *lu, double *x) {
    const sl_elimination *plan = lu->plan;
    const size_t area = area_of(lu), n = (size_t)lu->size;
    for (int p = 0; p < plan->size; p++) {
        double *own = x + (size_t)plan->triangle[p] * n;
        add_product(lu, 1, own, lu->own + (size_t)p * area, 1, 0, own);
        for (size_t c = plan->start[p] + 1; !lu->is_local && c < plan->start[p + 1]; c++)
            add_product(lu, 1, own, lu->upper + c * area, -1, 1,
                        x + (size_t)plan->triangle[plan->rows[c]] * n);
    }
    for (int p = plan->size - 1; !lu->is_local && p >= 0; p--)
        for (size_t r = plan->start[p] + 1; r < plan->start[p + 1]; r++)
            add_product(lu, 1, x + (size_t)plan->triangle[plan->rows[r]] * n, lu->lower + r * area,
                        -1, 1, x + (size_t)plan->triangle[p] * n);
}
