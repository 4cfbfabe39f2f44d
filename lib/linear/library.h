/* A numerical library, loaded at its first use. With its BLAS it takes longer to load than a small
 * run takes. */
#ifndef SL_LINEAR_LIBRARY_H
#define SL_LINEAR_LIBRARY_H

#include "base/error.h"

/* OpenBLAS takes a buffer of this size, and if the address space has no room waits for ever. */
enum { SL_BLAS_BUFFER = 140 << 20 };

/* libNAME, of this version. It is never closed. */
void *sl_library_open(const char *name, int version, sl_error *error);

/* `pointer` is the address of a pointer to a function. */
bool sl_library_find(void *library, const char *name, void *pointer, sl_error *error);

#endif
