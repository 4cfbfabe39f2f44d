/* What the numerics ask of a run on several ranks. The folder mpi/ provides it, through PETSc; a
 * serial run has NULL for it, and then the functions below do nothing. Every rank must make the
 * same calls in the same order. */
#ifndef SL_BASE_RANKS_H
#define SL_BASE_RANKS_H

#include "base/pool.h"

#include <stddef.h>

typedef enum { SL_SUM, SL_MOST } sl_reduction;

/* Ties a rank's ghosts to their owners. */
typedef struct sl_link sl_link;

/* mass M + weight K, whose rows are dealt out among the ranks, with an approximate inverse that is
 * symmetric. */
typedef struct sl_shared_matrix sl_shared_matrix;

/* What one rank knows of it. Entries add up, also from several ranks. */
typedef struct {
    int owned;           /* rows; those of the ranks follow each other */
    int size;            /* rows that it touches, */
    const int *rows;     /* and their numbers in the whole */
    size_t count;        /* of the entries */
    int (*places)[2];    /* row and column, among those that it touches */
    double (*values)[2]; /* in M and in K */
} sl_matrix_share;

/* The LU factors of a matrix with four blocks in each triangle's row; see linear/block_matrix.h. */
typedef struct sl_shared_factors sl_shared_factors;
typedef const double *sl_block_source(void *context, int t, int k);

typedef struct {
    int rank, count;
    void (*reduce)(sl_reduction reduction, int count, double *values);
    void (*broadcast)(int from, size_t bytes, void *data);
    /* Rank 0's numbers are followed by those of the others, in their order. */
    void (*collect)(int count, double *values);

    /* The ranks own consecutive items. `ghosts` are numbers in the whole. NULL if memory is short.
     */
    sl_link *(*link)(sl_pool *pool, int owned, int ghost_count, const int *ghosts);
    /* Each of `arrays`, which lie `apart`, has rows of `width` doubles: the rank's own, and then
     * its ghosts'. */
    void (*refresh)(const sl_link *link, int width, int arrays, size_t apart, double *rows);

    /* The share must outlive it. */
    sl_shared_matrix *(*matrix)(sl_pool *pool, const sl_matrix_share *share, sl_error *error);
    bool (*prepare)(sl_shared_matrix *matrix, double mass, double weight, sl_error *error);
    /* In place, from a rank's terms of the right-hand side to the solution, in the rows that it
     * touches. */
    bool (*solve)(sl_shared_matrix *matrix, double *x, sl_error *error);

    /* `others` is [owned][4], each block's triangle in the whole or -1, and must outlive them. */
    sl_shared_factors *(*factors)(sl_pool *pool, int owned, int size, const int *others,
                                  sl_error *error);
    /* A block is [trial][width]. */
    bool (*factor)(sl_shared_factors *factors, sl_block_source *source, void *context, int width,
                   sl_error *error);
    /* In place, on [owned][size]. */
    bool (*substitute)(sl_shared_factors *factors, double *x, sl_error *error);
} sl_ranks;

static inline bool sl_ranks_leads(const sl_ranks *ranks) {
    return !ranks || ranks->rank == 0;
}

void sl_ranks_add(const sl_ranks *ranks, int count, double *values);
double sl_ranks_sum(const sl_ranks *ranks, double value);
/* A NaN counts as infinite. */
double sl_ranks_most(const sl_ranks *ranks, double value);
bool sl_ranks_any(const sl_ranks *ranks, bool value);

/* Gives all the data of the first rank that has the greatest value. */
void sl_ranks_follow_most(const sl_ranks *ranks, double value, size_t bytes, void *data);

/* For what can fail on some ranks alone. False on all if on any, with the message of the first. */
bool sl_ranks_agree(const sl_ranks *ranks, bool ok, sl_error *error);

#endif
