#include "linear/lu.h"

#include "element/basis.h"

#include <string.h>

enum { MOST_WIDTH = SL_MAX_FIELDS * SL_MAX_BASIS };

static size_t plane_of(const sl_lu *lu) {
    return (size_t)lu->size * (size_t)lu->width;
}

static size_t area_of(const sl_lu *lu) {
    return (size_t)lu->parts * plane_of(lu);
}

double sl_lu_bytes(const sl_elimination *plan, int size, sl_lu_kind kind) {
    const double blocks =
        kind == SL_LU_LOCAL ? plan->size : 2.0 * (double)plan->start[plan->size] - plan->size;
    return (blocks + plan->segment_count) * size * sl_padded(size) * (1 + (kind == SL_LU_COMPLEX)) *
           sizeof(double);
}

static int length_of(const sl_lu *lu, int column) {
    return lu->kind == SL_LU_LOCAL ? 1 : sl_column_length(lu->plan, column);
}

/* The number of the block at a place of a column. Place 0 is the diagonal, and has none. */
static size_t entry_of(const sl_lu *lu, int column, int place) {
    return lu->plan->start[column] - (size_t)column + (size_t)place - 1;
}

static void list_by_rows(const sl_lu *lu) {
    const sl_elimination *plan = lu->plan;
    for (int k = 0; k < plan->size; k++)
        for (int i = 1; i < length_of(lu, k); i++)
            lu->row_start[plan->rows[plan->start[k] + (size_t)i] + 2]++;
    for (int j = 0; j < plan->size; j++)
        lu->row_start[j + 2] += lu->row_start[j + 1];
    for (int k = 0; k < plan->size; k++)
        for (int i = 1; i < length_of(lu, k); i++) {
            const size_t at = lu->row_start[plan->rows[plan->start[k] + (size_t)i] + 1]++;
            lu->row_columns[at] = k;
            lu->row_places[at] = i;
            lu->row_entries[entry_of(lu, k, i)] = at;
        }
}

static double factoring_cost(const void *context, int j) {
    const sl_lu *lu = context;
    double products = length_of(lu, j);
    for (size_t e = lu->row_start[j]; e < lu->row_start[j + 1]; e++)
        products += 2 * (length_of(lu, lu->row_columns[e]) - lu->row_places[e]) - 1;
    return products * lu->size;
}

static double solving_cost(const void *context, int j) {
    const sl_lu *lu = context;
    return (double)(lu->row_start[j + 1] - lu->row_start[j]) + length_of(lu, j);
}

sl_lu sl_lu_create(sl_pool *pool, const sl_elimination *plan, int size, sl_lu_kind kind) {
    const size_t others = kind == SL_LU_LOCAL ? 0 : plan->start[plan->size] - (size_t)plan->size;
    sl_lu lu = {.plan = plan,
                .kernels = sl_kernels_best(),
                .kind = kind,
                .size = size,
                .width = sl_padded(size),
                .parts = 1 + (kind == SL_LU_COMPLEX),
                .others = others,
                .row_entries = sl_new(pool, size_t, others),
                .row_start = sl_new(pool, size_t, plan->size + 2),
                .row_columns = sl_new(pool, int, others),
                .row_places = sl_new(pool, int, others),
                .factoring = sl_schedule_create(pool, plan),
                .solving = sl_schedule_create(pool, plan)};
    lu.own = sl_new(pool, double, (size_t)plan->size *area_of(&lu));
    lu.lower = sl_new(pool, double, others *area_of(&lu));
    lu.upper = sl_new(pool, double, others *area_of(&lu));
    lu.work = sl_new(pool, double, (size_t)plan->segment_count *area_of(&lu));
    if (pool->failed)
        return lu;
    list_by_rows(&lu);
    sl_schedule_balance(lu.factoring, factoring_cost, &lu);
    sl_schedule_balance(lu.solving, solving_cost, &lu);
    return lu;
}

static double *own_of(const sl_lu *lu, int column) {
    return lu->own + (size_t)column * area_of(lu);
}

static double *lower_of(const sl_lu *lu, int column, int place) {
    return lu->lower + (lu->others - 1 - entry_of(lu, column, place)) * area_of(lu);
}

static double *upper_of(const sl_lu *lu, int column, int place) {
    return lu->upper + lu->row_entries[entry_of(lu, column, place)] * area_of(lu);
}

static int row_of(const sl_lu *lu, int column, int place) {
    return lu->plan->rows[lu->plan->start[column] + (size_t)place];
}

void sl_lu_clear(const sl_lu *lu) {
    const size_t bytes = area_of(lu) * sizeof(double);
#pragma omp parallel for
    for (int j = 0; j < lu->plan->size; j++) {
        memset(own_of(lu, j), 0, bytes);
        for (int place = 1; place < length_of(lu, j); place++) {
            memset(lower_of(lu, j, place), 0, bytes);
            memset(upper_of(lu, j, place), 0, bytes);
        }
    }
}

double *sl_lu_block(const sl_lu *lu, int trial_triangle, int test_triangle) {
    const int row = lu->plan->column[trial_triangle], column = lu->plan->column[test_triangle],
              first = row < column ? row : column, second = row + column - first;
    if (row == column || lu->kind == SL_LU_LOCAL)
        return row == column ? own_of(lu, row) : NULL;
    int place = 1;
    while (row_of(lu, first, place) != second)
        place++;
    return row > column ? lower_of(lu, first, place) : upper_of(lu, first, place);
}

/* Both parts of a vector meet each part of B at once, since a solve waits for the memory. */
static void add_complex_row(const sl_lu *lu, double sign, const double *row, double *B,
                            double *to) {
    const int width = lu->width;
    double turned[2 * MOST_WIDTH]; /* i times the row */
    lu->kernels->combine((size_t)width, -1, row + width, 0, turned);
    memcpy(turned + width, row, (size_t)width * sizeof *row);
    lu->kernels->add_product(&(sl_matrix){lu->size, width, B}, 2, sign, row, width, to, width);
    lu->kernels->add_product(&(sl_matrix){lu->size, width, B + plane_of(lu)}, 2, sign, turned,
                             width, to, width);
}

/* to += sign rows B. `count` is 1 for rows of a vector, and the size for those of a block. */
static void add_product(const sl_lu *lu, int count, double sign, const double *rows, double *B,
                        double *to) {
    if (count == 1 && lu->parts == 2) {
        add_complex_row(lu, sign, rows, B, to);
        return;
    }
    for (int i = 0; i < lu->parts; i++)
        for (int k = 0; k < lu->parts; k++)
            lu->kernels->add_product(
                &(sl_matrix){lu->size, lu->width, B + (size_t)i * plane_of(lu)}, count,
                i && k ? -sign : sign, rows + k * count * lu->width, lu->width,
                to + (i ^ k) * count * lu->width, lu->width);
}

/* rows = rows B */
static void multiply(const sl_lu *lu, int count, double *rows, double *B, double *work) {
    const size_t bytes = (size_t)(lu->parts * count * lu->width) * sizeof *rows;
    memcpy(work, rows, bytes);
    memset(rows, 0, bytes);
    add_product(lu, count, 1, work, B, rows);
}

/* Gauss and Jordan's method, in place. */
static void invert(const sl_lu *lu, double *block) {
    const int n = lu->size, width = lu->width, parts = lu->parts;
    double row[2][MOST_WIDTH], column[2][MOST_WIDTH];
    for (int k = 0; k < n; k++) {
        double *planes[] = {block, block + (size_t)(parts - 1) * plane_of(lu)};
        const double re = planes[0][k * width + k], im = parts > 1 ? planes[1][k * width + k] : 0,
                     size = parts > 1 ? hypot(re, im) : fabs(re),
                     inverse[] = {re / size / size, -im / size / size};
        for (int part = 0; part < parts; part++) {
            for (int i = 0; i < n; i++) {
                column[part][i] = planes[part][i * width + k];
                planes[part][i * width + k] = 0;
            }
            planes[part][k * width + k] = part == 0;
            column[part][k] = 0;
        }
        for (int i = 0; i < parts; i++)
            for (int part = 0; part < parts; part++)
                lu->kernels->combine((size_t)width, i && part ? -inverse[i] : inverse[i],
                                     planes[part] + k * width, i, row[i ^ part]);
        for (int i = 0; i < parts; i++)
            for (int part = 0; part < parts; part++)
                lu->kernels->add_product(&(sl_matrix){1, width, row[i]}, n, i && part ? 1 : -1,
                                         column[part], 1, planes[i ^ part], width);
        for (int part = 0; part < parts; part++)
            memcpy(planes[part] + k * width, row[part], (size_t)width * sizeof(double));
    }
}

/* With D the pivot of an earlier column k, its lower blocks are A[r][k] D^-1, and A[r][c] loses
 * that times A[k][c]. Column j gathers its own losses, so no two threads write one block. */
static void factor_column(const sl_lu *lu, int j, double *work) {
    for (size_t e = lu->row_start[j]; e < lu->row_start[j + 1]; e++) {
        const int k = lu->row_columns[e], first = lu->row_places[e];
        double *left = lower_of(lu, k, first), *up = upper_of(lu, k, first);
        add_product(lu, lu->size, -1, left, up, own_of(lu, j));
        for (int i = first + 1, place = 1; i < length_of(lu, k); i++) {
            while (row_of(lu, j, place) != row_of(lu, k, i))
                place++;
            add_product(lu, lu->size, -1, lower_of(lu, k, i), up, lower_of(lu, j, place));
            add_product(lu, lu->size, -1, left, upper_of(lu, k, i), upper_of(lu, j, place));
        }
    }
    invert(lu, own_of(lu, j));
    for (int place = 1; place < length_of(lu, j); place++)
        multiply(lu, lu->size, lower_of(lu, j, place), own_of(lu, j), work);
}

typedef struct {
    const sl_lu *lu;
    double *x;
} job;

static void factor_segment(void *context, int segment) {
    const sl_lu *lu = ((job *)context)->lu;
    for (int i = lu->plan->segment_start[segment]; i < lu->plan->segment_start[segment + 1]; i++)
        factor_column(lu, lu->plan->columns[i], lu->work + (size_t)segment * area_of(lu));
}

void sl_lu_factor(const sl_lu *lu) {
    sl_schedule_run(lu->factoring, factor_segment, NULL, &(job){lu, NULL});
}

static double *x_of(const job *solve, int column) {
    const sl_lu *lu = solve->lu;
    return solve->x + (size_t)lu->plan->triangle[column] * (size_t)(lu->parts * lu->width);
}

static void sweep_up(void *context, int segment) {
    const sl_lu *lu = ((job *)context)->lu;
    for (int i = lu->plan->segment_start[segment]; i < lu->plan->segment_start[segment + 1]; i++) {
        const int j = lu->plan->columns[i];
        for (size_t e = lu->row_start[j]; e < lu->row_start[j + 1]; e++)
            add_product(lu, 1, -1, x_of(context, lu->row_columns[e]), lu->upper + e * area_of(lu),
                        x_of(context, j));
        multiply(lu, 1, x_of(context, j), own_of(lu, j), lu->work + (size_t)segment * area_of(lu));
    }
}

static void sweep_down(void *context, int segment) {
    const sl_lu *lu = ((job *)context)->lu;
    for (int i = lu->plan->segment_start[segment + 1]; i-- > lu->plan->segment_start[segment];)
        for (int j = lu->plan->columns[i], place = length_of(lu, j) - 1; place > 0; place--)
            add_product(lu, 1, -1, x_of(context, row_of(lu, j, place)), lower_of(lu, j, place),
                        x_of(context, j));
}

void sl_lu_solve(const sl_lu *lu, double *x) {
    sl_schedule_run(lu->solving, sweep_up, sweep_down, &(job){lu, x});
}
