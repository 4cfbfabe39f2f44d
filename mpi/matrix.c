/* The coarse level on several ranks: a few cycles of algebraic multigrid. Their count is fixed, so
 * that the preconditioner is the same linear map at each iteration. */
#include "engine.h"

#include "base/machine.h"

#include <petscksp.h>
#include <petscsf.h>

struct sl_shared_matrix {
    const sl_matrix_share *share;
    PetscSF forest; /* from the rows that this rank touches to their owners */
    Mat matrix;
    Vec right, solution;
    KSP solver;
    double *values; /* work, for each entry */
};

static void release(void *object) {
    sl_shared_matrix *m = object;
    KSPDestroy(&m->solver);
    VecDestroy(&m->right);
    VecDestroy(&m->solution);
    MatDestroy(&m->matrix);
    PetscSFDestroy(&m->forest);
}

/* As coordinates, the entries of several ranks are added in a fixed order. */
static PetscErrorCode lay_out(sl_shared_matrix *m, PetscInt *rows, PetscInt *columns) {
    const sl_matrix_share *share = m->share;
    PetscLayout layout;
    for (size_t i = 0; i < share->count; i++) {
        rows[i] = share->rows[share->places[i][0]];
        columns[i] = share->rows[share->places[i][1]];
    }
    PetscCall(MatCreate(PETSC_COMM_WORLD, &m->matrix));
    PetscCall(MatSetSizes(m->matrix, share->owned, share->owned, PETSC_DECIDE, PETSC_DECIDE));
    PetscCall(MatSetType(m->matrix, MATAIJ));
    PetscCall(MatSetPreallocationCOO(m->matrix, (PetscCount)share->count, rows, columns));
    PetscCall(MatCreateVecs(m->matrix, &m->solution, &m->right));
    for (int i = 0; i < share->size; i++)
        rows[i] = share->rows[i];
    PetscCall(VecGetLayout(m->right, &layout));
    PetscCall(PetscSFCreate(PETSC_COMM_WORLD, &m->forest));
    return PetscSFSetGraphLayout(m->forest, layout, share->size, NULL, PETSC_COPY_VALUES, rows);
}

static PetscErrorCode choose_solver(sl_shared_matrix *m) {
    const PetscInt cycles = 2;
    PC method;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &m->solver));
    PetscCall(KSPSetType(m->solver, KSPRICHARDSON));
    PetscCall(KSPSetNormType(m->solver, KSP_NORM_NONE));
    PetscCall(KSPSetTolerances(m->solver, 0, 0, PETSC_DEFAULT, cycles));
    PetscCall(KSPGetPC(m->solver, &method));
#ifdef PETSC_HAVE_HYPRE
    PetscCall(PCSetType(method, PCHYPRE));
#else
    PetscCall(PCSetType(method, PCGAMG));
#endif
    return KSPSetFromOptions(m->solver);
}

sl_shared_matrix *sl_matrix_share_create(sl_pool *pool, const sl_matrix_share *share,
                                         sl_error *error) {
    sl_pool scratch = {0};
    sl_shared_matrix *m = sl_new(pool, sl_shared_matrix, 1);
    double *values = sl_new(pool, double, share->count);
    PetscInt *rows = sl_new(&scratch, PetscInt, share->count),
             *columns = sl_new(&scratch, PetscInt, share->count);
    bool ok = (m && values && rows && columns && sl_pool_defer(pool, release, m)) ||
              sl_out_of_memory(error);
    if (ok)
        *m = (sl_shared_matrix){.share = share, .values = values};
    ok = ok && sl_engine_check(lay_out(m, rows, columns), error) &&
         sl_engine_check(choose_solver(m), error);
    sl_pool_destroy(&scratch);
    return ok ? m : NULL;
}

static PetscErrorCode prepare(sl_shared_matrix *m) {
    PetscCall(MatSetValuesCOO(m->matrix, m->values, INSERT_VALUES));
    PetscCall(MatSetOption(m->matrix, MAT_SPD, PETSC_TRUE));
    PetscCall(KSPSetOperators(m->solver, m->matrix, m->matrix));
    return KSPSetUp(m->solver);
}

bool sl_shared_prepare(sl_shared_matrix *matrix, double mass, double weight, sl_error *error) {
    for (size_t i = 0; i < matrix->share->count; i++)
        matrix->values[i] =
            mass * matrix->share->values[i][0] + weight * matrix->share->values[i][1];
    return sl_engine_check(prepare(matrix), error);
}

static PetscErrorCode solve(sl_shared_matrix *m, double *x) {
    PetscScalar *right;
    const PetscScalar *solution;
    PetscCall(VecZeroEntries(m->right));
    PetscCall(VecGetArray(m->right, &right));
    PetscCall(PetscSFReduceBegin(m->forest, MPI_DOUBLE, x, right, MPI_SUM));
    PetscCall(PetscSFReduceEnd(m->forest, MPI_DOUBLE, x, right, MPI_SUM));
    PetscCall(VecRestoreArray(m->right, &right));
    PetscCall(KSPSolve(m->solver, m->right, m->solution));
    PetscCall(VecGetArrayRead(m->solution, &solution));
    PetscCall(PetscSFBcastBegin(m->forest, MPI_DOUBLE, solution, x, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(m->forest, MPI_DOUBLE, solution, x, MPI_REPLACE));
    return VecRestoreArrayRead(m->solution, &solution);
}

bool sl_shared_solve(sl_shared_matrix *matrix, double *x, sl_error *error) {
    sl_engine_traffic.coarse_seconds -= sl_wall_seconds();
    const PetscErrorCode code = solve(matrix, x);
    sl_engine_traffic.coarse_seconds += sl_wall_seconds();
    sl_engine_traffic.coarse_solves++;
    return sl_engine_check(code, error);
}
