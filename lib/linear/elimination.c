#include "linear/elimination.h"

#include "linear/cholesky.h"
#include "linear/least_fill.h"

#include <stdlib.h>

/* CHOLMOD orders and factors a matrix with one number for each block. */
static bool find_pattern(sl_pool *pool, sl_pool *scratch, const sl_mesh *mesh, sl_elimination *plan,
                         sl_error *error) {
    const size_t size = (size_t)mesh->triangle_count;
    sl_cholesky *graph = sl_cholesky_create(scratch, size, size, 3 * size, error);
    if (!graph)
        return false;
    for (int side = 0; side < sl_side_count(mesh); side++) {
        if (side % 3 == 0)
            sl_cholesky_add(graph, SL_MASS, (size_t)side / 3, (size_t)side / 3, 4);
        if (mesh->across[side] != SL_NO_SIDE)
            sl_cholesky_add(graph, SL_STIFFNESS, (size_t)side / 3, (size_t)mesh->across[side] / 3,
                            -1);
    }
    if (!sl_cholesky_analyse(graph, NULL, false, error) || !sl_cholesky_factor(graph, 1, 1, error))
        return false;
    plan->rows = sl_new(pool, int, sl_cholesky_entries(graph));
    if (!sl_pool_ok(pool, error))
        return false;
    for (int j = 0; j < plan->size; j++) {
        const long *rows;
        const size_t length = sl_cholesky_column(graph, j, &rows);
        plan->triangle[j] = (int)sl_cholesky_order(graph)[j];
        plan->column[plan->triangle[j]] = j;
        plan->start[j + 1] = plan->start[j] + length;

        for (size_t i = 0; i < length; i++)
            plan->rows[plan->start[j] + i] = (int)rows[i];
    }
    return true;
}

static int parent_of(const sl_elimination *plan, int j) {
    return sl_column_length(plan, j) > 1 ? plan->rows[plan->start[j] + 1] : -1;
}

typedef struct {
    size_t work;        /* blocks in the subtree */
    int heavy_children; /* subtrees that are too large for one segment */
    int level, root, column;

} node;

static int compare_nodes(const void *left, const void *right) {
    const node *a = left, *b = right;
    if (a->level != b->level)
        return a->level - b->level;
    return a->root != b->root ? a->root - b->root : a->column - b->column;
}

static void cut_tree(const sl_elimination *plan, node *nodes) {
    const size_t most_work = plan->start[plan->size] / 24 + 64;
    for (int j = 0; j < plan->size; j++) { /* children come before their parents */
        node *n = &nodes[j];
        n->work += (size_t)sl_column_length(plan, j);
        n->level = n->work <= most_work ? 0 : n->level + (n->heavy_children != 1);
        n->column = j;
        if (parent_of(plan, j) < 0)
            continue;
        node *parent = &nodes[parent_of(plan, j)];
        parent->work += n->work;
        parent->heavy_children += n->level > 0;
        parent->level = n->level > parent->level ? n->level : parent->level;
    }
    for (int j = plan->size - 1; j >= 0; j--) {
        const int parent = parent_of(plan, j);
        nodes[j].root =
            parent >= 0 && nodes[parent].level == nodes[j].level ? nodes[parent].root : j;
    }

    qsort(nodes, (size_t)plan->size, sizeof *nodes, compare_nodes);
}

static bool link_segments(sl_pool *pool, sl_elimination *plan, sl_error *error) {
    plan->parent = sl_new(pool, int, plan->segment_count);
    plan->first_child = sl_new(pool, int, plan->segment_count);
    plan->next_sibling = sl_new(pool, int, plan->segment_count);
    if (!sl_pool_ok(pool, error))
        return false;
    for (int s = plan->segment_count - 1; s >= 0; s--) {
        const int above = parent_of(plan, sl_segment_root(plan, s));
        plan->parent[s] = plan->first_child[s] = plan->next_sibling[s] = -1;
        if (above < 0)
            continue;
        plan->parent[s] = plan->segment[above];
        plan->next_sibling[s] = plan->first_child[plan->parent[s]];
        plan->first_child[plan->parent[s]] = s;
    }
    return true;
}

static bool find_segments(sl_pool *pool, sl_pool *scratch, sl_elimination *plan, sl_error *error) {
    node *nodes = sl_new(scratch, node, plan->size);

    plan->segment_start = sl_new(pool, int, plan->size + 1);
    plan->columns = sl_new(pool, int, plan->size);
    plan->segment = sl_new(pool, int, plan->size);
    if (!sl_pool_ok(pool, error) || !sl_pool_ok(scratch, error))
        return false;
    cut_tree(plan, nodes);
    for (int i = 0; i < plan->size; i++) {

        plan->segment_count += i == 0 || nodes[i].root != nodes[i - 1].root;

        plan->segment_start[plan->segment_count] = i + 1;
        plan->columns[i] = nodes[i].column;
        plan->segment[nodes[i].column] = plan->segment_count - 1;
    }
    return link_segments(pool, plan, error);
}

bool sl_elimination_create(sl_pool *pool, const sl_mesh *mesh, sl_elimination *plan,
                           sl_error *error) {
    const int size = mesh->triangle_count, dissection_pays_from = 1000;
    sl_pool scratch = {0};
    *plan = (sl_elimination){.size = size,
                             .triangle = sl_new(pool, int, size),
                             .column = sl_new(pool, int, size),
                             .start = sl_new(pool, size_t, size + 1)};
    const bool ok =
        sl_pool_ok(pool, error) &&
        (size < dissection_pays_from ? sl_order_by_least_fill(pool, mesh, plan, error)
                                     : find_pattern(pool, &scratch, mesh, plan, error)) &&
        find_segments(pool, &scratch, plan, error);
    for (int j = 0; ok && j < size; j++)
        plan->products += sl_column_length(plan, j) * (sl_column_length(plan, j) + 1.0) / 2;
    sl_pool_destroy(&scratch);
    return ok;
}
