#include "support.h"

#include "space/dual.h"
#include "space/side.h"
#include "space/stiffness.h"

typedef struct {
    const sl_space *space;
    const sl_dual_grid *grid;
    sl_constraint *constraints;
    sl_dual_vector a, b;
} fixture;

/* A distorted mesh with periodic edges or walls, of which every other one is fixed if `mixed`. */
static fixture create(int degree, const char *periodic, bool mixed) {
    fixture f = {.space = space_on(grid_mesh(3, 0.3, periodic, NULL), degree)};
    f.grid = sl_dual_grid_create(&pool, f.space, &error);
    f.constraints = sl_new(&pool, sl_constraint, f.space->boundary_count);
    for (int b = 0; b < f.space->boundary_count; b++)
        f.constraints[b].fixed[0][0] = mixed && b % 2;
    f.a = sl_dual_vector_create(&pool, f.grid);
    f.b = sl_dual_vector_create(&pool, f.grid);
    return f;
}

/* A point of the sub-triangle whose own reference side 0 is this side. */
static sl_location in_sub_triangle(int side, sl_vec point) {
    const sl_vec start = sl_reference_side_point(side % 3, 0);
    const sl_frame frame = {start, sl_sub(sl_reference_side_point(side % 3, 1), start),
                            sl_sub((sl_vec){1.0 / 3, 1.0 / 3}, start)};
    return (sl_location){side / 3, sl_add(start, sl_frame_offset(frame, point))};
}

/* From the definition: l_k is the kernel that reproduces the trace's mode k, scaled to trace 1. */
static sl_vec dual_value(const fixture *f, sl_dual_vector dual, int side, sl_vec point) {
    const sl_space *space = f->space;
    double basis[SL_MAX_BASIS], value[2];
    sl_basis_values(space->degree, point, basis);
    for (int d = 0; d < 2; d++) {
        double own[SL_MAX_DEGREE + 1];
        sl_side_trace(space, side, dual.cell + sl_at(space, d, 0), own);
        value[d] =
            sl_field_value(space, dual.cell + sl_at(space, d, 0), in_sub_triangle(side, point));
        for (int k = 0; k < space->modes; k++) {
            double kernel = 0, square = 0;
            for (int n = 0; n < space->count; n++) {
                const double trace = space->reference->trace[n * space->modes + k];
                kernel += trace * basis[n];
                square += trace * trace;
            }
            value[d] +=
                (dual.edge[sl_edge_at(f->grid, d, side) + (size_t)k] - own[k]) * kernel / square;
        }
    }
    return (sl_vec){value[0], value[1]};
}

/* The integral of a . b by quadrature; b is on the main grid if `main` is not NULL. */
static double dual_product(const fixture *f, const double *main) {
    const sl_rule *rule = &f->space->reference->rule;
    double sum = 0;
    for (int side = 0; side < 3 * f->space->triangles; side++)
        for (int q = 0; q < rule->count; q++) {
            const sl_location at = in_sub_triangle(side, sl_rule_point(rule, q));
            const sl_vec b = main ? (sl_vec){sl_field_value(f->space, main, at),
                                             sl_field_value(f->space, main + f->space->size, at)}
                                  : dual_value(f, f->b, side, sl_rule_point(rule, q));
            sum += f->space->area[side / 3] / 3 * rule->weight[q] *
                   sl_dot(dual_value(f, f->a, side, sl_rule_point(rule, q)), b);
        }
    return sum;
}

TEST(divergence_is_minus_the_transpose_of_the_gradient) {
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const fixture f = create(p, "x", true);
        const double *c = random_fields(f.space, 1);
        double *moments = sl_field_create(&pool, f.space, 1);
        sl_main_to_dual(f.grid, random_fields(f.space, 2), f.a);
        sl_gradient(f.grid, f.constraints, c, f.b);
        sl_divergence(f.grid, f.constraints, f.a, moments);
        assert_near(sl_field_dot(f.space, 1, NULL, c, moments) / dual_product(&f, NULL), -1, 1e-10);
    }
}

TEST(both_projections_are_orthogonal_and_the_dual_is_continuous) {
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const fixture f = create(p, "y", false);
        double *v = random_fields(f.space, 2), *back = sl_field_create(&pool, f.space, 2);
        sl_gradient(f.grid, f.constraints, random_fields(f.space, 1), f.a);
        sl_main_to_dual(f.grid, v, f.b);
        sl_dual_to_main(f.grid, f.a, back);
        const double product = dual_product(&f, v);
        assert_near(dual_product(&f, NULL) / product, 1, 1e-10);
        assert_near(sl_field_dot(f.space, 2, f.space->area, back, v) / product, 1, 1e-10);
        for (int side = 0; side < 3 * f.space->triangles; side++) {
            const int other = f.space->mesh->across[side];
            if (other != SL_NO_SIDE)
                assert_near(dual_value(&f, f.a, side, (sl_vec){0.3, 0}).x,
                            dual_value(&f, f.a, other, (sl_vec){0.7, 0}).x, 1e-8);
        }
    }
}

TEST(gradient_and_projections_are_exact_on_polynomials) {
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const fixture f = create(p, "none", false);
        const power u = {p, 0.4, 0.5, -0.7}, v = {p, -0.2, 0.3, 0.8};
        double *vector = sl_field_create(&pool, f.space, 2),
               *back = sl_field_create(&pool, f.space, 2);
        project_power(f.space, u, vector);
        project_power(f.space, v, vector + f.space->size);
        sl_gradient(f.grid, f.constraints, vector, f.a);
        sl_main_to_dual(f.grid, vector, f.b);
        sl_dual_to_main(f.grid, f.b, back);
        assert_near(greatest_difference(2 * f.space->size, vector, back), 0, 1e-13);
        for (int side = 0; side < 3 * f.space->triangles; side++) {
            const sl_vec point = {uniform(0, 0.5), uniform(0, 0.5)},
                         x = sl_triangle_point(f.space->mesh, side / 3,
                                               in_sub_triangle(side, point).reference);
            const double slope = p * power_at((power){p ? p - 1 : 0, u.a, u.b, u.c}, x);
            assert_near(sl_norm(sl_sub(dual_value(&f, f.a, side, point),
                                       (sl_vec){slope * u.b, slope * u.c})),
                        0, 1e-9);
            assert_near(sl_norm(sl_sub(dual_value(&f, f.b, side, point),
                                       (sl_vec){power_at(u, x), power_at(v, x)})),
                        0, 1e-12);
        }
    }
}

TEST(stiffness_is_minus_divergence_of_gradient) {
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const fixture f = create(p, "x", true);
        double *c = random_fields(f.space, 1), *fused = sl_field_create(&pool, f.space, 1),
               *composed = sl_field_create(&pool, f.space, 1);
        sl_system_apply(
            &(sl_system){sl_stiffness_create(&pool, f.space, &error), 1, f.constraints, 0, -1}, c,
            fused);
        sl_gradient(f.grid, f.constraints, c, f.a);
        sl_divergence(f.grid, f.constraints, f.a, composed);
        assert_near(greatest_difference(f.space->size, fused, composed), 0,
                    1e-13 * sqrt(sl_field_dot(f.space, 1, NULL, fused, fused)));
    }
}

MAIN(ENTRY(divergence_is_minus_the_transpose_of_the_gradient),
     ENTRY(both_projections_are_orthogonal_and_the_dual_is_continuous),
     ENTRY(gradient_and_projections_are_exact_on_polynomials),
     ENTRY(stiffness_is_minus_divergence_of_gradient))
