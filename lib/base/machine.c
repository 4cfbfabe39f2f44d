#include "base/machine.h"

#include <malloc.h>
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

/* Present only when OpenBLAS is the BLAS. */
extern void openblas_set_num_threads(int) __attribute__((weak));
extern int blas_thread_shutdown_(void) __attribute__((weak));

static double limit_in(const char *path) {
    char line[64] = "";
    FILE *file = fopen(path, "r");
    if (!file)
        return INFINITY;
    double limit = fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
    fclose(file);
    return limit > 0 ? limit : INFINITY;
}

double sl_memory_limit(void) {
    double limit = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    limit = fmin(limit, limit_in("/sys/fs/cgroup/memory.max"));
    limit = fmin(limit, limit_in("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
        limit = fmin(limit, (double)space.rlim_cur);
    return limit;
}

bool sl_memory_check(double bytes, const char *what, sl_error *error) {
    const double too_small_to_ask = 1e7;
    if (bytes < too_small_to_ask || bytes <= sl_memory_limit())
        return true;
    return sl_fail(
        error, "%s needs about %.3g GB of memory and %.3g GB are at hand; choose a smaller problem",
        what, bytes / 1e9, sl_memory_limit() / 1e9);
}

void sl_memory_prepare(void) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    enum { HUGE_PAGE = 1 << 21, HEAP = 12 * HUGE_PAGE };
    static void *volatile filler; /* takes up the heap before the first huge page */
    if (filler || !mallopt(M_TOP_PAD, HEAP) || !mallopt(M_MMAP_THRESHOLD, 2 * HUGE_PAGE))
        return;
    char *volatile start = malloc(HUGE_PAGE);
    const size_t before = HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
    if (start)
        madvise(start + before, HEAP, MADV_HUGEPAGE);
    free(start);
    filler = malloc(before);
#endif
}

double sl_memory_peak(void) {
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024.0 * (double)usage.ru_maxrss : NAN;
}

int sl_thread_count(void) {
    return omp_get_max_threads();
}

static bool under_parallel_make(void) {
    const char *flags = getenv("MAKEFLAGS");
    return flags && strstr(flags, " -j") && !strstr(flags, " -j1 ");
}

void sl_threads_choose(int wanted, double unknowns) {
    const double unknowns_per_thread = 4000;
    if (wanted == 0) {
        bool shared = under_parallel_make() && !getenv("OMP_NUM_THREADS");
        wanted =
            shared ? 1 : (int)fmax(1, fmin(omp_get_max_threads(), unknowns / unknowns_per_thread));
    }
    omp_set_num_threads(wanted);
}

void sl_threads_quiet_blas(void) {
    int threads = omp_get_max_threads(); /* an OpenMP build of OpenBLAS changes it */
    if (openblas_set_num_threads)
        openblas_set_num_threads(1);
    if (blas_thread_shutdown_)
        blas_thread_shutdown_();
    omp_set_num_threads(threads);
}

double sl_wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
