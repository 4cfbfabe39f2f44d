/* The verbs of base/ranks.h, on PETSc and MPI. */
#ifndef SL_MPI_ENGINE_H
#define SL_MPI_ENGINE_H

#include "base/ranks.h"

/* What a rank has spent on meeting the others, outside PETSc's solvers and in them. */
typedef struct {
    double sum_seconds, ghost_seconds, coarse_seconds;
    double sums, exchanges, messages, bytes;
    double coarse_solves;
    double most_ghosts;
} sl_traffic;

extern sl_traffic sl_engine_traffic;

/* The arguments are PETSc's own, after the program's name. NULL if it cannot start. */
const sl_ranks *sl_engine_start(int count, char **arguments);
/* A notice of each option that PETSc has not looked at. */
void sl_engine_tell_unused(const sl_error *error);
void sl_engine_stop(void);

/* For the files of this folder. The first turns a code of PETSc's into an error. */
bool sl_engine_check(int code, sl_error *error);
sl_shared_matrix *sl_matrix_share_create(sl_pool *pool, const sl_matrix_share *share,
                                         sl_error *error);
bool sl_shared_prepare(sl_shared_matrix *matrix, double mass, double weight, sl_error *error);
bool sl_shared_solve(sl_shared_matrix *matrix, double *x, sl_error *error);

/* Of factors.c, likewise. */
sl_shared_factors *sl_shared_factors_create(sl_pool *pool, int owned, int size, const int *others,
                                            sl_error *error);
bool sl_shared_factor(sl_shared_factors *factors, sl_block_source *source, void *context, int width,
                      sl_error *error);
bool sl_shared_substitute(sl_shared_factors *factors, double *x, sl_error *error);

#endif
