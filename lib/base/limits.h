/* The limits that docs/limits.md states. Within them no count or offset overflows. */
#ifndef SL_BASE_LIMITS_H
#define SL_BASE_LIMITS_H

#include <stddef.h>

enum {
    SL_MAX_DEGREE = 8,
    SL_MAX_BASIS = 48,    /* basis functions at the highest degree, padded to a whole vector */
    SL_MAX_NAME = 32,     /* letters of a scalar */
    SL_MAX_UNKNOWNS = 34, /* the velocity and the scalars */
    SL_MAX_FIELDS = SL_MAX_UNKNOWNS + 2,
    SL_MAX_TRIANGLES = 100000000,
    SL_MAX_NODES = 400000000,
    SL_MAX_FORMULA_LENGTH = 8000,
    SL_MAX_FORMULA_NESTING = 100,
    SL_MAX_CONSTANTS = 500,
    SL_MAX_DATA_ROWS = 50000,
    SL_MAX_CASE_ENTRIES = 5000,
    SL_MAX_GROUPS = 10000,
    SL_MAX_COLUMNS = 10000,
    SL_MAX_STEPS = 1000000000,
    SL_MAX_SNAPSHOTS = 999999,
};

#define SL_MAX_CASE_BYTES ((size_t)1 << 30) /* with its tables, as a document holds it */
#define SL_MAX_TABLE_BYTES ((size_t)1 << 30)
#define SL_MAX_MESH_BYTES ((size_t)1 << 34)

#endif
