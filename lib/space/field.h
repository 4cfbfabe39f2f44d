/* Algebra on `fields` consecutive fields of the main grid. */
#ifndef SL_SPACE_FIELD_H
#define SL_SPACE_FIELD_H

#include "space/space.h"

double *sl_field_create(sl_pool *pool, const sl_space *space, int fields);

/* y = a x + b y. With b = 0, y is not read. */
void sl_field_combine(const sl_space *space, int fields, double a, const double *x, double b,
                      double *y);
/* y may be one of the terms. */
void sl_field_sum(const sl_space *space, int fields, sl_sum terms, double *y);
void sl_field_copy(const sl_space *space, int fields, const double *from, double *to);
void sl_field_zero(const sl_space *space, int fields, double *x);
/* The same fields on the same triangles at another degree: cut off, or filled with zeros. */
void sl_field_regrade(const sl_space *space, int fields, const double *from, const sl_space *other,
                      double *to);

/* Adds a constant to one field. */
void sl_field_shift(const sl_space *space, double constant, double *x);
/* y = a x + b y, with x times a weight for each triangle. */
void sl_field_add_weighted(const sl_space *space, int fields, double a, const double *weights,
                           const double *x, double b, double *y);
/* y = M x */
void sl_field_mass(const sl_space *space, int fields, const double *x, double *y);

/* x = M^-1 x */
void sl_field_unweigh(const sl_space *space, int fields, double *x);
/* Completes M^-1, once moments have been divided by the straight areas. */
void sl_field_unweigh_curved(const sl_space *space, int fields, double *x);
void sl_chunk_unweigh_curved(const sl_space *space, sl_chunk chunk, double *x);

/* The sum over triangles of weight (or 1 if NULL) times x . y */
double sl_field_dot(const sl_space *space, int fields, const double *weights, const double *x,
                    const double *y);
/* The sum over the fields of their weight times x . y, with the straight areas. */
double sl_field_weighted_dot(const sl_space *space, int fields, const double *weights,
                             const double *x, const double *y);
double sl_field_square(const sl_space *space, int fields, const double *x); /* x . M x */
double sl_field_norm(const sl_space *space, int fields, const double *x);   /* L2 */
/* The norm of x - y, with the straight areas. */
double sl_field_distance(const sl_space *space, int fields, const double *x, const double *y);
double sl_field_integral(const sl_space *space, const double *x);

/* The root of the mean square of a scalar or a vector about its mean, which it also gives. */
double sl_field_spread(const sl_space *space, int fields, const double *x, double *means);

double sl_field_value(const sl_space *space, const double *x, sl_location at);
sl_vec sl_field_gradient(const sl_space *space, const double *x, sl_location at);
/* The means over the straight triangles of the gradient, and of the square. */
void sl_chunk_mean_gradients(const sl_space *space, sl_chunk chunk, const double *x,
                             sl_vec gradients[SL_CHUNK]);
double sl_field_mean_square(const sl_space *space, const double *x, int t);

/* The root of the mean square over triangle t, of a scalar or a vector. */
double sl_field_size_on(const sl_space *space, int fields, const double *x, int t);

/* The squares of those on a chunk. */
void sl_chunk_mean_squares(const sl_space *space, sl_chunk chunk, int fields, const double *x,
                           double squares[SL_CHUNK]);

/* The greatest size over all the ranks, infinite if one is not finite, and where it is. */
typedef struct {
    double size;
    sl_vec place;
} sl_peak;

sl_peak sl_field_peak(const sl_space *space, int fields, const double *x);

/* Between coefficients of degree p and values at the points of a rule. */
sl_matrix sl_matrix_to_points(sl_pool *pool, int degree, const sl_rule *rule);
sl_matrix sl_matrix_from_points(sl_pool *pool, int degree, const sl_rule *rule); /* L2 projection */

#endif
