#include "linear/library.h"

#include "base/machine.h"
#include "base/pool.h"

#include <dlfcn.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __APPLE__
#define FILE_NAME "lib%s.%d.dylib"
#else
#define FILE_NAME "lib%s.so.%d"
#endif

enum { CODE = 100 << 20 }; /* bytes of address space that a BLAS and LAPACK may take */

bool sl_library_find(void *library, const char *name, void *pointer, sl_error *error) {
    void *address = dlsym(library, name);
    memcpy(pointer, &address, sizeof address);
    return address || sl_fail(error, "%s; install a later version", dlerror());
}

/* ScaLAPACK, which comes with PETSc, has a zzdotc with other arguments than ARPACK's own. */
static int own_names_first(void) {
#ifdef RTLD_DEEPBIND
    return dlsym(RTLD_DEFAULT, "zzdotc_") ? RTLD_DEEPBIND : 0;
#else
    return 0;
#endif
}

/* OpenBLAS's own threads would compete with ours, and each would want a buffer. It reads its
 * variable as it is loaded, or is told afterwards if it was built on OpenMP. Some versions take the
 * first buffer while they are loaded. */
void *sl_library_open(const char *name, int version, sl_error *error) {
    static bool has_blas;
    const int threads = omp_get_max_threads();
    void (*set_threads)(int);
    char file[64];
    if (!has_blas && !sl_memory_is_free((size_t)SL_BLAS_BUFFER + CODE))
        return sl_out_of_memory(error) ? error : NULL;
    snprintf(file, sizeof file, FILE_NAME, name, version);
    setenv("OPENBLAS_NUM_THREADS", "1", true);
    void *library = dlopen(file, RTLD_LAZY | own_names_first());
    if (!library)
        sl_error_set(error,
                     "cannot load %s; run 'make setup', or add its folder to LD_LIBRARY_PATH",
                     dlerror());
    else if (sl_library_find(library, "openblas_set_num_threads", &set_threads, &(sl_error){0}))
        set_threads(1);
    omp_set_num_threads(threads);
    has_blas |= library != NULL;
    return library;
}
