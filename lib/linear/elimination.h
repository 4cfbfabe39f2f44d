/* The order in which triangles are eliminated, the blocks of the Cholesky factor that this fills,
 * and the pieces of work for threads. Columns and rows count triangles in that order.
 *
 * The elimination tree is cut into segments: small subtrees, and the chains between their
 * branchings. Each comes before its parent. The cut does not depend on the threads. */
#ifndef SL_LINEAR_ELIMINATION_H
#define SL_LINEAR_ELIMINATION_H

#include "mesh/mesh.h"

typedef struct {
    int size;
    int *triangle, *column; /* of each other */
    size_t *start;          /* [size + 1] of each column in `rows` */
    int *rows;              /* rising, the diagonal first */
    double products;        /* of two blocks, in a factorisation */

    int segment_count;
    int *segment_start; /* [segment + 1] in `columns` */
    int *columns;
    int *segment;                             /* [column] */
    int *parent, *first_child, *next_sibling; /* [segment], or -1 */
} sl_elimination;

bool sl_elimination_create(sl_pool *pool, const sl_mesh *mesh, sl_elimination *plan,
                           sl_error *error);

static inline int sl_column_length(const sl_elimination *plan, int column) {
    return (int)(plan->start[column + 1] - plan->start[column]);
}

/* The last column of a segment. Its other rows are all those outside that the segment touches. */
static inline int sl_segment_root(const sl_elimination *plan, int segment) {
    return plan->columns[plan->segment_start[segment + 1] - 1];
}

#endif
