/* The functions of CHOLMOD that are used; see library.h. */
#ifndef SL_LINEAR_CHOLMOD_LIBRARY_H
#define SL_LINEAR_CHOLMOD_LIBRARY_H

#include "base/error.h"

#include <cholmod.h>

#define SL_CHOLMOD_FUNCTIONS(each)                                                                 \
    each(add) each(allocate_triplet) each(analyze_p) each(copy_factor) each(factorize)             \
        each(finish) each(free_dense) each(free_factor) each(free_sparse) each(free_triplet)       \
            each(solve2) each(start) each(triplet_to_sparse) each(zeros)

/* Member f is cholmod_l_f. */
typedef struct {
#define SL_CHOLMOD_MEMBER(name) __typeof__(cholmod_l_##name) *(name);
    SL_CHOLMOD_FUNCTIONS(SL_CHOLMOD_MEMBER)
} sl_cholmod_library;

extern sl_cholmod_library sl_cholmod;

bool sl_cholmod_load(sl_error *error);

#endif
