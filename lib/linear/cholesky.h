/* Sparse Cholesky factors of mass M + weight K: the one place that calls CHOLMOD. */
#ifndef SL_LINEAR_CHOLESKY_H
#define SL_LINEAR_CHOLESKY_H

#include "base/pool.h"

typedef struct sl_cholesky sl_cholesky;

/* For a matrix of `size` rows, with room for so many entries of M and of K. */
sl_cholesky *sl_cholesky_create(sl_pool *pool, size_t size, size_t mass_entries,
                                size_t stiffness_entries, sl_error *error);

typedef enum { SL_MASS, SL_STIFFNESS } sl_matrix_part;
/* Entries add up. Those below the diagonal are ignored, so whole blocks may be given. */
void sl_cholesky_add(sl_cholesky *cholesky, sl_matrix_part part, size_t row, size_t column,
                     double value);

/* After the last entry. `order` lists the rows in the order of elimination, or is NULL. Dense
 * says that the rows come in blocks, for which the BLAS pays. */
bool sl_cholesky_analyse(sl_cholesky *cholesky, const long *order, bool dense, sl_error *error);
const long *sl_cholesky_order(const sl_cholesky *cholesky);
double sl_cholesky_entries(const sl_cholesky *cholesky); /* of a factor */

/* Costs nothing if the weights are those of one of the last two factors. */
bool sl_cholesky_factor(sl_cholesky *cholesky, double mass, double weight, sl_error *error);

/* The rows of a column of a factor that is not dense, rising. Returns their count. */
size_t sl_cholesky_column(const sl_cholesky *cholesky, int column, const long **rows);

/* Fill the right-hand sides [columns][size], at most two; solve; and read the solution likewise. */
double *sl_cholesky_input(sl_cholesky *cholesky);
const double *sl_cholesky_solve(sl_cholesky *cholesky, int columns, sl_error *error);

#endif
