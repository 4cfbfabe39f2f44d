#include "kernel/kernel.h"

#include <stdlib.h>
#include <string.h>

const sl_kernels *sl_kernels_at(int index) {
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (index == 1 && avx2)
        return &sl_kernels_avx2;
    if (index == 2 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        return &sl_kernels_avx512;
#endif
    return index == 0 ? &sl_kernels_plain : NULL;
}

const sl_kernels *sl_kernels_best(void) {
    const char *wanted = getenv("SL_KERNELS");
    int index = 0;
    while (sl_kernels_at(index + 1) && !(wanted && strcmp(wanted, sl_kernels_at(index)->name) == 0))
        index++;
    return sl_kernels_at(index);
}
