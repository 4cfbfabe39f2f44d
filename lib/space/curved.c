#include "space/curved.h"

#include "mesh/curve.h"
#include "space/dense.h"
#include "space/wall.h"

/* With signed weights, which do no harm to a polynomial. */
static void add_sliver(const sl_space *space, const sl_curve *curve, sl_curved_cell *cell) {
    const sl_line_rule across = sl_gauss_legendre(space->modes);
    const sl_inverse inverse = space->inverse[cell->triangle];
    const sl_vec along = sl_side_vector(space->mesh, curve->side);
    double place[SL_WALL_POINTS], share[SL_WALL_POINTS];
    sl_wall_rule(place, share);
    for (int q = 0; q < SL_WALL_POINTS; q++)
        for (int i = 0; i < across.count; i++) {
            const double height = sl_curve_height(curve, place[q]).value,
                         weight = sl_dot(along, along) * height * share[q] * across.weight[i];
            const sl_vec point = sl_chord_to_reference(
                space->mesh, curve->side, (sl_vec){place[q], height * across.point[i]});
            double values[SL_MAX_BASIS] = {0};
            sl_vec gradients[SL_MAX_BASIS];
            sl_basis_values(space->degree, point, values);
            sl_matrix_add_product(space->kernels, &cell->mass, weight / space->area[cell->triangle],
                                  values, values);
            sl_basis_gradients(space->degree, point, gradients);
            for (int d = 0; d < 2; d++) {
                for (int n = 0; n < space->count; n++)
                    values[n] = gradients[n].x * sl_component(inverse.xi, d) +
                                gradients[n].y * sl_component(inverse.eta, d);
                sl_matrix_add_product(space->kernels, &cell->stiffness, weight, values, values);
            }
        }
}

static void integrate_cell(const sl_space *space, sl_curved_cell *cell) {
    for (int n = 0; n < space->count; n++)
        *sl_matrix_at(&cell->mass, n, n) = 1;
    for (int side = 3 * cell->triangle; side < 3 * cell->triangle + 3; side++)
        if (sl_side_curve(space->mesh, side))
            add_sliver(space, sl_side_curve(space->mesh, side), cell);
    space->kernels->combine((size_t)space->count * (size_t)space->stride, 1, cell->mass.values, 0,
                            cell->inverse_mass.values);
    sl_matrix_invert(space->kernels, &cell->inverse_mass);
}

bool sl_curved_cells_create(sl_pool *pool, sl_space *space, sl_error *error) {
    const int count = space->count;
    if (space->mesh->curve_count == 0)
        return true;
    space->cells = sl_new(pool, sl_curved_cell, space->mesh->curve_count);
    space->cell_of = sl_new(pool, int, space->triangles);
    for (int t = 0; !pool->failed && t < space->triangles; t++) {
        space->cell_of[t] = sl_triangle_is_curved(space->mesh, t) ? space->cell_count++ : -1;
        if (space->cell_of[t] >= 0)
            space->cells[space->cell_of[t]] = (sl_curved_cell){
                t, sl_matrix_create(pool, count, count), sl_matrix_create(pool, count, count),
                sl_matrix_create(pool, count, count)};
    }
    if (!sl_pool_ok(pool, error))
        return false;
#pragma omp parallel for
    for (int c = 0; c < space->cell_count; c++)
        integrate_cell(space, &space->cells[c]);
    for (int c = 0; c < space->cell_count; c++)
        space->total_area +=
            space->area[space->cells[c].triangle] * (space->cells[c].mass.values[0] - 1);
    return true;
}

double sl_true_area(const sl_space *space, int t) {
    const sl_curved_cell *cell = sl_cell_of(space, t);
    return cell ? space->area[t] * cell->mass.values[0] : space->area[t];
}

double sl_mean_excess(const sl_space *space, int t, const double *c) {
    const sl_curved_cell *cell = sl_cell_of(space, t);
    double sum = 0;
    for (int n = 1; cell && n < space->count; n++)
        sum += cell->mass.values[n] * c[n];
    return cell ? sum / cell->mass.values[0] : 0;
}

double sl_sliver_integral(const sl_space *space, const sl_curved_cell *cell, const double *field) {
    const double *c = field + sl_at(space, 0, cell->triangle);
    return space->area[cell->triangle] *
           (space->kernels->dot(1, space->stride, NULL, cell->mass.values, c) - c[0]);
}

void sl_add_sliver_moments(const sl_space *space, const sl_curved_cell *cell, double constant,
                           double *moments) {
    moments += sl_at(space, 0, cell->triangle);
    for (int n = 0; n < space->count; n++)
        moments[n] += constant * space->area[cell->triangle] * (cell->mass.values[n] - (n == 0));
}

void sl_rule_bend(const sl_mesh *mesh, int t, const sl_rule *rule, sl_rule *bent) {
    *bent = *rule;
    sl_bend_points(mesh, t, bent->count, bent->xi, bent->eta, bent->weight);
}

static void find_fit(const sl_space *space, int degree, sl_bent_rule *bent) {
    double entries[SL_MAX_BASIS * SL_MAX_BASIS] = {0};
    const sl_matrix *fit = &bent->from_points,
                    gram = {sl_basis_count(degree), fit->columns, entries};
    for (int q = 0; q < bent->rule.count; q++) {
        double *row = sl_matrix_at(fit, q, 0);
        sl_basis_values(degree, sl_rule_point(&bent->rule, q), row);
        sl_matrix_add_product(space->kernels, &gram, bent->rule.weight[q], row, row);
        space->kernels->combine((size_t)fit->columns, bent->rule.weight[q], row, 0, row);
    }
    sl_matrix_invert(space->kernels, &gram);
    for (int q = 0; q < bent->rule.count; q++)
        sl_matrix_apply(space->kernels, &gram, sl_matrix_at(fit, q, 0));
}

sl_bent_rule *sl_bent_rules_create(sl_pool *pool, const sl_space *space, const sl_rule *rule,
                                   int degree) {
    sl_bent_rule *rules = sl_new(pool, sl_bent_rule, space->cell_count);
    for (int c = 0; c < space->cell_count && !pool->failed; c++) {
        sl_rule_bend(space->mesh, space->cells[c].triangle, rule, &rules[c].rule);
        rules[c].from_points = sl_matrix_create(pool, rule->count, sl_basis_count(degree));
        if (!pool->failed)
            find_fit(space, degree, &rules[c]);
    }
    return rules;
}
