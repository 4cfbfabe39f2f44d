#include "engine.h"

#include "base/machine.h"

#include <petscsf.h>

sl_traffic sl_engine_traffic;
static sl_ranks ranks;
static int *counts, *offsets; /* [rank], for collect */
static char cause[512];       /* of PETSc's last error */

/* PETSc would print a page on every rank. */
static PetscErrorCode note_error(MPI_Comm comm, int line, const char *function, const char *file,
                                 PetscErrorCode code, PetscErrorType type, const char *message,
                                 void *context) {
    (void)comm, (void)line, (void)function, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL)
        snprintf(cause, sizeof cause, "%.*s", message ? (int)strcspn(message, "\n") : 0,
                 message ? message : "");
    return code;
}

bool sl_engine_check(int code, sl_error *error) {
    error->alone |= code != 0;
    return code == 0 || sl_fail(error, "PETSc failed with code %d: %s", code, cause);
}

/* For calls that can fail only if the ranks have lost each other. */
static void require(int code) {
    if (code == 0)
        return;
    fprintf(stderr, "sl-run-mpi: rank %d cannot reach the others: %s\n", ranks.rank, cause);
    MPI_Abort(PETSC_COMM_WORLD, 1);
}

static void reduce(sl_reduction reduction, int count, double *values) {
    sl_engine_traffic.sum_seconds -= sl_wall_seconds();
    require(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE,
                          reduction == SL_SUM ? MPI_SUM : MPI_MAX, PETSC_COMM_WORLD));
    sl_engine_traffic.sum_seconds += sl_wall_seconds();
    sl_engine_traffic.sums++;
}

static void broadcast(int from, size_t bytes, void *data) {
    const size_t most = (size_t)1 << 30;
    for (size_t done = 0; done < bytes; done += most)
        require(MPI_Bcast((char *)data + done, (int)(bytes - done < most ? bytes - done : most),
                          MPI_BYTE, from, PETSC_COMM_WORLD));
}

static void collect(int count, double *values) {
    require(MPI_Gather(&count, 1, MPI_INT, counts, 1, MPI_INT, 0, PETSC_COMM_WORLD));
    for (int r = 1; ranks.rank == 0 && r < ranks.count; r++)
        offsets[r] = offsets[r - 1] + counts[r - 1];
    require(MPI_Gatherv(ranks.rank ? values : MPI_IN_PLACE, count, MPI_DOUBLE, values, counts,
                        offsets, MPI_DOUBLE, 0, PETSC_COMM_WORLD));
}

struct sl_link {
    PetscSF forest;
    int owned, ghost_count, neighbours;
};

static void release_link(void *link) {
    PetscSFDestroy(&((sl_link *)link)->forest);
}

static sl_link *create_link(sl_pool *pool, int owned, int ghost_count, const int *ghosts) {
    sl_link *link = sl_new(pool, sl_link, 1);
    PetscInt *numbers = sl_new(pool, PetscInt, ghost_count);
#if PETSC_VERSION_GE(3, 22, 0)
    PetscMPIInt neighbours = 0;
#else
    PetscInt neighbours = 0;
#endif
    PetscLayout layout = NULL;
    if (!link || !numbers || !sl_pool_defer(pool, release_link, link))
        return NULL;
    for (int i = 0; i < ghost_count; i++)
        numbers[i] = ghosts[i];
    const bool failed =
        PetscLayoutCreateFromSizes(PETSC_COMM_WORLD, owned, PETSC_DECIDE, 1, &layout) ||
        PetscSFCreate(PETSC_COMM_WORLD, &link->forest) ||
        PetscSFSetGraphLayout(link->forest, layout, ghost_count, NULL, PETSC_COPY_VALUES,
                              numbers) ||
        PetscSFSetFromOptions(link->forest) || PetscSFSetUp(link->forest) ||
        PetscSFGetRootRanks(link->forest, &neighbours, NULL, NULL, NULL, NULL);
    PetscLayoutDestroy(&layout);
    *link = (sl_link){link->forest, owned, ghost_count, (int)neighbours};
    sl_engine_traffic.most_ghosts = fmax(sl_engine_traffic.most_ghosts, ghost_count);
    return failed ? NULL : link;
}

/* They last until MPI ends. */
static MPI_Datatype row_type(int width) {
    enum { WIDEST = 256 };
    static MPI_Datatype types[WIDEST];
    static bool made[WIDEST];
    require(width >= WIDEST);
    if (!made[width])
        require(MPI_Type_contiguous(width, MPI_DOUBLE, &types[width]) ||
                MPI_Type_commit(&types[width]));
    made[width] = true;
    return types[width];
}

/* The arrays travel at the same time. */
static void refresh(const sl_link *link, int width, int arrays, size_t apart, double *rows) {
    if (ranks.count == 1)
        return;
    MPI_Datatype row = row_type(width);
    const size_t own = (size_t)link->owned * (size_t)width;
    sl_engine_traffic.ghost_seconds -= sl_wall_seconds();
    for (size_t i = 0; i < (size_t)arrays; i++)
        require(PetscSFBcastBegin(link->forest, row, rows + i * apart, rows + i * apart + own,
                                  MPI_REPLACE));
    for (size_t i = 0; i < (size_t)arrays; i++)
        require(PetscSFBcastEnd(link->forest, row, rows + i * apart, rows + i * apart + own,
                                MPI_REPLACE));
    sl_engine_traffic.ghost_seconds += sl_wall_seconds();
    sl_engine_traffic.exchanges++;
    sl_engine_traffic.messages += arrays * link->neighbours;
    sl_engine_traffic.bytes += (double)arrays * link->ghost_count * width * (double)sizeof *rows;
}

const sl_ranks *sl_engine_start(int count, char **arguments) {
    int provided;
    ranks = (sl_ranks){.reduce = reduce,
                       .broadcast = broadcast,
                       .collect = collect,
                       .link = create_link,
                       .refresh = refresh,
                       .matrix = sl_matrix_share_create,
                       .prepare = sl_shared_prepare,
                       .solve = sl_shared_solve,
                       .factors = sl_shared_factors_create,
                       .factor = sl_shared_factor,
                       .substitute = sl_shared_substitute};
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) ||
        PetscOptionsSetValue(NULL, "-no_signal_handler", NULL) ||
        PetscInitialize(&count, &arguments, NULL, NULL) ||
        PetscPushErrorHandler(note_error, NULL) || MPI_Comm_rank(PETSC_COMM_WORLD, &ranks.rank) ||
        MPI_Comm_size(PETSC_COMM_WORLD, &ranks.count))
        return NULL;
    PETSC_STDOUT = stderr; /* standard output may carry a document */
    counts = calloc(2 * (size_t)ranks.count, sizeof *counts);
    offsets = counts ? counts + ranks.count : NULL;
    return counts ? &ranks : NULL;
}

void sl_engine_tell_unused(const sl_error *error) {
    PetscInt count;
    char **names, **values;
    if (PetscOptionsLeftGet(NULL, &count, &names, &values))
        return;
    for (PetscInt i = 0; i < count; i++)
        sl_notice(error, "the run has not used PETSc's option -%s", names[i]);
    PetscOptionsLeftRestore(NULL, &count, &names, &values);
}

void sl_engine_stop(void) {
    free(counts);
    PetscFinalize();
    MPI_Finalize();
}
