/* Block (i, j) of L is stored transposed, as [function of j][stride]. The diagonal holds minus the
 * inverse, so that the two kernels of the sweeps apply it too. */
#include "linear/blocked.h"

#include "space/field.h"

#include <omp.h>
#include <stdatomic.h>
#include <string.h>

enum { MOST_BLOCK = SL_MAX_BASIS * SL_MAX_BASIS };

static size_t block_size(const sl_space *space) {
    return (size_t)space->count * (size_t)space->stride;
}

sl_blocked_factor sl_blocked_factor_create(sl_pool *pool, const sl_blocked *blocked) {
    const size_t blocks = blocked->plan->start[blocked->plan->size];
    return (sl_blocked_factor){.blocks = sl_new(pool, double, blocks *block_size(blocked->space)),
                               .first = sl_new(pool, size_t, blocked->plan->size),
                               .length = sl_new(pool, int, blocked->plan->size),
                               .rows = sl_new(pool, int, blocks),
                               .slots = sl_new(pool, int, blocks),
                               .schedule = sl_schedule_create(pool, blocked->plan)};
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
    const sl_blocked made = {.pool = pool,
                             .space = space,
                             .plan = plan,
                             .row_start = sl_new(pool, size_t, plan->size + 1),
                             .row_columns = sl_new(pool, int, blocks),
                             .slots = sl_new(pool, int, blocks),
                             .slot_start = sl_new(pool, int, plan->segment_count + 1),
                             .schedule = sl_schedule_create(pool, plan)};
    sl_blocked *b = sl_new(pool, sl_blocked, 1);
    if (b)
        sl_pool_defer(pool, sl_scratch_release, &b->columns);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *b = made;
    for (int j = 0; j < plan->size; j++)
        b->longest = (int)sl_max(b->longest, sl_column_length(plan, j));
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
    size_t next[SL_MOST_SHARES]; /* the first free block of each thread's share */
} job;

/* The column that is being made, in the plan's pattern. A block is zeroed when it is first needed.
 */
typedef struct {
    int index, length;
    const int *rows;
    size_t size;
    double *blocks, *is_used;
} column;

static size_t column_room(const sl_blocked *b) {
    return (size_t)b->longest * block_size(b->space) + (size_t)sl_padded(b->longest);
}

static double *block_of(const column *c, int at) {
    double *block = c->blocks + (size_t)at * c->size;
    if (c->is_used[at] == 0)
        memset(block, 0, c->size * sizeof *block);
    c->is_used[at] = 1;
    return block;
}

static int place_of(const column *c, int from, int row) {
    while (c->rows[from] != row)
        from++;
    return from;
}

static void *stored_block(const job *f, size_t at) {
    return (char *)f->factor->blocks + at * block_size(f->blocked->space) *
                                           (f->factor->single ? sizeof(float) : sizeof(double));
}

static void assemble_column(const job *f, const column *c) {
    const sl_elimination *plan = f->blocked->plan;
    const sl_space *space = f->blocked->space;
    const int t = plan->triangle[c->index];
    double block[MOST_BLOCK];
    memset(c->is_used, 0, (size_t)c->length * sizeof *c->is_used);
    c->is_used[0] = 1;
    sl_system_diagonal_block(f->system, f->component, t, c->blocks);
    c->blocks[0] += sl_nullspace_spring(f->nullspace, t, c->blocks[0]);
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const int other = space->mesh->across[side];
        if (other == SL_NO_SIDE || plan->column[other / 3] < c->index)
            continue;
        sl_stiffness_side_block(f->system->stiffness, other, block);
        space->kernels->combine(c->size, f->system->weight, block, 1,
                                block_of(c, place_of(c, 0, plan->column[other / 3])));
    }
}

/* Subtracts L_ik L_jk^T from each block (i, j). */
static void update_column(const job *f, const column *c, int k) {
    const sl_space *space = f->blocked->space;
    const sl_blocked_factor *factor = f->factor;
    const size_t end = factor->first[k] + (size_t)factor->length[k];
    size_t from = factor->first[k] + 1;
    while (from < end && factor->rows[from] < c->index)
        from++;
    if (from == end || factor->rows[from] != c->index)
        return;
    _Alignas(64) double widened[MOST_BLOCK];
    const void *left = stored_block(f, from);
    if (factor->single) {
#pragma omp simd
        for (size_t i = 0; i < c->size; i++)
            widened[i] = ((const float *)left)[i];
        left = widened;
    }
    for (int to = 0; from < end; from++) {
        to = place_of(c, to, factor->rows[from]);
        space->kernels->subtract_blocks(space->degree, factor->single, stored_block(f, from), left,
                                        block_of(c, to));
    }
}

static void append_block(const job *f, const column *c, int at, const double *block) {
    const sl_blocked_factor *factor = f->factor;
    const size_t to = factor->first[c->index] + (size_t)factor->length[c->index]++;
    factor->rows[to] = c->rows[at];
    factor->slots[to] = f->blocked->slots[f->blocked->plan->start[c->index] + (size_t)at];
    if (!factor->single) {
        memcpy(stored_block(f, to), block, c->size * sizeof *block);
        return;
    }
    float *rounded = stored_block(f, to);
#pragma omp simd
    for (size_t i = 0; i < c->size; i++)
        rounded[i] = (float)block[i];
}

static bool factor_column(const job *f, const column *c) {
    const sl_blocked *b = f->blocked;
    const sl_space *space = b->space;
    _Alignas(64) double product[MOST_BLOCK];
    double *diagonal = c->blocks;
    assemble_column(f, c);
    for (size_t at = b->row_start[c->index]; at < b->row_start[c->index + 1]; at++)
        update_column(f, c, b->row_columns[at]);
    memset(product, 0, c->size * sizeof *product);
    if (!space->kernels->invert_root(space->degree, diagonal, product))
        return false;
    for (int n = 0; n < space->count; n++)
        for (int m = 0; m < space->count; m++)
            diagonal[n * space->stride + m] = -product[m * space->stride + n];
    append_block(f, c, 0, diagonal);
    for (int at = 1; at < c->length; at++) {
        if (c->is_used[at] == 0)
            continue;
        memset(product, 0, c->size * sizeof *product);
        space->kernels->subtract_blocks(space->degree, false, block_of(c, at), diagonal, product);
        /* The squares of a row of L add up to its diagonal entry, which is at least the mass. */
        const double mass = f->system->mass * space->area[b->plan->triangle[c->rows[at]]];
        if (!(space->kernels->dot(space->count, space->stride, NULL, product, product) <
              f->factor->negligible * f->factor->negligible * mass))
            append_block(f, c, at, product);
    }
    return true;
}

static void factor_segment(void *context, int s) {
    job *f = context;
    const sl_blocked *b = f->blocked;
    const sl_elimination *plan = b->plan;
    double *room = b->columns.values + (size_t)omp_get_thread_num() * column_room(b);
    size_t *next = &f->next[sl_schedule_share(b->schedule, s)], first = *next;
    for (int i = plan->segment_start[s]; !f->failed && i < plan->segment_start[s + 1]; i++) {
        const int j = plan->columns[i];
        f->factor->first[j] = first;
        f->factor->length[j] = 0;
        if (!factor_column(f, &(column){j, sl_column_length(plan, j), plan->rows + plan->start[j],
                                        block_size(b->space), room + sl_padded(b->longest), room}))
            f->failed = true;
        first += (size_t)f->factor->length[j];
    }
    *next = first;
}

/* Each share has room for all the blocks of its columns. */
static void place_shares(job *f) {
    const sl_elimination *plan = f->blocked->plan;
    size_t end = plan->start[plan->size];
    for (int j = 0; j < plan->size; j++)
        f->next[sl_schedule_share(f->blocked->schedule, plan->segment[j])] +=
            (size_t)sl_column_length(plan, j);
    for (int share = SL_MOST_SHARES - 1; share >= 0; share--)
        f->next[share] = end -= f->next[share];
}

static double cost_to_sweep(const void *factor, int j) {
    return ((const sl_blocked_factor *)factor)->length[j] + 1;
}

bool sl_blocked_factorise(sl_blocked *blocked, const sl_system *system, int component,
                          const sl_nullspace *nullspace, sl_blocked_factor *factor) {
    const sl_space *space = blocked->space;
    job f = {blocked, system, component, nullspace, factor, false, {0}};
    if (!sl_scratch_reserve(&blocked->columns,
                            (size_t)omp_get_max_threads() * column_room(blocked))) {
        blocked->pool->failed = true;
        return false;
    }
    factor->size = sqrt(system->mass * space->total_area / space->triangles + system->weight);
    place_shares(&f);
    sl_schedule_run(blocked->schedule, factor_segment, NULL, &f);
    sl_schedule_balance(factor->schedule, cost_to_sweep, factor);
    return !f.failed;
}

/* One solve. */
typedef struct {
    const sl_blocked *blocked;
    sl_sweep solve;
    size_t row, bytes; /* numbers of a slot, and their size */
} sweep;

static void *slot_at(const sweep *w, int slot) {
    return (char *)w->blocked->work + (size_t)slot * w->bytes;
}

static void add_slot(const sweep *w, int from, int to) {
    if (!w->solve.single) {
        w->blocked->space->kernels->combine(w->row, 1, slot_at(w, from), 1, slot_at(w, to));
        return;
    }
    const float *term = slot_at(w, from);
    float *sum = slot_at(w, to);
#pragma omp simd
    for (size_t i = 0; i < w->row; i++)
        sum[i] += term[i];
}

/* A segment's rows and slots start from what its children have left for them. */
static void inherit(const sweep *w, int s) {
    const sl_blocked *b = w->blocked;
    const sl_elimination *plan = b->plan;
    for (int i = plan->segment_start[s]; i < plan->segment_start[s + 1]; i++)
        memset(slot_at(w, plan->columns[i]), 0, w->bytes);
    memset(slot_at(w, b->slot_start[s]), 0,
           (size_t)(b->slot_start[s + 1] - b->slot_start[s]) * w->bytes);
    for (int child = plan->first_child[s]; child >= 0; child = plan->next_sibling[child])
        for (int slot = b->slot_start[child]; slot < b->slot_start[child + 1]; slot++)
            add_slot(w, slot, b->heirs[slot - plan->size]);
}

static void sweep_segment(const sweep *w, int s, bool forward) {
    const sl_elimination *plan = w->blocked->plan;
    w->blocked->space->kernels->sweep(&w->solve, forward,
                                      plan->segment_start[s + 1] - plan->segment_start[s],
                                      plan->columns + plan->segment_start[s]);
}

static void sweep_forward(void *context, int s) {
    inherit(context, s);
    sweep_segment(context, s, true);
}

static void sweep_backward(void *context, int s) {
    sweep_segment(context, s, false);
}

/* Floats have a narrow range, so the sums between the two sweeps are brought to about 1. */
void sl_blocked_solve(const sl_blocked *blocked, const sl_blocked_factor *factor, int fields,
                      const double *moments, double *x) {
    const sl_space *space = blocked->space;
    const double size =
        factor->single ? sqrt(sl_field_dot(space, fields, NULL, moments, moments)) : 0;
    const size_t row = sl_at(space, 0, fields);
    sweep w = {blocked,
               {space->degree, fields, factor->single, factor->blocks, factor->first,
                factor->length, blocked->plan->triangle, factor->rows, factor->slots, blocked->work,
                size > 0 ? factor->size / size : 1, moments, x, (ptrdiff_t)space->size},
               row,
               row * (factor->single ? sizeof(float) : sizeof(double))};
    sl_schedule_run(factor->schedule, sweep_forward, sweep_backward, &w);
}
