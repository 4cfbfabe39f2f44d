#include "newton/points.h"

#include "element/basis.h"
#include "mesh/curve.h"
#include "space/curved.h"
#include "space/field.h"

#include <string.h>

enum {
    HIGHEST_RULE = 18,
    BENDING = 4, /* further degrees of the rule of a curved cell, for its map */
};

static sl_point_table tabulate(sl_pool *pool, int degree, int wind_degree, const sl_rule *rule) {
    const int count = sl_basis_count(degree);
    sl_point_table table = {.count = rule->count,
                            .wind = sl_matrix_to_points(pool, wind_degree, rule)};
    for (int jet = 0; jet < SL_JETS; jet++) {
        table.to[jet] = sl_matrix_create(pool, count, rule->count);
        table.from[jet] = sl_matrix_create(pool, rule->count, count);
    }
    for (int q = 0; q < rule->count && !pool->failed; q++) {
        double values[SL_MAX_BASIS];
        sl_vec gradients[SL_MAX_BASIS];
        sl_basis_values(degree, sl_rule_point(rule, q), values);
        sl_basis_gradients(degree, sl_rule_point(rule, q), gradients);
        table.weights[q] = rule->weight[q];
        table.at[q] = sl_rule_point(rule, q);
        for (int n = 0; n < count; n++)
            for (int jet = 0; jet < SL_JETS; jet++)
                *sl_matrix_at(&table.to[jet], n, q) = *sl_matrix_at(&table.from[jet], q, n) =
                    jet ? sl_component(gradients[n], jet - 1) : values[n];
    }
    return table;
}

static void add_point(sl_rule *rule, sl_vec point, double weight) {
    rule->xi[rule->count] = point.x;
    rule->eta[rule->count] = point.y;
    rule->weight[rule->count++] = weight;
}

static void tabulate_curves(sl_pool *pool, sl_points *points, int wind_degree, int exactness) {
    const sl_space *space = points->space;
    const sl_mesh *mesh = space->mesh;
    sl_rule straight, rule;
    sl_rule_exact(exactness + BENDING < HIGHEST_RULE ? exactness + BENDING : HIGHEST_RULE,
                  &straight);
    for (int c = 0; c < space->cell_count; c++) {
        sl_rule_bend(mesh, space->cells[c].triangle, &straight, &rule);
        points->curved_cells[c] = tabulate(pool, space->degree, wind_degree, &rule);
    }
    for (int c = 0; c < mesh->curve_count; c++) {
        const sl_curve *curve = &mesh->curves[c];
        const sl_wall *wall = &space->walls[c];
        const int other = mesh->across[curve->side];
        for (int who = 0; who <= (other != SL_NO_SIDE); who++) {
            rule.count = 0;
            for (int q = 0; q < SL_WALL_POINTS; q++) {
                const sl_vec chord = {wall->place[q], sl_curve_height(curve, wall->place[q]).value};
                add_point(&rule,
                          who ? sl_chord_to_reference(mesh, other, (sl_vec){1 - chord.x, -chord.y})
                              : sl_chord_to_reference(mesh, curve->side, chord),
                          wall->length[q] / sl_norm(sl_side_vector(mesh, curve->side)));
            }
            points->curved_sides[2 * c + who] = tabulate(pool, space->degree, wind_degree, &rule);
        }
    }
}

sl_points *sl_points_create(sl_pool *pool, const sl_space *space, int wind_degree,
                            sl_error *error) {
    const int p = space->degree, product = 2 * p + (wind_degree > p ? wind_degree : p),
              exactness = product < 2                  ? 1
                          : product - 1 < HIGHEST_RULE ? product - 1
                                                       : HIGHEST_RULE;
    sl_points *points = sl_new(pool, sl_points, 1);
    sl_point_table *tables =
        sl_new(pool, sl_point_table, space->cell_count + 2 * space->mesh->curve_count);
    if (!sl_pool_ok(pool, error))
        return NULL;
    sl_rule rule;
    sl_rule_exact(exactness, &rule);
    *points =
        (sl_points){.space = space,
                    .line = sl_gauss_legendre(
                        product / 2 < SL_MAX_LINE_POINTS ? product / 2 + 1 : SL_MAX_LINE_POINTS),
                    .cell = tabulate(pool, p, wind_degree, &rule),
                    .curved_cells = tables,
                    .curved_sides = tables + space->cell_count};
    for (int i = 0; i < 6; i++) {
        rule.count = 0;
        for (int q = 0; q < points->line.count; q++)
            add_point(&rule,
                      sl_reference_side_point(i / 2, i % 2 ? 1 - points->line.point[q]
                                                           : points->line.point[q]),
                      points->line.weight[q]);
        points->sides[i / 2][i % 2] = tabulate(pool, p, wind_degree, &rule);
    }
    tabulate_curves(pool, points, wind_degree, exactness);
    return sl_pool_ok(pool, error) ? points : NULL;
}

static void place(const sl_space *space, const sl_point_table *table, int t, double measure,
                  sl_site *site) {
    site->table = table;
    site->kernels = space->kernels;
    site->triangle = t;
    site->is_side = true;
    site->count = table->count;
    site->inverse = space->inverse[t];
    for (int q = 0; q < table->count; q++)
        site->weights[q] = measure * table->weights[q];
}

sl_site sl_cell_site(const sl_points *points, int t) {
    const sl_space *space = points->space;
    sl_site site;
    place(space, sl_cell_of(space, t) ? &points->curved_cells[space->cell_of[t]] : &points->cell, t,
          space->area[t], &site);
    site.is_side = false;
    return site;
}

void sl_side_sites_find(const sl_points *points, int side, sl_side_sites *sites) {
    const sl_space *space = points->space;
    const sl_wall *wall = sl_wall_of(space, side);
    const int other = space->mesh->across[side];
    const sl_vec outward = sl_side_outward(space->mesh, side);
    const double length = sl_norm(outward);
    place(space,
          wall ? &points->curved_sides[2 * space->mesh->curve_of[side]]
               : &points->sides[side % 3][0],
          side / 3, length, &sites->own);
    sites->other.table = NULL;
    if (other != SL_NO_SIDE)
        place(space, wall ? sites->own.table + 1 : &points->sides[other % 3][1], other / 3, length,
              &sites->other);
    sites->places = wall ? wall->place : points->line.point;
    for (int q = 0; q < sites->own.count; q++)
        sites->normals[q] = wall ? wall->normal[q] : sl_scale(1 / length, outward);
}

void sl_site_values(const sl_site *site, const double *coefficients, double *values) {
    site->kernels->multiply(&site->table->to[SL_VALUE], 1, coefficients, 0, values);
}

void sl_site_gradients(const sl_site *site, const double *coefficients, sl_vec *gradients) {
    double by[2][SL_MOST_POINTS];
    for (int e = 0; e < 2; e++)
        site->kernels->multiply(&site->table->to[SL_BY_XI + e], 1, coefficients, 0, by[e]);
    for (int q = 0; q < site->count; q++)
        gradients[q] = sl_step(sl_scale(by[0][q], site->inverse.xi), by[1][q], site->inverse.eta);
}

void sl_site_test(const sl_site *site, const double *values, double *moments) {
    double weighted[SL_MOST_POINTS];
    for (int q = 0; q < site->count; q++)
        weighted[q] = site->weights[q] * values[q];
    site->kernels->add_product(&site->table->from[SL_VALUE], 1, 1, weighted, 0, moments, 0);
}

void sl_site_test_gradient(const sl_site *site, const sl_vec *vectors, double *moments) {
    double weighted[SL_MOST_POINTS];
    for (int e = 0; e < 2; e++) {
        for (int q = 0; q < site->count; q++)
            weighted[q] =
                site->weights[q] * sl_dot(vectors[q], e ? site->inverse.eta : site->inverse.xi);
        site->kernels->add_product(&site->table->from[SL_BY_XI + e], 1, 1, weighted, 0, moments, 0);
    }
}

void sl_site_couple(const sl_site *site, const sl_vec *along, sl_dependence on,
                    const sl_block_matrix *matrix, double *part) {
    const sl_space *space = matrix->space;
    const int width = sl_padded(site->count), first = on.by_value ? SL_VALUE : SL_BY_XI;
    double rows[SL_MAX_BASIS * SL_MOST_POINTS], factors[SL_MOST_POINTS];
    for (int jet = first; jet < (on.by_gradient ? SL_JETS : SL_BY_XI); jet++) {
        const double *basis = on.site->table->to[jet].values;
        const sl_vec turned = jet == SL_BY_XI ? on.site->inverse.xi : on.site->inverse.eta;
        for (int q = 0; q < width; q++)
            factors[q] =
                q >= site->count
                    ? 0
                    : site->weights[q] * (jet ? sl_dot(on.by_gradient[q], turned) : on.by_value[q]);
        if (jet == first)
            memset(rows, 0, (size_t)(space->count * width) * sizeof *rows);
        for (int n = 0; n < space->count; n++)
#pragma omp simd
            for (int q = 0; q < width; q++)
                rows[n * width + q] += factors[q] * basis[n * width + q];
    }
    const sl_vec turned = along ? sl_inverse_apply(site->inverse, *along) : (sl_vec){0, 0};
    for (int jet = along ? SL_BY_XI : SL_VALUE; jet < (along ? SL_JETS : SL_BY_XI); jet++)
        space->kernels->add_product(&site->table->from[jet], space->count,
                                    jet ? sl_component(turned, jet - 1) : 1, rows, width, part,
                                    matrix->width);
}
