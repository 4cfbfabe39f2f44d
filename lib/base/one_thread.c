/* GCC's OpenMP makes a team and a system call for each parallel region, even on one thread. A step
 * has some two hundred regions, so on a small mesh that would be a quarter of its time. Where the
 * linker can, it sends their starts here, and a lone thread just calls the body. */
#include <omp.h>

typedef void region_start(void (*body)(void *), void *data, unsigned threads, unsigned flags);

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
region_start __real_GOMP_parallel, __wrap_GOMP_parallel;

void __wrap_GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
    if ((threads ? threads : (unsigned)omp_get_max_threads()) == 1 && omp_get_level() == 0)
        body(data);
    else
        __real_GOMP_parallel(body, data, threads, flags);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
