/* Block (i, j) of L is stored transposed, as [function of j][stride]. The diagonal holds minus the
 * inverse, so that the two kernels of the sweeps apply it too. */
#include "linear/blocked.h"

#include <string.h>

enum { MOST_BLOCK = SL_MAX_BASIS * SL_MAX_BASIS };

static size_t block_size(const sl_space *space) {
    return (size_t)space->count * (size_t)space->stride;
}

sl_blocked_factor sl_blocked_factor_create(sl_pool *pool, const sl_blocked *blocked,
                                           double negligible) {
    const size_t blocks = blocked->plan->start[blocked->plan->size];
    return (sl_blocked_factor){negligible, sl_new(pool, double, blocks *block_size(blocked->space)),
                               sl_new(pool, size_t, blocked->plan->size + 1),
                               sl_new(pool, int, blocks), sl_new(pool, int, blocks)};
}

/* The place of a row, searching on from `from`. */
static size_t find_row(const sl_elimination *plan, size_t from, int row) {
    while (plan->rows[from] != row)
        from++;
    return from;
}

static void list_rows(sl_blocked *b) {
    const sl_elimination *plan = b->plan;
    for (int j = 0; j < plan->size; j++)
        for (size_t at = plan->start[j] + 1; at < plan->start[j + 1]; at++)
            b->row_start[plan->rows[at]]++;
    for (int i = 0; i < plan->size; i++)
        b->row_start[i + 1] += b->row_start[i];
    for (int j = plan->size - 1; j >= 0; j--)
        for (size_t at = plan->start[j] + 1; at < plan->start[j + 1]; at++)
            b->row_columns[--b->row_start[plan->rows[at]]] = j;
}

static void assign_slots(sl_blocked *b) {
    const sl_elimination *plan = b->plan;
    b->slot_start[0] = plan->size;
    for (int s = 0; s < plan->segment_count; s++)
        b->slot_start[s + 1] =
            b->slot_start[s] + sl_column_length(plan, sl_segment_root(plan, s)) - 1;
    for (int j = 0; j < plan->size; j++) {
        const int s = plan->segment[j];
        const size_t beyond = plan->start[sl_segment_root(plan, s)] + 1;
        for (size_t at = plan->start[j], found = beyond; at < plan->start[j + 1]; at++) {
            const bool inside = plan->segment[plan->rows[at]] == s;
            if (!inside)
                found = find_row(plan, found, plan->rows[at]);
            b->slots[at] = inside ? plan->rows[at] : b->slot_start[s] + (int)(found - beyond);
        }
    }
}

sl_blocked *sl_blocked_create(sl_pool *pool, const sl_space *space, const sl_elimination *plan,
                              sl_error *error) {
    const size_t blocks = plan->start[plan->size];
    const sl_blocked made = {space,
                             plan,
                             sl_new(pool, size_t, plan->size + 1),
                             sl_new(pool, int, blocks),
                             sl_new(pool, int, blocks),
                             sl_new(pool, int, plan->segment_count + 1),
                             NULL};
    sl_blocked *b = sl_new(pool, sl_blocked, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *b = made;
    list_rows(b);
    assign_slots(b);
    b->work = sl_new(pool, double, 2 * sl_at(space, 0, b->slot_start[plan->segment_count]));
    return sl_pool_ok(pool, error) ? b : NULL;
}

typedef struct {
    const sl_blocked *blocked;
    const sl_system *system;
    int component;
    const sl_nullspace *nullspace;
    const sl_blocked_factor *factor;
} job;

static double *block_at(const job *f, size_t at) {
    return f->factor->blocks + at * block_size(f->blocked->space);
}

static void assemble_column(const job *f, int j) {
    const sl_elimination *plan = f->blocked->plan;
    const sl_space *space = f->blocked->space;
    const int t = plan->triangle[j];
    double *diagonal = block_at(f, plan->start[j]), block[MOST_BLOCK];
    memset(diagonal, 0, (size_t)sl_column_length(plan, j) * block_size(space) * sizeof *diagonal);
    sl_system_diagonal_block(f->system, f->component, t, diagonal);
    diagonal[0] += sl_nullspace_spring(f->nullspace, t, diagonal[0]);
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const int other = space->mesh->across[side];
        if (other == SL_NO_SIDE || plan->column[other / 3] < j)
            continue;
        sl_stiffness_side_block(f->system->stiffness, other, block);
        space->kernels->combine(
            block_size(space), f->system->weight, block, 1,
            block_at(f, find_row(plan, plan->start[j], plan->column[other / 3])));
    }
}

/* Subtracts L_ik L_jk^T from each block (i, j). */
static void update_column(const job *f, int j, int k) {
    const sl_elimination *plan = f->blocked->plan;
    const sl_space *space = f->blocked->space;
    const int rows = (space->count + 3) / 4 * 4; /* whole tiles */
    double left[MOST_BLOCK], product[MOST_BLOCK];
    size_t from = find_row(plan, plan->start[k], j), to = plan->start[j];
    const double *transposed = block_at(f, from);
    if (f->factor->rows[from] < 0)
        return;
    for (int m = 0; m < rows; m++)
        for (int n = 0; n < space->count; n++)
            left[m * space->stride + n] = transposed[n * space->stride + m];
    for (; from < plan->start[k + 1]; from++) {
        if (f->factor->rows[from] < 0)
            continue;
        to = find_row(plan, to, plan->rows[from]);
        space->kernels->multiply(&(sl_matrix){space->count, space->stride, block_at(f, from)}, rows,
                                 left, space->stride, product);
        space->kernels->combine(block_size(space), -1, product, 1, block_at(f, to));
    }
}

/* Turns `inverse` from the identity into L^-1 by the row operations that turn the block into L^T.
 */
static bool invert_root(const sl_space *space, double *block, double *inverse) {
    const size_t stride = (size_t)space->stride, count = (size_t)space->count;
    for (size_t k = 0; k < count; k++) {
        if (!(block[k * stride + k] > 0))
            return false;
        const double scale = 1 / sqrt(block[k * stride + k]);
        inverse[k * stride + k] = 1;
        space->kernels->combine(stride, scale, block + k * stride, 0, block + k * stride);
        space->kernels->combine(stride, scale, inverse + k * stride, 0, inverse + k * stride);
        for (size_t i = k + 1; i < count; i++) {
            space->kernels->combine(stride, -block[k * stride + i], block + k * stride, 1,
                                    block + i * stride);
            space->kernels->combine(stride, -block[k * stride + i], inverse + k * stride, 1,
                                    inverse + i * stride);
        }
    }
    return true;
}

static bool factor_column(const job *f, int j) {
    const sl_blocked *b = f->blocked;
    const sl_space *space = b->space;
    double *diagonal = block_at(f, b->plan->start[j]), inverse[MOST_BLOCK], product[MOST_BLOCK];
    assemble_column(f, j);
    for (size_t at = b->row_start[j]; at < b->row_start[j + 1]; at++)
        update_column(f, j, b->row_columns[at]);
    memset(inverse, 0, block_size(space) * sizeof *inverse);
    if (!invert_root(space, diagonal, inverse))
        return false;
    for (size_t at = b->plan->start[j] + 1; at < b->plan->start[j + 1]; at++) {
        space->kernels->multiply(&(sl_matrix){space->count, space->stride, block_at(f, at)},
                                 space->count, inverse, space->stride, product);
        memcpy(block_at(f, at), product, block_size(space) * sizeof *product);
        /* The squares of a row of L add up to its diagonal entry, which is at least the mass. */
        const double mass = f->system->mass * space->area[b->plan->triangle[b->plan->rows[at]]];
        const bool negligible =
            space->kernels->dot(space->count, space->stride, NULL, product, product) <
            f->factor->negligible * f->factor->negligible * mass;
        f->factor->rows[at] = negligible ? -1 : b->plan->rows[at];
    }
    for (int n = 0; n < space->count; n++)
        for (int m = 0; m < space->count; m++)
            diagonal[n * space->stride + m] = -inverse[m * space->stride + n];
    return true;
}

/* Until now the factor has had the plan's pattern, with the row -1 for what is dropped. */
static void close_gaps(const job *f) {
    const sl_elimination *plan = f->blocked->plan;
    size_t kept = 0;
    for (int j = 0; j < plan->size; j++) {
        for (size_t at = plan->start[j]; at < plan->start[j + 1]; at++) {
            if (at > plan->start[j] && f->factor->rows[at] < 0)
                continue;
            if (kept < at)
                memcpy(block_at(f, kept), block_at(f, at),
                       block_size(f->blocked->space) * sizeof(double));
            f->factor->rows[kept] = plan->rows[at];
            f->factor->slots[kept++] = f->blocked->slots[at];
        }
        f->factor->start[j + 1] = kept;
    }
}

bool sl_blocked_factorise(const sl_blocked *blocked, const sl_system *system, int component,
                          const sl_nullspace *nullspace, const sl_blocked_factor *factor,
                          sl_error *error) {
    const sl_elimination *plan = blocked->plan;
    const job f = {blocked, system, component, nullspace, factor};
    bool ok = true;
    for (int level = 0; ok && level < plan->level_count; level++) {
#pragma omp parallel for schedule(dynamic) reduction(&& : ok)
        for (int s = plan->level_start[level]; s < plan->level_start[level + 1]; s++)
            for (int i = plan->segment_start[s]; ok && i < plan->segment_start[s + 1]; i++)
                ok = factor_column(&f, plan->columns[i]);
    }
    close_gaps(&f);
    return ok ||
           sl_fail(error,
                   "a matrix is not positive definite; look at the mesh's quality with sl-info");
}

static double *slot_at(const sl_blocked *b, int field, int slot) {
    return b->work + sl_at(b->space, 0, field * b->slot_start[b->plan->segment_count] + slot);
}

static void sweep_forward(const sl_blocked *b, const sl_blocked_factor *factor, int fields, int s) {
    const sl_elimination *plan = b->plan;
    const sl_space *space = b->space;
    for (int i = plan->segment_start[s]; i < plan->segment_start[s + 1]; i++)
        for (int f = 0, j = plan->columns[i]; f < fields; f++) {
            double right[SL_MAX_BASIS], *y = slot_at(b, f, j);
            const double *blocks = factor->blocks + factor->start[j] * block_size(space);
            memcpy(right, y, (size_t)space->stride * sizeof *y);
            memset(y, 0, (size_t)space->stride * sizeof *y);
            space->kernels->scatter(space->degree, 1, blocks, &j, right, slot_at(b, f, 0));
            space->kernels->scatter(space->degree,
                                    (int)(factor->start[j + 1] - factor->start[j]) - 1,
                                    blocks + block_size(space),
                                    factor->slots + factor->start[j] + 1, y, slot_at(b, f, 0));
        }
}

static void empty_slots(const sl_blocked *b, int fields, int s) {
    const int *rows = b->plan->rows + b->plan->start[sl_segment_root(b->plan, s)] + 1;
    for (int slot = b->slot_start[s]; slot < b->slot_start[s + 1]; slot++, rows++)
        for (int f = 0; f < fields; f++) {
            b->space->kernels->combine((size_t)b->space->stride, 1, slot_at(b, f, slot), 1,
                                       slot_at(b, f, *rows));
            memset(slot_at(b, f, slot), 0, (size_t)b->space->stride * sizeof(double));
        }
}

static void sweep_backward(const sl_blocked *b, const sl_blocked_factor *factor, int fields, int s,
                           double *x) {
    const sl_elimination *plan = b->plan;
    const sl_space *space = b->space;
    for (int i = plan->segment_start[s + 1] - 1; i >= plan->segment_start[s]; i--)
        for (int f = 0, j = plan->columns[i]; f < fields; f++) {
            double *solution = x + sl_at(space, f, plan->triangle[j]);
            const double *blocks = factor->blocks + factor->start[j] * block_size(space);
            space->kernels->gather(space->degree,
                                   (int)(factor->start[j + 1] - factor->start[j]) - 1,
                                   blocks + block_size(space), factor->rows + factor->start[j] + 1,
                                   slot_at(b, f, 0), slot_at(b, f, j));
            memset(solution, 0, (size_t)space->stride * sizeof *solution);
            space->kernels->gather(space->degree, 1, blocks, &j, slot_at(b, f, 0), solution);
            memcpy(slot_at(b, f, j), solution, (size_t)space->stride * sizeof *solution);
        }
}

void sl_blocked_solve(const sl_blocked *blocked, const sl_blocked_factor *factor, int fields,
                      const double *moments, double *x) {
    const sl_elimination *plan = blocked->plan;
    const sl_space *space = blocked->space;
#pragma omp parallel
    {
#pragma omp for
        for (int j = 0; j < plan->size; j++)
            for (int f = 0; f < fields; f++)
                memcpy(slot_at(blocked, f, j), moments + sl_at(space, f, plan->triangle[j]),
                       (size_t)space->stride * sizeof *x);
        for (int level = 0; level < plan->level_count; level++) {
#pragma omp for schedule(dynamic)
            for (int s = plan->level_start[level]; s < plan->level_start[level + 1]; s++)
                sweep_forward(blocked, factor, fields, s);
#pragma omp single
            for (int s = plan->level_start[level]; s < plan->level_start[level + 1]; s++)
                empty_slots(blocked, fields, s);
        }
        for (int level = plan->level_count - 1; level >= 0; level--) {
#pragma omp for schedule(dynamic)
            for (int s = plan->level_start[level]; s < plan->level_start[level + 1]; s++)
                sweep_backward(blocked, factor, fields, s, x);
        }
    }
}
