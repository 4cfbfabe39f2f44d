/* The quadrature of the equations at fixed points: on each triangle and along each side, straight
 * or curved. On straight ones it is exact for a product of three fields, up to degree 6. */
#ifndef SL_NEWTON_POINTS_H
#define SL_NEWTON_POINTS_H

#include "linear/block_matrix.h"

enum { SL_VALUE, SL_BY_XI, SL_BY_ETA, SL_JETS };
enum { SL_MOST_POINTS = 96 };

/* The basis at some points of the reference triangle. */
typedef struct {
    int count;
    sl_matrix to[SL_JETS], from[SL_JETS]; /* [basis function][point], and its transpose */
    sl_matrix wind;                       /* like the first, at the degree of the wind */
    sl_vec at[SL_MOST_POINTS];
    double weights[SL_MOST_POINTS]; /* over the straight area or length */
} sl_point_table;

typedef struct {
    const sl_space *space;
    sl_line_rule line;
    sl_point_table cell, sides[3][2]; /* the second runs backwards */
    sl_point_table *curved_cells,
        *curved_sides; /* the second in pairs, with that of the triangle across */
} sl_points;

sl_points *sl_points_create(sl_pool *pool, const sl_space *space, int wind_degree, sl_error *error);

/* The points of one triangle, or of one of its sides. */
typedef struct {
    const sl_point_table *table;
    const sl_kernels *kernels;
    int triangle, count;
    bool is_side;
    sl_inverse inverse;
    double weights[SL_MOST_POINTS];
} sl_site;

sl_site sl_cell_site(const sl_points *points, int t);

/* A side's points as its own triangle sees them, and as the one across does. */
typedef struct {
    sl_site own, other;   /* on the boundary, the second has no table */
    const double *places; /* along the chord */
    sl_vec normals[SL_WALL_POINTS];
} sl_side_sites;

void sl_side_sites_find(const sl_points *points, int side, sl_side_sites *sites);

/* From the coefficients on the site's triangle. */
void sl_site_values(const sl_site *site, const double *coefficients, double *values);
void sl_site_gradients(const sl_site *site, const double *coefficients, sl_vec *gradients);

/* Adds the integrals of phi_n times the values, or of grad phi_n . the vectors. */
void sl_site_test(const sl_site *site, const double *values, double *moments);
void sl_site_test_gradient(const sl_site *site, const sl_vec *vectors, double *moments);

/* How such values depend on a field, at each point: by its value, and by its gradient. Either may
 * be NULL. */
typedef struct {
    const sl_site *site;
    const double *by_value;
    const sl_vec *by_gradient;
} sl_dependence;

/* Adds their derivative to a part of a block: tested by phi_n, or with `along` by its derivative in
 * that direction. */
void sl_site_couple(const sl_site *site, const sl_vec *along, sl_dependence on,
                    const sl_block_matrix *matrix, double *part);

#endif
