/* Block (i, j) of L is stored transposed, as [function of j][stride]. The diagonal holds minus the
 * inverse, so that the two kernels of the sweeps apply it too. */
#include "linear/blocked.h"

#include <stdatomic.h>
#include <string.h>

enum { MOST_BLOCK = SL_MAX_BASIS * SL_MAX_BASIS };

static size_t block_size(const sl_space *space) {
    return (size_t)space->count * (size_t)space->stride;
}

sl_blocked_factor sl_blocked_factor_create(sl_pool *pool, const sl_blocked *blocked,
                                           double negligible) {
    const size_t blocks = blocked->plan->start[blocked->plan->size];
    return (sl_blocked_factor){negligible,
                               false,
                               sl_new(pool, double, blocks *block_size(blocked->space)),
                               sl_new(pool, size_t, blocked->plan->size + 1),
                               sl_new(pool, int, blocks),
                               sl_new(pool, int, blocks),
                               sl_schedule_create(pool, blocked->plan)};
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

/* The column above a segment's last has all its other rows. */
static void find_heirs(sl_blocked *b) {
    const sl_elimination *plan = b->plan;
    int *heir = b->heirs;
    for (int s = 0; s < plan->segment_count; s++) {
        const int root = sl_segment_root(plan, s);
        const size_t first = plan->start[root] + 1;
        for (size_t at = first; at < plan->start[root + 1]; at++)
            *heir++ = b->slots[find_row(plan, plan->start[plan->rows[first]], plan->rows[at])];
    }
}

/* In products of two blocks, roughly. */
static double cost_to_factor(const void *blocked, int j) {
    const sl_blocked *b = blocked;
    double cost = 3 * sl_column_length(b->plan, j);
    for (size_t at = b->row_start[j]; at < b->row_start[j + 1]; at++) {
        const int k = b->row_columns[at];
        cost += (double)(b->plan->start[k + 1] - find_row(b->plan, b->plan->start[k], j));
    }
    return cost;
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
                             NULL,
                             sl_schedule_create(pool, plan),
                             NULL};
    sl_blocked *b = sl_new(pool, sl_blocked, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *b = made;
    list_rows(b);
    assign_slots(b);
    b->work = sl_new(pool, double, 2 * sl_at(space, 0, b->slot_start[plan->segment_count]));
    b->heirs = sl_new(pool, int, b->slot_start[plan->segment_count] - plan->size);
    if (!sl_pool_ok(pool, error))
        return NULL;
    find_heirs(b);
    sl_schedule_balance(b->schedule, cost_to_factor, b);
    return b;
}

typedef struct {
    const sl_blocked *blocked;
    const sl_system *system;
    int component;
    const sl_nullspace *nullspace;
    const sl_blocked_factor *factor;
    atomic_bool failed;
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

static void factor_segment(void *context, int s) {
    job *f = context;
    const sl_elimination *plan = f->blocked->plan;
    for (int i = plan->segment_start[s]; !f->failed && i < plan->segment_start[s + 1]; i++)
        if (!factor_column(f, plan->columns[i]))
            f->failed = true;
}

static void store_block(const job *f, size_t from, size_t to) {
    const size_t size = block_size(f->blocked->space);
    const double *block = block_at(f, from);
    float rounded[MOST_BLOCK];
    if (f->factor->single) {
#pragma omp simd
        for (size_t i = 0; i < size; i++)
            rounded[i] = (float)block[i];
        memcpy((float *)f->factor->blocks + to * size, rounded, size * sizeof *rounded);
    } else if (to < from) {
        memcpy(block_at(f, to), block, size * sizeof *block);
    }
}

/* Until now the factor has had the plan's pattern, with the row -1 for what is dropped. */
static void close_gaps(const job *f) {
    const sl_elimination *plan = f->blocked->plan;
    size_t kept = 0;
    for (int j = 0; j < plan->size; j++) {
        for (size_t at = plan->start[j]; at < plan->start[j + 1]; at++) {
            if (at > plan->start[j] && f->factor->rows[at] < 0)
                continue;
            store_block(f, at, kept);
            f->factor->rows[kept] = plan->rows[at];
            f->factor->slots[kept++] = f->blocked->slots[at];
        }
        f->factor->start[j + 1] = kept;
    }
}

static double cost_to_sweep(const void *factor, int j) {
    const size_t *start = ((const sl_blocked_factor *)factor)->start;
    return (double)(start[j + 1] - start[j]) + 1;
}

bool sl_blocked_factorise(const sl_blocked *blocked, const sl_system *system, int component,
                          const sl_nullspace *nullspace, const sl_blocked_factor *factor,
                          sl_error *error) {
    job f = {blocked, system, component, nullspace, factor, false};
    sl_schedule_run(blocked->schedule, factor_segment, NULL, &f);
    close_gaps(&f);
    sl_schedule_balance(factor->schedule, cost_to_sweep, factor);
    return !f.failed ||
           sl_fail(error,
                   "a matrix is not positive definite; look at the mesh's quality with sl-info");
}

/* One solve. */
typedef struct {
    const sl_blocked *blocked;
    const sl_blocked_factor *factor;
    int fields;
    size_t row; /* doubles of a slot */
    const double *moments;
    double *x;
} sweep;

static double *slot_at(const sweep *w, int slot) {
    return w->blocked->work + (size_t)slot * w->row;
}

static sl_block_column blocks_of(const sweep *w, size_t first, size_t end, const int *rows) {
    const sl_space *space = w->blocked->space;
    const size_t bytes = block_size(space) * (w->factor->single ? sizeof(float) : sizeof(double));
    return (sl_block_column){space->degree,
                             w->fields,
                             (int)(end - first),
                             w->factor->single,
                             (const char *)w->factor->blocks + first * bytes,
                             rows};
}

/* A segment's rows and slots start from what its children have left for them. */
static void inherit(const sweep *w, int s) {
    const sl_blocked *b = w->blocked;
    const sl_elimination *plan = b->plan;
    for (int i = plan->segment_start[s]; i < plan->segment_start[s + 1]; i++)
        memset(slot_at(w, plan->columns[i]), 0, w->row * sizeof(double));
    memset(slot_at(w, b->slot_start[s]), 0,
           (size_t)(b->slot_start[s + 1] - b->slot_start[s]) * w->row * sizeof(double));
    for (int child = plan->first_child[s]; child >= 0; child = plan->next_sibling[child])
        for (int slot = b->slot_start[child]; slot < b->slot_start[child + 1]; slot++)
            b->space->kernels->combine(w->row, 1, slot_at(w, slot), 1,
                                       slot_at(w, b->heirs[slot - plan->size]));
}

static void sweep_forward(void *context, int s) {
    const sweep *w = context;
    inherit(w, s);
    const sl_elimination *plan = w->blocked->plan;
    const sl_space *space = w->blocked->space;
    const size_t *start = w->factor->start, stride = (size_t)space->stride;
    for (int i = plan->segment_start[s]; i < plan->segment_start[s + 1]; i++) {
        const int j = plan->columns[i];
        const sl_block_column own = blocks_of(w, start[j], start[j] + 1, &j),
                              below = blocks_of(w, start[j] + 1, start[j + 1],
                                                w->factor->slots + start[j] + 1);
        _Alignas(64) double right[2 * SL_MAX_BASIS];
        double *y = slot_at(w, j);
        for (int f = 0; f < w->fields; f++) {
            const double *moments = w->moments + sl_at(space, f, plan->triangle[j]);
#pragma omp simd
            for (size_t n = 0; n < stride; n++)
                right[(size_t)f * stride + n] = y[(size_t)f * stride + n] + moments[n];
        }
        memset(y, 0, w->row * sizeof *y);
        space->kernels->scatter(&own, right, w->blocked->work);
        space->kernels->scatter(&below, y, w->blocked->work);
    }
}

static void sweep_backward(void *context, int s) {
    const sweep *w = context;
    const sl_elimination *plan = w->blocked->plan;
    const sl_space *space = w->blocked->space;
    const size_t *start = w->factor->start, stride = (size_t)space->stride;
    for (int i = plan->segment_start[s + 1] - 1; i >= plan->segment_start[s]; i--) {
        const int j = plan->columns[i];
        const sl_block_column own = blocks_of(w, start[j], start[j] + 1, &j),
                              below = blocks_of(w, start[j] + 1, start[j + 1],
                                                w->factor->rows + start[j] + 1);
        _Alignas(64) double solution[2 * SL_MAX_BASIS];
        memset(solution, 0, w->row * sizeof *solution);
        space->kernels->gather(&below, w->blocked->work, slot_at(w, j));
        space->kernels->gather(&own, w->blocked->work, solution);
        memcpy(slot_at(w, j), solution, w->row * sizeof *solution);
        for (int f = 0; f < w->fields; f++)
            memcpy(w->x + sl_at(space, f, plan->triangle[j]), solution + (size_t)f * stride,
                   stride * sizeof *solution);
    }
}

void sl_blocked_solve(const sl_blocked *blocked, const sl_blocked_factor *factor, int fields,
                      const double *moments, double *x) {
    sweep w = {blocked, factor, fields, sl_at(blocked->space, 0, fields), moments, x};
    sl_schedule_run(factor->schedule, sweep_forward, sweep_backward, &w);
}
