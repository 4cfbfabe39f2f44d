/* How large a run's triangles should be, by the size of their highest modes. */
#ifndef SL_ADAPT_SIZES_H
#define SL_ADAPT_SIZES_H

#include "io/result.h"

typedef struct {
    const sl_mesh *mesh;
    int degree;
    /* [triangle] the root mean square of the modes of that degree, over the unknown's spread: the
     * greatest of all unknowns and snapshots */
    double *errors;
    double feature; /* the length of the smallest thing that the domain names */
    int *vertex, vertex_count;
    double *sizes, *weights; /* [vertex] */
} sl_sizing;

/* A run that seeks a steady state counts only by its last snapshot. Its modes count too. */
bool sl_sizing_create(sl_pool *pool, sl_result *run, sl_sizing *sizing, sl_error *error);

/* Sets the sizes that bring the errors to `target`, and returns the triangles that this takes. */
double sl_sizing_aim(const sl_sizing *sizing, double target);

/* The target that takes so many triangles, or as near to that as one change of the mesh goes. */
double sl_sizing_target(const sl_sizing *sizing, double triangles);

#endif
