/* Which scalars the equations keep from being negative, as they do the species of a reaction.
 *
 * That is so if its first values and those of its walls are not negative, and if where it is zero
 * its source is not negative, nor its flux out of a wall positive, whatever the other such scalars
 * are (quasi-positivity; Pierre, Milan J. Math. 78, 2010). Enclosures of the formulas prove it. */
#ifndef SL_PROBLEM_AMOUNTS_H
#define SL_PROBLEM_AMOUNTS_H

#include "problem/boundary.h"

typedef struct {
    bool holds[SL_MAX_UNKNOWNS];
    bool revives[SL_MAX_UNKNOWNS]; /* its source can rise with it from zero */
} sl_amounts;

/* On entry, `holds` tells whose first values are not negative. */
bool sl_find_amounts(const sl_boundary *boundary, double start, sl_amounts *amounts,
                     sl_error *error);

/* A computed field may undershoot where it is steep, so this asks only its triangles' means. */
bool sl_is_hardly_negative(const sl_space *space, const double *field);

#endif
