/* The factors of a block matrix on several ranks, by PETSc's direct solver. */
#include "engine.h"

#include <petscksp.h>

struct sl_shared_factors {
    int owned, size;
    const int *others;
    Mat matrix;
    Vec right, solution;
    KSP solver;
    double *block; /* work */
};

static void release(void *object) {
    sl_shared_factors *f = object;
    KSPDestroy(&f->solver);
    VecDestroy(&f->right);
    VecDestroy(&f->solution);
    MatDestroy(&f->matrix);
}

/* Its options have a prefix of their own, since the others are for the coarse level. */
static PetscErrorCode create(sl_shared_factors *f) {
    const PetscInt rows = (PetscInt)f->owned * f->size, neighbours = 3;
    PC method;
    PetscCall(MatCreate(PETSC_COMM_WORLD, &f->matrix));
    PetscCall(MatSetSizes(f->matrix, rows, rows, PETSC_DECIDE, PETSC_DECIDE));
    PetscCall(MatSetBlockSize(f->matrix, f->size));
    PetscCall(MatSetType(f->matrix, MATAIJ));
    PetscCall(
        MatSeqAIJSetPreallocation(f->matrix, PetscMin(f->owned, 1 + neighbours) * f->size, NULL));
    PetscCall(MatMPIAIJSetPreallocation(f->matrix, PetscMin(f->owned, 1 + neighbours) * f->size,
                                        NULL, neighbours * f->size, NULL));
    PetscCall(MatCreateVecs(f->matrix, &f->solution, &f->right));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &f->solver));
    PetscCall(KSPSetOptionsPrefix(f->solver, "newton_"));
    PetscCall(KSPSetType(f->solver, KSPPREONLY));
    PetscCall(KSPGetPC(f->solver, &method));
    PetscCall(PCSetType(method, PCLU));
#ifdef PETSC_HAVE_MUMPS
    PetscCall(PCFactorSetMatSolverType(method, MATSOLVERMUMPS));
#endif
    return KSPSetFromOptions(f->solver);
}

sl_shared_factors *sl_shared_factors_create(sl_pool *pool, int owned, int size, const int *others,
                                            sl_error *error) {
    sl_shared_factors *f = sl_new(pool, sl_shared_factors, 1);
    double *block = sl_new(pool, double, size *size);
    if (!f || !block || !sl_pool_defer(pool, release, f))
        return sl_out_of_memory(error) ? f : NULL;
    *f = (sl_shared_factors){.owned = owned, .size = size, .others = others, .block = block};
    return sl_engine_check(create(f), error) ? f : NULL;
}

static PetscErrorCode factor(sl_shared_factors *f, sl_block_source *source, void *context,
                             int width) {
    PetscCall(MatZeroEntries(f->matrix));
    for (int i = 0; i < 4 * f->owned; i++) {
        const PetscInt row = f->others[i / 4 * 4 + 3], column = f->others[i];
        if (column < 0)
            continue;
        const double *block = source(context, i / 4, i % 4);
        for (int e = 0; e < f->size * f->size; e++)
            f->block[e] = block[e % f->size * width + e / f->size];
        PetscCall(MatSetValuesBlocked(f->matrix, 1, &row, 1, &column, f->block, ADD_VALUES));
    }
    PetscCall(MatAssemblyBegin(f->matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(f->matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(KSPSetOperators(f->solver, f->matrix, f->matrix));
    return KSPSetUp(f->solver);
}

bool sl_shared_factor(sl_shared_factors *factors, sl_block_source *source, void *context, int width,
                      sl_error *error) {
    PCFailedReason failure = PC_NOERROR;
    PC method;
    if (!sl_engine_check(factor(factors, source, context, width), error) ||
        KSPGetPC(factors->solver, &method) || PCGetFailedReason(method, &failure))
        return false;
    return failure != PC_FACTOR_OUTMEMORY ||
           sl_fail(error, "PETSc's factors have outgrown their room; give it more, as by "
                          "-newton_mat_mumps_icntl_14 100");
}

static PetscErrorCode substitute(sl_shared_factors *f, double *x) {
    const PetscScalar *solution;
    PetscCall(VecPlaceArray(f->right, x));
    PetscCall(KSPSolve(f->solver, f->right, f->solution));
    PetscCall(VecResetArray(f->right));
    PetscCall(VecGetArrayRead(f->solution, &solution));
    PetscCall(PetscArraycpy(x, solution, (size_t)f->owned * (size_t)f->size));
    return VecRestoreArrayRead(f->solution, &solution);
}

bool sl_shared_substitute(sl_shared_factors *factors, double *x, sl_error *error) {
    return sl_engine_check(substitute(factors, x), error);
}
