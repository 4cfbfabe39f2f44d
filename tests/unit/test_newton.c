#include "support.h"

#include "mesh/curve.h"
#include "newton/corrector.h"
#include "newton/totals.h"

static const char *const cases[] = {
    "[model]|equations=boussinesq|viscosity=0.03|diffusivity=0.02|gravity=0.3,-1|expansion=0.7|"
    "[scalar a]|diffusivity=0.01|expansion=0.2|[source]|u=-u*v+a|a=-theta*a^2+u|theta=sin(a)|"
    "[boundary *]|flow=pressure|total_pressure=x|theta_flux=theta^3*a+theta-v|a=y",
    "[model]|equations=navier-stokes|viscosity=0.1|[boundary *]|flow=outflow",
    "[model]|equations=navier-stokes|viscosity=0.1|[boundary *]|flow=slip",
    "[model]|equations=navier-stokes|viscosity=0.1|[boundary *]|u=1+y|v=x",
    "[model]|equations=advection-diffusion|diffusivity=0.1|[velocity]|u=y|v=1-x|[source]|c=-c^3|"
    "[boundary *]|c=x",
};

static const sl_space *curved_space(int degree) {
    sl_mesh *mesh = grid_mesh(3, 0.2, "none", NULL);
    mesh->curves = sl_new(&pool, sl_curve, sl_side_count(mesh));
    mesh->curve_of = sl_new(&pool, int, sl_side_count(mesh));
    for (int side = 0; side < sl_side_count(mesh); side++)
        if (mesh->across[side] == SL_NO_SIDE && sl_side_normal(mesh, side).y > 0.5)
            mesh->curves[mesh->curve_count++] = (sl_curve){side, {0.04, 0.01}};
    sl_mesh_index_curves(mesh);
    return space_on(mesh, degree);
}

static const sl_corrector *corrector_of(const sl_space *space, const char *text, sl_lu_kind kind) {
    sl_problem *problem = problem_on(space, "%s", text);
    const sl_coupled all = sl_coupled_all(problem->spec);
    const sl_residual *residual = sl_residual_create(&pool, problem, &error);
    const sl_elimination *plan = NULL;
    assert_ok(residual && sl_residual_update(residual, 0, &error) &&
              sl_corrector_plan(&pool, space, &plan, &error));
    const sl_corrector *corrector = sl_corrector_create(&pool, residual, &all, plan, kind, &error);
    assert_ok(corrector);
    return corrector;
}

/* The spring holds the pressure's mean on one triangle, which the direction leaves alone. */
static void check_jacobian(const sl_corrector *c, double tolerance) {
    const sl_problem *problem = c->residual->problem;
    const sl_space *space = problem->space;
    const int n = c->set.count;
    const double apart = 1e-7;
    double *x = random_fields(space, n), *direction = random_fields(space, n),
           *slope = sl_field_create(&pool, space, n);
    if (c->set.has_flow && *problem->pieces->anchor >= 0)
        direction[sl_at(space, n - 1, *problem->pieces->anchor)] = 0;
    assert_ok(sl_residual_linearise(c->residual, &c->set, x, &c->matrix, &error));
    sl_block_matrix_multiply(&c->matrix, false, direction, slope);
    for (int side = 0; side < 2; side++) {
        sl_field_combine(space, n, side ? -2 * apart : apart, direction, 1, x);
        assert_ok(
            sl_residual_evaluate(c->residual, &c->set, x, side ? c->work : c->update, &error));
    }
    sl_field_combine(space, n, -0.5 / apart, c->work, 0.5 / apart, c->update);
    assert_near(greatest_difference((size_t)n * space->size, slope, c->update), 0, tolerance);
}

TEST(the_jacobian_is_the_derivative_of_the_residual) {
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        check_jacobian(
            corrector_of(space_on(grid_mesh(3, 0.3, "x", NULL), 2), cases[i], SL_LU_REAL), 2e-6);
        check_jacobian(corrector_of(curved_space(3), cases[i], SL_LU_REAL), 1e-4);
    }
}

TEST(complex_factors_solve_the_shifted_matrix_and_its_transpose) {
    const sl_space *space = curved_space(2);
    const sl_corrector *c = corrector_of(space, cases[1], SL_LU_COMPLEX);
    const sl_vec shift = {2, 5};
    double *x = random_fields(space, 6), *mass = sl_field_create(&pool, space, 6);
    assert_ok(sl_residual_linearise(c->residual, &c->set, x, &c->matrix, &error));
    for (int transposed = 0; transposed < 2; transposed++) {
        for (int part = 0; part < 2; part++) {
            sl_block_matrix_multiply(&c->matrix, transposed, x + sl_at(space, 3 * part, 0),
                                     c->update + sl_at(space, 3 * part, 0));
            sl_field_mass(space, 2, x + sl_at(space, 3 * part, 0),
                          mass + sl_at(space, 3 * part, 0));
        }
        sl_field_combine(space, 6, shift.x, mass, 1, c->update);
        sl_field_combine(space, 3, -shift.y, mass + sl_at(space, 3, 0), 1, c->update);
        sl_field_combine(space, 3, shift.y, mass, 1, c->update + sl_at(space, 3, 0));
        assert_ok(sl_block_factors_set(c->factors.factors, shift, transposed, &error) &&
                  sl_block_factors_solve(c->factors.factors, c->update, &error));
        assert_near(greatest_difference(6 * space->size, x, c->update), 0, 1e-9);
    }
}

TEST(sets_come_after_those_that_act_on_them) {
    const sl_problem *problem = problem_on(space_on(grid_mesh(2, 0, "xy", NULL), 1),
                                           "[model]|equations=navier-stokes|gravity=0,1|[scalar "
                                           "a]|[scalar b]|[scalar d]|[scalar s]|expansion=1|"
                                           "[source]|a=b|b=d|d=-b");
    sl_coupled sets[SL_MAX_UNKNOWNS];
    assert_int_equal(sl_coupled_find(problem, sets), 3);
    assert_memory_equal(sets[0].fields, ((int[]){0, 1, 5, 6}), 4 * sizeof(int));
    assert_memory_equal(sets[1].fields, ((int[]){3, 4}), 2 * sizeof(int));
    assert_true(sets[2].count == 1 && sets[2].fields[0] == 2 && sets[2].is_linear);
}

TEST(a_reaction_keeps_its_elements_and_a_channel_its_momentum_along_it) {
    sl_problem *problem = problem_on(
        space_on(grid_mesh(3, 0.2, "x", NULL), 1),
        "[model]|equations=navier-stokes|viscosity=1|[scalar a]|[scalar b]|[scalar d]|[scalar "
        "e]|diffusivity=1|"
        "[source]|a=-2e6*a^2*b+2*d|b=-1e6*a^2*b+d|d=1e6*a^2*b-d|[boundary *]|flow=slip|e_flux=e");
    const double expected[3][6] = {{1}, {0, 0, -0.5, 1}, {0, 0, 0.5, 0, 1}};
    sl_totals totals = {0};
    assert_ok(
        sl_problem_update(problem, 0, &error) &&
        sl_totals_find(&pool, problem, sl_field_create(&pool, problem->space, 7), &totals, &error));
    assert_int_equal(totals.count, 3);
    for (int k = 0; k < 3; k++)
        assert_near(greatest_difference(6, totals.list[k].weights, expected[k]), 0, 1e-12);
}

MAIN(ENTRY(the_jacobian_is_the_derivative_of_the_residual),
     ENTRY(complex_factors_solve_the_shifted_matrix_and_its_transpose),
     ENTRY(sets_come_after_those_that_act_on_them),
     ENTRY(a_reaction_keeps_its_elements_and_a_channel_its_momentum_along_it))
