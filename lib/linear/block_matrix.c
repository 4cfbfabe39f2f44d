#include "linear/block_matrix.h"

#include "element/basis.h"
#include "space/field.h"

#include <string.h>

/* A triangle's blocks, and room for a row to run on without reaching another thread's. */
static size_t room_of(int size) {
    return 4 * (size_t)size * (size_t)sl_padded(size) + SL_SLACK;
}

double sl_block_matrix_bytes(const sl_space *space, int fields) {
    return (double)room_of(fields * space->count) * space->triangles * sizeof(double);
}

sl_block_matrix sl_block_matrix_create(sl_pool *pool, const sl_space *space, int fields,
                                       int massive) {
    const int size = fields * space->count;
    return (sl_block_matrix){
        space, fields,          massive,
        size,  sl_padded(size), sl_new(pool, double, (size_t)space->triangles *room_of(size))};
}

double *sl_block_of(const sl_block_matrix *matrix, int t, int k) {
    return matrix->values + (size_t)t * room_of(matrix->size) + k * matrix->size * matrix->width;
}

void sl_block_matrix_clear(const sl_block_matrix *matrix, int t) {
    memset(sl_block_of(matrix, t, 0), 0, room_of(matrix->size) * sizeof(double));
}

void sl_block_add(const sl_block_matrix *matrix, double factor, const double *terms, double *part) {
    const sl_space *space = matrix->space;
    for (int n = 0; factor != 0 && n < space->count; n++)
#pragma omp simd
        for (int m = 0; m < space->count; m++)
            part[n * matrix->width + m] += factor * terms[n * space->stride + m];
}

/* The triangle that a block is of, or -1. */
static int trial_of(const sl_space *space, int t, int k) {
    const int side = k == SL_OWN ? 3 * t : space->mesh->across[3 * t + k];
    return side == SL_NO_SIDE ? -1 : side / 3;
}

/* The place in consecutive fields of a block's index. */
static size_t place_of(const sl_space *space, int t, int index) {
    return sl_at(space, index / space->count, t) + (size_t)(index % space->count);
}

void sl_block_matrix_multiply(const sl_block_matrix *matrix, bool transposed, const double *x,
                              double *y) {
    const sl_space *space = matrix->space;
    double row[SL_MAX_FIELDS * SL_MAX_BASIS], image[SL_MAX_FIELDS * SL_MAX_BASIS];
    sl_field_zero(space, matrix->fields, y);
    for (int i = 0; i < 4 * space->triangles; i++) {
        const int t = i / 4, other = trial_of(space, t, i % 4);
        const sl_matrix block = {matrix->size, matrix->width, sl_block_of(matrix, t, i % 4)};
        if (other < 0)
            continue;
        for (int n = 0; n < matrix->width; n++)
            row[n] = n < matrix->size ? x[place_of(space, transposed ? t : other, n)] : 0;
        if (!transposed)
            space->kernels->multiply(&block, 1, row, 0, image);
        for (int n = 0; n < matrix->size; n++)
            y[place_of(space, transposed ? other : t, n)] +=
                transposed
                    ? space->kernels->dot(1, matrix->width, NULL, sl_matrix_at(&block, n, 0), row)
                    : image[n];
    }
}

static sl_shared_factors *share(sl_pool *pool, const sl_block_matrix *matrix, sl_error *error) {
    const sl_space *space = matrix->space;
    int *others = sl_new(pool, int, 4 * space->triangles);
    if (!sl_ranks_agree(space->ranks, sl_pool_ok(pool, error), error))
        return NULL;
    for (int i = 0; i < 4 * space->triangles; i++)
        others[i] = trial_of(space->whole, space->first + i / 4, i % 4);
    return space->ranks->factors(pool, space->triangles, matrix->size, others, error);
}

sl_block_factors *sl_block_factors_create(sl_pool *pool, const sl_block_matrix *matrix,
                                          const sl_elimination *plan, sl_lu_kind kind,
                                          sl_error *error) {
    const sl_space *space = matrix->space;
    const size_t rows = (size_t)space->triangles * (kind == SL_LU_COMPLEX ? 2 : 1);
    const sl_block_factors made = {
        matrix, space->ranks ? (sl_lu){0} : sl_lu_create(pool, plan, matrix->size, kind),
        space->ranks ? share(pool, matrix, error) : NULL,
        sl_new(pool, double,
               (rows + (space->ranks ? (size_t)matrix->size : 0)) * (size_t)matrix->width)};
    sl_block_factors *factors = sl_new(pool, sl_block_factors, 1);
    if (!sl_pool_ok(pool, error) || (space->ranks && !made.shared))
        return NULL;
    *factors = made;
    return factors;
}

static void add_mass(const sl_block_matrix *matrix, int t, double factor, double *block) {
    const sl_space *space = matrix->space;
    const sl_curved_cell *cell = sl_cell_of(space, t);
    for (int f = 0; cell && f < matrix->massive; f++)
        sl_block_add(matrix, factor * space->area[t], cell->mass.values,
                     sl_block_part(matrix, block, f, f));
    for (int n = 0; !cell && n < matrix->massive * space->count; n++)
        block[n * (matrix->width + 1)] += factor * space->area[t];
}

static void load(const sl_block_factors *factors, int t, sl_vec shift, bool transposed) {
    const sl_block_matrix *matrix = factors->matrix;
    const int width = matrix->width, area = matrix->size * width;
    for (int k = 0; k < 4; k++) {
        const int other = trial_of(matrix->space, t, k);
        if (other < 0)
            continue;
        const double *from = sl_block_of(matrix, t, k);
        double *to = sl_lu_block(&factors->lu, transposed ? t : other, transposed ? other : t);
        if (!transposed)
            matrix->space->kernels->combine((size_t)area, 1, from, 1, to);
        for (int n = 0; transposed && n < matrix->size; n++)
            for (int m = 0; m < matrix->size; m++)
                to[n * width + m] += from[m * width + n];
    }
    for (int part = 0; part < factors->lu.parts; part++)
        add_mass(matrix, t, sl_component(shift, part),
                 sl_lu_block(&factors->lu, t, t) + part * area);
}

typedef struct {
    const sl_block_factors *factors;
    double shift;
} shifted;

static const double *give_block(void *context, int t, int k) {
    const shifted *s = context;
    const sl_block_matrix *matrix = s->factors->matrix;
    if (k != SL_OWN)
        return sl_block_of(matrix, t, k);
    double *copy = s->factors->packed;
    memcpy(copy, sl_block_of(matrix, t, k), (size_t)(matrix->size * matrix->width) * sizeof *copy);
    add_mass(matrix, t, s->shift, copy);
    return copy;
}

bool sl_block_factors_set(const sl_block_factors *factors, sl_vec shift, bool transposed,
                          sl_error *error) {
    const sl_space *space = factors->matrix->space;
    if (factors->shared)
        return space->ranks->factor(factors->shared, give_block, &(shifted){factors, shift.x},
                                    factors->matrix->width, error);
    sl_lu_clear(&factors->lu);
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        load(factors, t, shift, transposed);
    sl_lu_factor(&factors->lu);
    return true;
}

static void pack(const sl_block_factors *factors, double *x, bool back) {
    const sl_block_matrix *matrix = factors->matrix;
    const sl_space *space = matrix->space;
    const int parts = factors->shared ? 1 : factors->lu.parts,
              width = factors->shared ? matrix->size : matrix->width;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        for (int part = 0; part < parts; part++) {
            double *packed = factors->packed + ((ptrdiff_t)t * parts + part) * width;
            for (int f = 0; f < matrix->fields; f++, packed += space->count) {
                double *own = x + sl_at(space, part * matrix->fields + f, t);
                memcpy(back ? own : packed, back ? packed : own, (size_t)space->count * sizeof *x);
            }
            memset(packed, 0, (size_t)(width - matrix->size) * sizeof *x);
        }
}

bool sl_block_factors_solve(const sl_block_factors *factors, double *x, sl_error *error) {
    pack(factors, x, false);
    if (!factors->shared)
        sl_lu_solve(&factors->lu, factors->packed);
    else if (!factors->matrix->space->ranks->substitute(factors->shared, factors->packed, error))
        return false;
    pack(factors, x, true);
    return true;
}
