/* The discrete space: a mesh, the reference operators, and a few numbers for each element.
 *
 * A field holds [triangle][stride] coefficients. Several fields in one array follow each other,
 * `size` doubles apart. Loops go over chunks of triangles, and sums are taken chunk by chunk in a
 * fixed order, so that no result depends on the count of threads. */
#ifndef SL_SPACE_SPACE_H
#define SL_SPACE_SPACE_H

#include "element/basis.h"
#include "element/reference.h"
#include "kernel/kernel.h"
#include "mesh/mesh.h"

enum { SL_CHUNK = 16 };

/* What sl-ops computes. */
typedef struct {
    sl_reference reference;
    double *area;        /* [triangle], the mass matrix */
    sl_inverse *inverse; /* [triangle] */
} sl_operators;

bool sl_operators_create(sl_pool *pool, const sl_mesh *mesh, int degree, sl_operators *operators,
                         sl_error *error);

typedef struct {
    const sl_mesh *mesh;
    const sl_reference *reference;
    const sl_kernels *kernels;
    const double *area;
    const sl_inverse *inverse;
    int triangles, chunks, degree, count, modes, stride;
    size_t size;
    double total_area;
    int boundary_count;
    int *boundary_sides; /* in rising order; boundary data are indexed like this list */
    int *chunk_boundary; /* [chunks + 1] where each chunk starts in it */
    double *partial;     /* [chunks] room for the terms of a sum */
} sl_space;

/* The mesh and the operators must outlive the space. */
sl_space *sl_space_create(sl_pool *pool, const sl_mesh *mesh, const sl_operators *operators,
                          sl_error *error);

/* The place of a boundary side in boundary_sides. */
int sl_boundary_index(const sl_space *space, int side);

typedef struct {
    int first, count;    /* triangles */
    size_t offset, size; /* doubles of a field */
} sl_chunk;

static inline sl_chunk sl_space_chunk(const sl_space *space, int index) {
    int first = index * SL_CHUNK,
        count = space->triangles - first < SL_CHUNK ? space->triangles - first : SL_CHUNK;
    return (sl_chunk){first, count, (size_t)first * (size_t)space->stride,
                      (size_t)count * (size_t)space->stride};
}

/* Where the coefficients of field f on triangle t start. */
static inline size_t sl_at(const sl_space *space, int f, int t) {
    return (size_t)f * space->size + (size_t)t * (size_t)space->stride;
}

double sl_space_sum_partial(const sl_space *space);

/* A zero matrix; `columns` is padded. */
sl_matrix sl_matrix_create(sl_pool *pool, int rows, int columns);

static inline double *sl_matrix_at(const sl_matrix *matrix, int row, int column) {
    return &matrix->values[row * matrix->columns + column];
}

#endif
