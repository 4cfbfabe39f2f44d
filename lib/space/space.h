/* The discrete space: a mesh, the reference operators, and a few numbers for each element.
 *
 * A field holds [triangle][stride] coefficients. Several fields in one array follow each other,
 * `size` doubles apart. Loops go over chunks of triangles, and sums are taken chunk by chunk in a
 * fixed order, so that no result depends on the count of threads.
 *
 * On several ranks, a space is one rank's run of the triangles. Its mesh, areas and inverses go on
 * to a layer of ghosts, and so do the arrays of traces, but no field does. */
#ifndef SL_SPACE_SPACE_H
#define SL_SPACE_SPACE_H

#include "base/ranks.h"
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

/* What a triangle with a curved side has beyond the reference operators. Matrices are
 * [count][stride]. */
typedef struct {
    int triangle;
    sl_matrix mass, inverse_mass; /* of the true domain, over the straight area */
    sl_matrix stiffness;          /* the integral of grad phi_n . grad phi_m over the slivers */
} sl_curved_cell;

enum { SL_WALL_POINTS = 24 };

/* A curved side, at the points of a rule along it. See wall.h. */
typedef struct {
    double place[SL_WALL_POINTS], share[SL_WALL_POINTS]; /* on the chord, and their weights */
    double length[SL_WALL_POINTS];                       /* the weights along the curve */
    double curvature[SL_WALL_POINTS];                    /* positive where the fluid is convex */
    sl_vec normal[SL_WALL_POINTS];
    sl_vec arm[SL_WALL_POINTS]; /* from the middle of the chord */
    sl_matrix to_points;  /* from coefficients to the values, and then the outward derivatives */
    sl_matrix to_moments; /* its transpose, with the weights */
    sl_matrix lift; /* from a jump to the outward component of its lifting onto the dual cell */
    sl_matrix held; /* its block of K, if the value on it is fixed */
} sl_wall;

typedef struct sl_space {
    const sl_ranks *ranks;        /* or NULL */
    const struct sl_space *whole; /* of all the ranks; without them, itself */
    int first;                    /* the number there of triangle 0 */
    const sl_link *link;
    const sl_mesh *mesh;
    const sl_reference *reference;
    const sl_kernels *kernels;
    const double *area; /* of the straight triangles */
    const sl_inverse *inverse;
    int triangles, chunks, degree, count, modes, stride;
    size_t size;
    double total_area; /* of the true domain */
    int cell_count;
    sl_curved_cell *cells;
    int *cell_of;               /* [triangle] its place among them, or -1; NULL if there are none */
    sl_wall *walls;             /* one for each curve of the mesh */
    sl_matrix wall_legendre;    /* from modes along a side to the points of a wall */
    sl_matrix to_mean_gradient; /* from coefficients, by xi and eta */
    sl_matrix to_side[3], from_side[3]; /* to the modes of the trace, and the transpose */
    int boundary_count;
    int *boundary_sides; /* in rising order; boundary data are indexed like this list */
    int *chunk_boundary; /* [chunks + 1] where each chunk starts in it */
    double *partial;     /* [chunks] room for the terms of a sum */
} sl_space;

/* The mesh and the operators must outlive the space. */
sl_space *sl_space_create(sl_pool *pool, const sl_mesh *mesh, const sl_operators *operators,
                          sl_error *error);

/* This rank's share of a space; without ranks, that space. */
const sl_space *sl_space_share(sl_pool *pool, const sl_space *whole, const sl_ranks *ranks,
                               sl_error *error);

/* The same triangles at another degree, or with other pairs of sides. The mesh is a whole one. */
const sl_space *sl_space_vary(sl_pool *pool, const sl_space *space, const sl_mesh *mesh, int degree,
                              sl_error *error);

/* For a triangle of the whole. */
static inline bool sl_space_owns(const sl_space *space, int t) {
    return t >= space->first && t < space->first + space->triangles;
}

/* Brings the ghosts' rows up to date; see sl_ranks. */
static inline void sl_space_refresh(const sl_space *space, int width, int arrays, size_t apart,
                                    double *rows) {
    if (space->ranks)
        space->ranks->refresh(space->link, width, arrays, apart, rows);
}

/* NULL for a straight triangle. */
static inline const sl_curved_cell *sl_cell_of(const sl_space *space, int t) {
    return space->cell_of && space->cell_of[t] >= 0 ? &space->cells[space->cell_of[t]] : NULL;
}

/* NULL for a straight side. */
static inline const sl_wall *sl_wall_of(const sl_space *space, int side) {
    const int *curve_of = space->mesh->curve_of;
    return curve_of && curve_of[side] >= 0 ? &space->walls[curve_of[side]] : NULL;
}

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

/* Over all the ranks. */
double sl_space_sum_partial(const sl_space *space);

/* A zero matrix; `columns` is padded. */
sl_matrix sl_matrix_create(sl_pool *pool, int rows, int columns);

static inline double *sl_matrix_at(const sl_matrix *matrix, int row, int column) {
    return &matrix->values[row * matrix->columns + column];
}

#endif
