#include "ending.h"

#include "base/machine.h"

#include <mpi.h>
#include <stdio.h>
#include <time.h>

#define PATIENCE 5.0 /* seconds */

static MPI_Comm channel;

void sl_ending_prepare(void) {
    MPI_Comm_dup(MPI_COMM_WORLD, &channel);
}

/* A rank that has not failed waits for as long as it takes. */
static bool all_come(MPI_Request *meeting, bool ok) {
    const double began = sl_wall_seconds();
    int met = 0;
    while (MPI_Test(meeting, &met, MPI_STATUS_IGNORE) == MPI_SUCCESS && !met &&
           (ok || sl_wall_seconds() - began < PATIENCE))
        nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL);
    return met;
}

/* Each tells the ranks after it, and has been told by those before within the time that it waits.
 */
static bool is_first_to_fail(int rank, int count) {
    int told = 0;
    for (int other = rank + 1; other < count; other++) {
        MPI_Request request;
        MPI_Isend(NULL, 0, MPI_BYTE, other, 0, channel, &request);
        MPI_Request_free(&request);
    }
    for (const double began = sl_wall_seconds(); !told && sl_wall_seconds() - began < PATIENCE / 5;)
        MPI_Iprobe(MPI_ANY_SOURCE, 0, channel, &told, MPI_STATUS_IGNORE);
    return !told;
}

void sl_ending_conclude(const sl_error *error, bool ok) {
    int rank, count, first;
    MPI_Request meeting;
    MPI_Comm_rank(channel, &rank);
    MPI_Comm_size(channel, &count);
    first = ok ? count : rank;
    MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, channel, &meeting);
    if (all_come(&meeting, ok)) {
        if (first == rank && !error->unheard)
            fprintf(stderr, "sl-run-mpi: %s\n", error->message);
        return;
    }
    if (is_first_to_fail(rank, count))
        fprintf(stderr, "sl-run-mpi: rank %d: %s\n", rank, error->message);
    else
        nanosleep(&(struct timespec){.tv_sec = (time_t)PATIENCE}, NULL);
    MPI_Abort(MPI_COMM_WORLD, 1);
}
