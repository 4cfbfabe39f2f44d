#include "support.h"

static sl_vec absolute(const sl_space *space, sl_location at) {
    return sl_triangle_point(space->mesh, at.triangle, at.reference);
}

static bool holds(const sl_space *space, int t, sl_vec point) {
    const sl_vec at =
        sl_inverse_apply(space->inverse[t], sl_sub(point, sl_side_start(space->mesh, 3 * t)));
    return at.x > -1e-9 && at.y > -1e-9 && at.x + at.y < 1 + 1e-9;
}

static sl_foot walk(const sl_space *space, const sl_walker *walker, int home, sl_vec from,
                    sl_vec to) {
    const sl_vec origin = sl_side_start(space->mesh, 3 * home);
    sl_cursor cursor;
    sl_foot foot;
    assert_true(sl_walk(walker, home, sl_sub(from, origin), sl_sub(to, origin), &cursor, &foot));
    return foot;
}

/* Brute force: the triangle must hold one of the periodic images of the end. */
static void check_periodic_walk(const sl_space *space, const sl_walker *walker, int home,
                                sl_vec from, sl_vec to) {
    const sl_foot foot = walk(space, walker, home, from, to);
    bool found = false;
    for (int image = 0; image < 9; image++) {
        const int right = image % 3 - 1, up = image / 3 - 1;
        const sl_vec end = {to.x - floor(to.x) + right, to.y - floor(to.y) + up};
        found |= holds(space, foot.at.triangle, end) &&
                 sl_norm(sl_sub(absolute(space, foot.at), end)) < 1e-12;
    }
    assert_true(found);
}

TEST(walking_agrees_with_brute_force) {
    for (int regular = 0; regular < 2; regular++) {
        const sl_space *space = space_on(grid_mesh(6, regular ? 0 : 0.3, "xy", NULL), 0);
        const sl_mesh *mesh = space->mesh;
        sl_walker walker;
        assert_ok(sl_walker_create(&pool, space, NULL, &walker, &error));
        for (int i = 0; i < 3000; i++) {
            const int side = (int)uniform(0, sl_side_count(mesh)), home = side / 3;
            const sl_vec inside = sl_triangle_point(mesh, home,
                                                    (sl_vec){uniform(0, 0.5), uniform(0, 0.5)}),
                         corner = sl_side_start(mesh, side);
            const sl_vec node = mesh->nodes[(int)uniform(0, mesh->node_count)];
            check_periodic_walk(space, &walker, home, inside,
                                (sl_vec){uniform(-5, 5), uniform(-5, 5)});
            check_periodic_walk(space, &walker, home, inside,
                                sl_mix(inside, node, uniform(1, 4))); /* through a vertex */
            check_periodic_walk(space, &walker, home, corner,
                                sl_mix(corner, node, 3)); /* from vertex to vertex */
            check_periodic_walk(space, &walker, home, corner,
                                sl_side_point(mesh, side, uniform(-30, 30))); /* along edges */
        }
    }
}

static bool with_hole(int i, int j) {
    return i < 3 || i > 4 || j < 3 || j > 4;
}

TEST(a_path_slides_along_walls_and_round_corners) {
    const sl_space *space = space_on(grid_mesh(8, 0, "none", with_hole), 0);
    static const sl_vec paths[][3] = {
        {{0.1, 0.01}, {0.9, -0.3}, {0.9, 0}},      /* along the floor */
        {{0.2, 0.2}, {1.5, -0.3}, {1, 0}},         /* into a corner */
        {{0.3, 0.5}, {0.8, 0.52}, {0.375, 0.52}},  /* not through the obstacle */
        {{0.3, 0.55}, {0.55, 0.65}, {0.55, 0.65}}, /* round its corner */
    };
    sl_walker walker;
    sl_locator locator;
    assert_ok(sl_walker_create(&pool, space, NULL, &walker, &error) &&
              sl_locator_create(&pool, space->mesh, &locator, &error));
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        sl_location start;
        assert_true(sl_locate(&locator, paths[i][0], &start));
        assert_near(
            sl_norm(sl_sub(
                absolute(space, walk(space, &walker, start.triangle, paths[i][0], paths[i][1]).at),
                paths[i][2])),
            0, 1e-12);
    }
}

static double *carried_with(sl_transport *transport, const double *field, sl_vec shift,
                            double bend) {
    const sl_space *space = transport->space;
    sl_vec *paths = sl_new(&pool, sl_vec, transport->points);
    for (int i = 0; i < (int)transport->points; i++) {
        const sl_vec x =
            sl_triangle_point(space->mesh, i / transport->rule.count,
                              sl_rule_point(&transport->rule, i % transport->rule.count));
        paths[i] = sl_add(shift, (sl_vec){bend * sin(2 * M_PI * x.y), 0});
    }
    const sl_cargo cargo = {
        .count = 1, .from = {field}, .to = {sl_field_create(&pool, space, 1)}, .weight = 1};
    assert_true(sl_transport_carry(transport, paths, &cargo));
    return cargo.to[0];
}

static double *carried(const sl_space *space, sl_transport_method method, const double *field,
                       sl_vec shift, double bend) {
    return carried_with(sl_transport_create(&pool, space, method, &error), field, shift, bend);
}

/* Random coefficients are all jumps, and so the worst for the rough rules. */
TEST(rough_rules_miss_little_of_the_change_and_do_not_amplify) {
    for (int p = 1; p <= SL_MAX_DEGREE; p += 1 + p / 2)
        for (int i = 0; i < 8; i++) {
            const sl_space *space = space_on(grid_mesh(4, 0.3 * (i % 2), "xy", NULL), p);
            const sl_vec shift = sl_scale(0.05 / pow(2, i), (sl_vec){cos(i), sin(i)});
            sl_transport *rough = sl_transport_create(&pool, space, SL_OVERLAP, &error);
            double *field = random_fields(space, 1),
                   *exact = carried(space, SL_OVERLAP, field, shift, 0);
            rough->tolerance = 1e-10;
            const double *near = carried_with(rough, field, shift, 0);
            assert_true(sl_field_norm(space, 1, near) < sl_field_norm(space, 1, field));
            sl_field_combine(space, 1, -1, exact, 1, field);
            sl_field_combine(space, 1, -1, near, 1, exact);
            assert_near(sl_field_norm(space, 1, exact) / sl_field_norm(space, 1, field), 0, 0.05);
        }
}

/* Or a change of the step would change the rule, and stir a flow that is about to become unstable.
 * At higher degrees the strips end before one rule begins. */
TEST(short_paths_take_the_strips_however_damped_they_are) {
    for (int p = 3; p <= 4; p++) {
        const sl_space *space = space_on(grid_mesh(4, 0, "xy", NULL), p);
        sl_transport *close = sl_transport_create(&pool, space, SL_OVERLAP, &error),
                     *loose = sl_transport_create(&pool, space, SL_OVERLAP, &error);
        const double *field = random_fields(space, 1);
        const sl_vec shift = {1.6 / (space->modes * space->modes), 0.002}; /* enough for one rule */
        close->tolerance = 1e-10;
        loose->tolerance = 1e-4;
        close->step = close->diffusivity = loose->step = loose->diffusivity = 1;
        assert_near(greatest_difference(space->size, carried_with(close, field, shift, 0),
                                        carried_with(loose, field, shift, 0)),
                    0, 0);
    }
}

TEST(rough_rules_shift_a_polynomial_exactly) {
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        const sl_space *space = space_on(grid_mesh(4, 0.3, "x", NULL), p);
        sl_transport *rough = sl_transport_create(&pool, space, SL_OVERLAP, &error);
        double *field = sl_field_create(&pool, space, 1),
               *expected = sl_field_create(&pool, space, 1);
        rough->tolerance = 1e-10;
        project_power(space, (power){p, 0.2, 0, 1}, field);
        project_power(space, (power){p, 0.205, 0, 1}, expected);
        const double *result = carried_with(rough, field, (sl_vec){0.007, 0.005}, 0);
        for (int t = 0; t < space->triangles; t++)
            if (sl_triangle_centroid(space->mesh, t).y < 0.7)
                assert_near(greatest_difference((size_t)space->count, result + sl_at(space, 0, t),
                                                expected + sl_at(space, 0, t)),
                            0, 1e-11);
    }
}

/* Repeating a step finds the mode that grows fastest. */
TEST(no_mode_grows_without_clipping) {
    for (int p = 1; p <= SL_MAX_DEGREE; p += 1 + p / 2)
        for (int i = 0; i < 6; i++) {
            const sl_space *space = space_on(grid_mesh(4, 0.3 * (i % 2), "xy", NULL), p);
            const sl_vec shift = sl_scale(0.08 / pow(2, i), (sl_vec){cos(i + 1), sin(i + 1)});
            sl_transport *rough = sl_transport_create(&pool, space, SL_OVERLAP, &error);
            double *field = random_fields(space, 1), before = 0, mean;
            rough->tolerance = 1e-10;
            for (int step = 0; step < 60; step++) {
                before = step == 30 ? sl_field_spread(space, 1, field, &mean) : before;
                field = carried_with(rough, field, shift, i % 3 ? 0 : sl_norm(shift) / 4);
            }
            assert_true(sl_field_spread(space, 1, field, &mean) < before);
        }
}

/* The exact projection of a shift is the transpose of that of the opposite shift. */
TEST(overlap_is_the_exact_projection_of_a_shift) {
    static const sl_vec shifts[] = {{0, 0}, {2e-4, 1e-4}, {0.2, 0}, {0.1, 0.1}, {-3.37, 2.21}};
    for (int p = 0; p <= SL_MAX_DEGREE; p += 1 + p / 2)
        for (size_t s = 0; s < 2 * sizeof shifts / sizeof *shifts; s++) {
            const sl_space *space = space_on(grid_mesh(5, s % 2 ? 0.3 : 0, "xy", NULL), p);
            const double *a = random_fields(space, 1), *b = random_fields(space, 1);
            const double *forth = carried(space, SL_OVERLAP, a, shifts[s / 2], 0),
                         *back = carried(space, SL_OVERLAP, b, sl_scale(-1, shifts[s / 2]), 0);
            assert_near(sl_field_dot(space, 1, space->area, forth, b),
                        sl_field_dot(space, 1, space->area, a, back), 1e-11);
            assert_near(sl_field_integral(space, forth), sl_field_integral(space, a), 1e-12);
            assert_true(sl_field_norm(space, 1, forth) <= sl_field_norm(space, 1, a) + 1e-11);
        }
}

/* Whatever part of a triangle has its feet outside or in the hole, it is counted exactly once. */
TEST(a_constant_survives_walls_holes_and_curved_images) {
    for (int i = 0; i < 60; i++) {
        const sl_space *space =
            space_on(grid_mesh(8, 0.25, i % 3 ? "none" : "x", with_hole), 1 + i % 4);
        const double reach = pow(10, uniform(-4, 0.3));
        double *one = sl_field_create(&pool, space, 1);
        sl_transport *transport = sl_transport_create(&pool, space, SL_OVERLAP, &error);
        transport->tolerance = i % 5 ? 1e-10 : 0;
        project_power(space, (power){0, 1, 0, 0}, one);
        assert_near(
            greatest_difference(
                space->size, one,
                carried_with(transport, one,
                             (sl_vec){reach * uniform(-1, 1), reach * uniform(-1, 1)}, reach / 5)),
            0, 1e-10);
    }
}

TEST(both_transports_shift_a_polynomial_exactly) {
    for (int method = SL_OVERLAP; method <= SL_GAUSS; method++) {
        const sl_space *space = space_on(grid_mesh(4, 0.3, "x", NULL), 4);
        double *field = sl_field_create(&pool, space, 1),
               *expected = sl_field_create(&pool, space, 1);
        project_power(space, (power){4, 0.2, 0, 1}, field);
        project_power(space, (power){4, 0.3, 0, 1}, expected);
        const double *result =
            carried(space, (sl_transport_method)method, field, (sl_vec){1.7, 0.1}, 0);
        for (int t = 0; t < space->triangles; t++)
            if (sl_triangle_centroid(space->mesh, t).y < 0.7)
                assert_near(greatest_difference(15, result + sl_at(space, 0, t),
                                                expected + sl_at(space, 0, t)),
                            0, 1e-12);
    }
}

TEST(feet_solve_their_equation_or_are_refused) {
    const sl_space *space = space_on(grid_mesh(4, 0.3, "none", NULL), 2);
    sl_transport *transport = sl_transport_create(&pool, space, SL_OVERLAP, &error);
    sl_vec *paths = sl_new(&pool, sl_vec, transport->points);
    double *velocity = sl_field_create(&pool, space, 2);
    project_power(space, (power){2, 0, 1, 0}, velocity); /* X + step X^2 = x */
    assert_true(sl_transport_find_feet(transport, velocity, 3, paths));
    for (int i = 0; i < (int)transport->points; i++) {
        const double x =
            sl_triangle_point(space->mesh, i / transport->rule.count,
                              sl_rule_point(&transport->rule, i % transport->rule.count))
                .x;
        assert_near(x + paths[i].x, (sqrt(1 + 12 * x) - 1) / 6, 1e-10);
    }
    project_power(space, (power){1, 0.5, -1, 0}, velocity);
    assert_false(sl_transport_find_feet(transport, velocity, 1.1, paths));
}

MAIN(ENTRY(walking_agrees_with_brute_force), ENTRY(a_path_slides_along_walls_and_round_corners),
     ENTRY(overlap_is_the_exact_projection_of_a_shift),
     ENTRY(a_constant_survives_walls_holes_and_curved_images),
     ENTRY(rough_rules_miss_little_of_the_change_and_do_not_amplify),
     ENTRY(short_paths_take_the_strips_however_damped_they_are),
     ENTRY(no_mode_grows_without_clipping), ENTRY(rough_rules_shift_a_polynomial_exactly),
     ENTRY(both_transports_shift_a_polynomial_exactly),
     ENTRY(feet_solve_their_equation_or_are_refused))
