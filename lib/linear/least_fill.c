#include "linear/least_fill.h"

#include <limits.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
    int size, words;
    uint64_t *links; /* [triangle][word] its neighbours as bits; once it is eliminated, those it had
                        then */
    int *cost;       /* of eliminating it now; INT_MAX once that is done */
    int *order, *list, *inner_list;
} graph;

static uint64_t *links_of(const graph *g, int t) {
    return g->links + (ptrdiff_t)t * g->words;
}

static uint64_t bit_of(int t) {
    return (uint64_t)1 << t % 64;
}

static int list_bits(const graph *g, const uint64_t *bits, int *list) {
    int count = 0;
    for (int w = 0; w < g->words; w++)
        for (uint64_t left = bits[w]; left; left &= left - 1)
            list[count++] = 64 * w + __builtin_ctzll(left);
    return count;
}

/* The pairs of neighbours that are not linked yet, and then the neighbours. */
static int cost_of(const graph *g, int t) {
    const int count = list_bits(g, links_of(g, t), g->inner_list), *around = g->inner_list;
    int missing = 0;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++)
            missing += !(links_of(g, around[i])[around[j] / 64] & bit_of(around[j]));
    return 4 * missing + count;
}

/* Only the neighbours' costs are brought up to date; the others can only have fallen. */
static void eliminate(const graph *g, int t) {
    const int count = list_bits(g, links_of(g, t), g->list);
    for (int i = 0; i < count; i++) {
        uint64_t *links = links_of(g, g->list[i]);
        for (int w = 0; w < g->words; w++)
            links[w] |= links_of(g, t)[w];
        links[t / 64] &= ~bit_of(t);
        links[g->list[i] / 64] &= ~bit_of(g->list[i]);
    }
    for (int i = 0; i < count; i++)
        g->cost[g->list[i]] = cost_of(g, g->list[i]);
    g->cost[t] = INT_MAX;
}

static void find_order(const graph *g, const sl_mesh *mesh) {
    for (int side = 0; side < sl_side_count(mesh); side++)
        if (mesh->across[side] != SL_NO_SIDE && mesh->across[side] / 3 != side / 3)
            links_of(g, side / 3)[mesh->across[side] / 3 / 64] |= bit_of(mesh->across[side] / 3);
    for (int t = 0; t < g->size; t++)
        g->cost[t] = cost_of(g, t);
    for (int i = 0; i < g->size; i++) {
        int best = 0, least = INT_MAX;
        for (int t = 0; t < g->size; t++) {
            best = g->cost[t] < least ? t : best;
            least = g->cost[t] < least ? g->cost[t] : least;
        }
        eliminate(g, best);
        g->order[i] = best;
    }
}

/* Numbers the columns so that each subtree follows on in memory, which changes no fill. Returns the
 * count of blocks. */
static size_t number_subtrees(sl_pool *scratch, const graph *g, sl_elimination *plan) {
    int *rank = sl_new(scratch, int, g->size), *parent = sl_new(scratch, int, g->size),
        *below = sl_new(scratch, int, g->size), *free_end = sl_new(scratch, int, g->size + 1);
    size_t blocks = 0;
    if (scratch->failed)
        return 0;
    for (int i = 0; i < g->size; i++)
        rank[g->order[i]] = i;
    for (int i = 0; i < g->size; i++) {
        const int count = list_bits(g, links_of(g, g->order[i]), g->list);
        blocks += 1 + (size_t)count;
        parent[i] = g->size;
        for (int k = 0; k < count; k++)
            parent[i] = rank[g->list[k]] < parent[i] ? rank[g->list[k]] : parent[i];
        if (count)
            below[parent[i]] += below[i] + 1;
    }
    free_end[g->size] = g->size;
    for (int i = g->size - 1; i >= 0; i--) {
        free_end[i] = plan->column[g->order[i]] = free_end[parent[i]] - 1;
        plan->triangle[free_end[i]] = g->order[i];
        free_end[parent[i]] -= below[i] + 1;
    }
    return blocks;
}

static int compare_rows(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static void list_rows(const graph *g, sl_elimination *plan) {
    for (int j = 0; j < g->size; j++) {
        int *rows = plan->rows + plan->start[j];
        const int count = list_bits(g, links_of(g, plan->triangle[j]), g->list);
        rows[0] = j;
        for (int k = 0; k < count; k++)
            rows[1 + k] = plan->column[g->list[k]];
        qsort(rows + 1, (size_t)count, sizeof *rows, compare_rows);
        plan->start[j + 1] = plan->start[j] + 1 + (size_t)count;
    }
}

bool sl_order_by_least_fill(sl_pool *pool, const sl_mesh *mesh, sl_elimination *plan,
                            sl_error *error) {
    const int size = mesh->triangle_count, words = (size + 63) / 64;
    sl_pool scratch = {0};
    const graph g = {size,
                     words,
                     sl_new(&scratch, uint64_t, size * words),
                     sl_new(&scratch, int, size),
                     sl_new(&scratch, int, size),
                     sl_new(&scratch, int, size),
                     sl_new(&scratch, int, size)};
    if (!scratch.failed) {
        find_order(&g, mesh);
        plan->rows = sl_new(pool, int, number_subtrees(&scratch, &g, plan));
    }
    const bool ok = sl_pool_ok(&scratch, error) && sl_pool_ok(pool, error);
    if (ok)
        list_rows(&g, plan);
    sl_pool_destroy(&scratch);
    return ok;
}
