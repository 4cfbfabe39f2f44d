#include "linear/cholmod_library.h"

#include <dlfcn.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __APPLE__
#define FILE_NAME "libcholmod.%d.dylib"
#else
#define FILE_NAME "libcholmod.so.%d"
#endif

sl_cholmod_library sl_cholmod;

static bool find(void *library, const char *name, void *member) {
    void *address = dlsym(library, name);
    memcpy(member, &address, sizeof address);
    return address != NULL;
}

/* OpenBLAS's own threads would compete with ours, and under a limit on the address space each would
 * wait for ever for a buffer. It reads its variable as it is loaded, or is told afterwards if it
 * was built on OpenMP. */
static void *open_with_one_thread(const char *name) {
    const int threads = omp_get_max_threads();
    void (*set_threads)(int);
    setenv("OPENBLAS_NUM_THREADS", "1", true);
    void *library = dlopen(name, RTLD_LAZY);
    if (library && find(library, "openblas_set_num_threads", &set_threads))
        set_threads(1);
    omp_set_num_threads(threads);
    return library;
}

bool sl_cholmod_load(sl_error *error) {
    static bool loaded;
    char name[64];
    if (loaded)
        return true;
    snprintf(name, sizeof name, FILE_NAME, CHOLMOD_MAIN_VERSION);
    void *library = open_with_one_thread(name);
    loaded = library != NULL;
#define FIND(member) loaded = loaded && find(library, "cholmod_l_" #member, &sl_cholmod.member);
    SL_CHOLMOD_FUNCTIONS(FIND)
    return loaded || sl_fail(error, "cannot load CHOLMOD, for want of SuiteSparse or of memory: %s",
                             dlerror());
}
