#include "base/machine.h"

#include "base/cgroup.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

static double address_space(void) {
    struct rlimit space;
    return getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY
               ? (double)space.rlim_cur
               : INFINITY;
}

static sl_cgroup_limits group_limits(void) {
    return sl_cgroup_read("/proc/self/cgroup", "/sys/fs/cgroup");
}

int sl_launcher_count(const char *const *names) {
    double most = 1;
    for (const char *text; *names; names++)
        most = (text = getenv(*names)) ? fmax(most, fmin(strtod(text, NULL), INT_MAX)) : most;
    return (int)most;
}

/* Slurm lists the tasks of each node, as in 4(x2),3. The first has the most. */
double sl_memory_limit(void) {
    const int sharers = sl_launcher_count((const char *[]){
        "OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_STEP_TASKS_PER_NODE", NULL});
    const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return fmin(fmin(physical, group_limits().bytes) / sharers, address_space());
}

bool sl_memory_is_free(size_t bytes) {
    void *trial =
        isinf(address_space()) ? NULL : mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    return trial != MAP_FAILED && (!trial || munmap(trial, bytes) == 0);
}

bool sl_memory_check(double bytes, const char *what, sl_error *error) {
    const double too_small_to_ask = 1e7;
    if (bytes < too_small_to_ask || bytes <= sl_memory_limit())
        return true;
    error->alone = true;
    return sl_fail(
        error, "%s needs about %.3g GB of memory and %.3g GB are at hand; choose a smaller problem",
        what, bytes / 1e9, sl_memory_limit() / 1e9);
}

void sl_memory_prepare(void) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    enum { HUGE_PAGE = 1 << 21, HEAP = 16 * HUGE_PAGE, PROBE = 1 << 18 };
    static void *volatile filler; /* takes up the heap before the first huge page */
    if (filler || !mallopt(M_TOP_PAD, HEAP) || !mallopt(M_MMAP_THRESHOLD, 2 * HUGE_PAGE))
        return;
    /* The probe grows the heap. Its end is written to, so the huge pages must start beyond it. */
    char *volatile start = malloc(PROBE);
    const size_t before = PROBE + 64 + HUGE_PAGE - ((uintptr_t)start + PROBE + 64) % HUGE_PAGE;
    if (start)
        madvise(start + before, HEAP, MADV_HUGEPAGE);
    free(start);
    filler = malloc(before);
#endif
}

double sl_memory_peak(void) {
    struct rusage usage;
#ifdef __APPLE__
    const double unit = 1;
#else
    const double unit = 1024;
#endif
    return getrusage(RUSAGE_SELF, &usage) == 0 ? unit * (double)usage.ru_maxrss : NAN;
}

int sl_thread_count(void) {
    return omp_get_max_threads();
}

/* Make lists its options, and after " -- " the variables of its command line. */
static bool under_parallel_make(void) {
    const char *flags = getenv("MAKEFLAGS");
    bool parallel = false;
    for (const char *word = flags;
         word && *(word += strspn(word, " ")) && strncmp(word, "-- ", 3) != 0;
         word += strcspn(word, " "))
        if (strncmp(word, "-j", 2) == 0)
            parallel = word[2] == ' ' || strtol(word + 2, NULL, 10) != 1;
    return parallel;
}

void sl_threads_choose(int wanted, double unknowns) {
    const double unknowns_per_thread = 4000;
    if (wanted == 0) {
        const double most = getenv("OMP_NUM_THREADS") ? INFINITY
                            : under_parallel_make()   ? 1
                                                      : ceil(group_limits().cores);
        wanted =
            (int)fmax(1, fmin(fmin(omp_get_max_threads(), most), unknowns / unknowns_per_thread));
    }
    omp_set_num_threads(wanted);
}

double sl_wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
