#include "linear/cholesky.h"

#include "base/machine.h"
#include "linear/cholmod_library.h"
#include "linear/library.h"

#include <math.h>
#include <omp.h>

enum { KEPT = 2 }; /* r1 alternates between two weights */

typedef struct {
    cholmod_factor *factor;
    double mass, weight;
} kept_factor;

struct sl_cholesky {
    cholmod_common common;
    cholmod_triplet *entries[2];
    cholmod_sparse *parts[2];
    cholmod_factor *pattern;
    kept_factor kept[KEPT]; /* the latest first */
    cholmod_dense *input, *solution, *work[2];
    double factor_entries;
    bool has_used_blas;
};

static void release(void *object) {
    sl_cholesky *c = object;
    for (int i = 0; i < 2; i++) {
        sl_cholmod.free_triplet(&c->entries[i], &c->common);
        sl_cholmod.free_sparse(&c->parts[i], &c->common);
        sl_cholmod.free_dense(&c->work[i], &c->common);
    }
    for (int i = 0; i < KEPT; i++)
        sl_cholmod.free_factor(&c->kept[i].factor, &c->common);
    sl_cholmod.free_factor(&c->pattern, &c->common);
    sl_cholmod.free_dense(&c->input, &c->common);
    sl_cholmod.free_dense(&c->solution, &c->common);
    sl_cholmod.finish(&c->common);
}

static bool fail(const sl_cholesky *c, sl_error *error) {
    if (c->common.status == CHOLMOD_NOT_POSDEF)
        return sl_fail(
            error, "a matrix is not positive definite; look at the mesh's quality with sl-info");
    return sl_fail(
        error,
        "the sparse factorisation ran out of memory (CHOLMOD status %d); set numerics.solver = cg",
        c->common.status);
}

sl_cholesky *sl_cholesky_create(sl_pool *pool, size_t size, size_t mass_entries,
                                size_t stiffness_entries, sl_error *error) {
    const double bytes_per_entry = 72;
    sl_cholesky *c = sl_new(pool, sl_cholesky, 1);
    if (!sl_pool_ok(pool, error) || !sl_cholmod_load(error) ||
        !sl_memory_check(bytes_per_entry * (double)stiffness_entries, "the assembled matrix",
                         error))
        return NULL;
    sl_cholmod.start(&c->common);
    c->common.print = 0;
    c->common.final_ll = true; /* its simplicial LDL' would take a negative pivot in silence */
    c->entries[SL_MASS] =
        sl_cholmod.allocate_triplet(size, size, mass_entries, 1, CHOLMOD_REAL, &c->common);
    c->entries[SL_STIFFNESS] =
        sl_cholmod.allocate_triplet(size, size, stiffness_entries, 1, CHOLMOD_REAL, &c->common);
    c->input = sl_cholmod.zeros(size, 2, CHOLMOD_REAL, &c->common);
    if (!sl_pool_defer(pool, release, c))
        return sl_out_of_memory(error) ? c : NULL;
    return (c->entries[SL_MASS] && c->entries[SL_STIFFNESS] && c->input) || fail(c, error) ? c
                                                                                           : NULL;
}

void sl_cholesky_add(sl_cholesky *cholesky, sl_matrix_part part, size_t row, size_t column,
                     double value) {
    cholmod_triplet *entries = cholesky->entries[part];
    if (row > column)
        return;
    ((SuiteSparse_long *)entries->i)[entries->nnz] = (SuiteSparse_long)row;
    ((SuiteSparse_long *)entries->j)[entries->nnz] = (SuiteSparse_long)column;
    ((double *)entries->x)[entries->nnz++] = value;
}

static cholmod_sparse *combine(sl_cholesky *c, double mass, double weight) {
    return sl_cholmod.add(c->parts[SL_MASS], c->parts[SL_STIFFNESS], (double[2]){mass, 0},
                          (double[2]){weight, 0}, true, true, &c->common);
}

bool sl_cholesky_analyse(sl_cholesky *cholesky, const long *order, bool dense, sl_error *error) {
    const size_t dissection_pays_from = 1000;
    cholmod_common *common = &cholesky->common;
    for (int i = 0; i < 2; i++) {
        cholesky->parts[i] = sl_cholmod.triplet_to_sparse(cholesky->entries[i], 0, common);
        if (!cholesky->parts[i])
            return fail(cholesky, error);
        sl_cholmod.free_triplet(&cholesky->entries[i], common);
    }
    cholmod_sparse *matrix = combine(cholesky, 1, 1);
    if (!matrix)
        return fail(cholesky, error);
    common->supernodal = dense ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
    common->nmethods = 1;
    /* Dissection fills about as much as minimum degree, and its tree has more for threads to share.
     */
    common->method[0].ordering = order                                  ? CHOLMOD_GIVEN
                                 : matrix->nrow >= dissection_pays_from ? CHOLMOD_NESDIS
                                                                        : CHOLMOD_AMD;
    for (int i = 0; i < 3; i++)
        common->zrelax[i] = 0; /* solves dominate, so store no extra zeros */
    cholesky->pattern = sl_cholmod.analyze_p(matrix, (SuiteSparse_long *)order, NULL, 0, common);
    cholesky->factor_entries = common->lnz;
    sl_cholmod.free_sparse(&matrix, common);
    return cholesky->pattern || fail(cholesky, error);
}

const long *sl_cholesky_order(const sl_cholesky *cholesky) {
    return cholesky->pattern->Perm;
}

double sl_cholesky_entries(const sl_cholesky *cholesky) {
    return cholesky->factor_entries;
}

size_t sl_cholesky_column(const sl_cholesky *cholesky, int column, const long **rows) {
    const cholmod_factor *factor = cholesky->kept[0].factor;
    *rows = (const long *)factor->i + ((const long *)factor->p)[column];
    return (size_t)((const long *)factor->nz)[column];
}

static bool is_factor_of(kept_factor kept, double mass, double weight) {
    return kept.factor && kept.mass == mass && kept.weight == weight;
}

bool sl_cholesky_factor(sl_cholesky *cholesky, double mass, double weight, sl_error *error) {
    cholmod_common *common = &cholesky->common;
    kept_factor *kept = cholesky->kept, latest = kept[0];
    if (is_factor_of(latest, mass, weight))
        return true;
    kept[0] = kept[1];
    kept[1] = latest;
    if (is_factor_of(kept[0], mass, weight))
        return true;

    sl_cholmod.free_factor(&kept[0].factor, common);
    if (!sl_memory_check(sizeof(double) * 1.5 * cholesky->factor_entries,
                         "the factor of numerics.solver = direct", error))
        return false;
    kept[0] = (kept_factor){sl_cholmod.copy_factor(cholesky->pattern, common), mass, weight};
    cholmod_sparse *matrix = combine(cholesky, mass, weight);
    /* OpenBLAS would wait for its buffer for ever. */
    if (kept[0].factor && cholesky->pattern->is_super && !cholesky->has_used_blas &&
        !sl_memory_is_free(SL_BLAS_BUFFER + (size_t)(16 * cholesky->factor_entries))) {
        sl_cholmod.free_factor(&kept[0].factor, common);
        common->status = CHOLMOD_OUT_OF_MEMORY;
    }
    cholesky->has_used_blas = kept[0].factor != NULL;
    int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0); /* CHOLMOD would start four threads, whatever the cores */
    bool ok = matrix && kept[0].factor && sl_cholmod.factorize(matrix, kept[0].factor, common) &&
              common->status == CHOLMOD_OK;
    omp_set_max_active_levels(levels);
    if (!ok) {
        fail(cholesky, error);
        kept[0].mass = NAN;
    }
    sl_cholmod.free_sparse(&matrix, common);
    return ok;
}

double *sl_cholesky_input(sl_cholesky *cholesky) {
    return cholesky->input->x;
}

const double *sl_cholesky_solve(sl_cholesky *cholesky, int columns, sl_error *error) {
    cholmod_dense input = *cholesky->input;
    input.ncol = (size_t)columns;
    bool ok =
        sl_cholmod.solve2(CHOLMOD_A, cholesky->kept[0].factor, &input, NULL, &cholesky->solution,
                          NULL, &cholesky->work[0], &cholesky->work[1], &cholesky->common);
    return ok || fail(cholesky, error) ? cholesky->solution->x : NULL;
}
