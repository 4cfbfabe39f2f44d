#include "physics/stokes.h"

#include "physics/buoyancy.h"
#include "problem/inflow.h"
#include "space/field.h"

/* The residual must fall by the first factor from the guess's, since under an absolute bound alone
 * the extrapolated guess grows up to that bound; and below the second times the velocity. */
#define REDUCTION 0.1
#define MOST_RESIDUAL 1e-4
/* After a sharp cut of the step the guess is poor, and what is left of it would show in the force
 * on thin cells. A stiff source would magnify it too, and a pressure that is driven would lag. */
#define CLOSE_REDUCTION 0.003

/* In a triangle that is longer than this many inradii, a residual hides a greater error of the
 * pressure, by the square of the excess. The tolerance shrinks as much, or the forces would jitter.
 */
#define SLENDER 12

/* What follows from a potential, in the header's letters. */
typedef struct {
    double *P, *G, *v;
    sl_dual_vector w;
} flow;

struct sl_stokes {
    sl_pool *pool;
    const sl_problem *problem;
    const sl_diffusion *viscosity;
    const sl_projection *projection;
    sl_profile *profile;
    sl_range inradius;
    double tolerance;
    double *tau, tau_weight; /* and the a that it is for */
    flow present, search;    /* the iterate, whose v is the stage's, and the direction */
    double *rho, *phi;       /* K phi = rho */
    double *rho_change;      /* D w of the direction */
    double *load, *blend;    /* r - G, and L_dm w - v */
    sl_dual_vector g;
};

sl_stokes *sl_stokes_create(sl_pool *pool, const sl_diffusion *viscosity,
                            const sl_projection *projection, sl_profile *profile, sl_error *error) {
    const sl_problem *problem = projection->problem;
    const sl_space *space = problem->space;
    sl_stokes *stokes = sl_new(pool, sl_stokes, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *stokes = (sl_stokes){
        .pool = pool,
        .problem = problem,
        .viscosity = viscosity,
        .projection = projection,
        .profile = profile,
        .inradius = SL_EMPTY_RANGE,
        .g = projection->gradient,
    };
    double excess = 1;
    for (int side = 0; side < 3 * space->triangles; side++) {
        const double inradius = problem->inradius[side / 3];
        stokes->inradius = sl_range_with(stokes->inradius, inradius);
        excess = sl_max(excess, sl_norm(sl_side_vector(space->mesh, side)) / (SLENDER * inradius));
    }
    excess = sl_ranks_most(space->ranks, excess);
    stokes->tolerance = sl_max(problem->spec->numerics.tolerance,
                               problem->spec->numerics.solver.tolerance / (excess * excess));
    stokes->inradius = (sl_range){-sl_ranks_most(space->ranks, -stokes->inradius.low),
                                  sl_ranks_most(space->ranks, stokes->inradius.high)};
    return stokes;
}

/* On the first solve, since a flow without walls may never need one. */
static bool create_work(sl_stokes *stokes, sl_error *error) {
    const sl_space *space = stokes->problem->space;
    sl_pool *pool = stokes->pool;
    stokes->tau = sl_new(pool, double, space->mesh->triangle_count);
    stokes->present = (flow){sl_field_create(pool, space, 1), sl_field_create(pool, space, 2), NULL,
                             stokes->projection->velocity};
    stokes->search = (flow){sl_field_create(pool, space, 1), sl_field_create(pool, space, 2),
                            sl_field_create(pool, space, 2),
                            sl_dual_vector_create(pool, stokes->projection->grid)};
    stokes->rho = sl_field_create(pool, space, 1);
    stokes->phi = sl_field_create(pool, space, 1);
    stokes->rho_change = sl_field_create(pool, space, 1);
    stokes->load = sl_field_create(pool, space, 2);
    stokes->blend = sl_field_create(pool, space, 2);
    return sl_pool_ok(pool, error);
}

/* Between straight slip walls and periodic sides the two operators commute. Their discrete forms do
 * so well enough while viscosity does not reach across a triangle within the step. */
bool sl_stokes_is_needed(const sl_stokes *stokes, double a) {
    const sl_boundary *boundary = stokes->problem->boundary;
    return boundary->has_fixed_velocity || boundary->has_outflow || boundary->has_curved_slip ||
           a * sl_case_viscosity(stokes->problem->spec) >
               stokes->inradius.low * stokes->inradius.low;
}

static void set_tau(sl_stokes *stokes, double a) {
    const sl_space *space = stokes->problem->space;
    for (int t = 0; a != stokes->tau_weight && t < space->mesh->triangle_count; t++) {
        const double wavenumber =
            (space->degree + 1) * (space->degree + 2) / stokes->problem->inradius[t];
        stokes->tau[t] =
            1 / (1 + a * sl_case_viscosity(stokes->problem->spec) * wavenumber * wavenumber);
    }
    stokes->tau_weight = a;
}

/* w from v and the last gradient, and then D w. */
static void take_divergence(const sl_stokes *stokes, const flow *f, double *moments) {
    const sl_space *space = stokes->problem->space;
    const sl_dual_grid *grid = stokes->projection->grid;
    sl_profile_enter(stokes->profile, SL_PRESSURE);
    sl_field_copy(space, 2, f->v, f->w.cell);
    sl_field_add_weighted(space, 2, 1, stokes->tau, f->G, 1, f->w.cell);
    sl_main_to_dual(grid, f->w.cell, f->w);
    sl_dual_add_weighted(grid, -1, stokes->tau, stokes->g, f->w);
    sl_divergence(grid, stokes->problem->boundary->pressure, f->w, moments);
}

/* One solve of a stage, with the sizes that its tolerances refer to. */
typedef struct {
    sl_stokes *stokes;
    sl_weight weight;
    double size, change, rounding;
    sl_solve_tally *tally;
    sl_error *error;
} solve;

static bool start(solve *s, const sl_stage *stage) {
    sl_stokes *stokes = s->stokes;
    const sl_problem *problem = stokes->problem;
    const sl_space *space = problem->space;
    const double a = s->weight.a,
                 damping = 1 + a * sl_case_viscosity(problem->spec) / space->total_area;
    sl_add_buoyancy(problem, stage->fields, stage->is_weightless ? 0 : a, stage->fields);
    s->rounding = 1e-15 * sl_field_norm(space, 2, stage->fields) / sqrt(damping);
    sl_take_gradient(stokes->projection, a, stokes->present.P, stokes->present.G);
    sl_field_sum(space, 2, (sl_sum){2, {1, -1}, {stage->fields, stokes->present.G}}, stokes->load);
    sl_field_copy(space, 2, stage->right, stokes->present.v);
    if (!sl_diffuse(stokes->viscosity, s->weight, stokes->load, stokes->present.v, s->tally,
                    s->error))
        return false;
    s->change = stage->last_velocity
                    ? sl_field_distance(space, 2, stokes->present.v, stage->last_velocity)
                    : INFINITY;
    take_divergence(stokes, &stokes->present, stokes->rho);
    sl_inflow_add_moments(problem->boundary, 1, stokes->rho);
    sl_field_combine(space, 1, -1, stokes->rho, 0, stokes->rho);
    return true;
}

/* Finds phi, and gives rho . z for z = phi + a nu M^-1 rho. */
static bool precondition(solve *s, double *product) {
    const sl_stokes *stokes = s->stokes;
    const sl_space *space = stokes->problem->space;
    s->size = sl_field_norm(space, 2, stokes->present.v);

    if (!sl_equation_solve(&stokes->projection->poisson,
                           &(sl_solve_request){1, 1, 0,
                                               sl_divergence_floor(stokes->projection, s->size),
                                               true, false},
                           stokes->rho, stokes->phi, s->tally, s->error))
        return false;
    *product =
        sl_field_dot(space, 1, NULL, stokes->rho, stokes->phi) +
        s->weight.a * sl_case_viscosity(stokes->problem->spec) *
            sl_field_dot(space, 1, stokes->projection->inverse_area, stokes->rho, stokes->rho);
    return true;
}

/* Moves along z + keep times the last direction. */
static bool descend(const solve *s, double product, double keep) {
    const sl_stokes *stokes = s->stokes;
    const sl_space *space = stokes->problem->space;
    const flow *present = &stokes->present, *search = &stokes->search;
    sl_field_combine(space, 1, 1, stokes->phi, keep, search->P);
    sl_field_add_weighted(space, 1, s->weight.a * sl_case_viscosity(stokes->problem->spec),
                          stokes->projection->inverse_area, stokes->rho, 1, search->P);
    sl_take_gradient(stokes->projection, 0, search->P, search->G);
    sl_field_combine(space, 2, -1, search->G, 0, stokes->load);
    sl_profile_enter(stokes->profile, SL_DIFFUSION);
    if (!sl_diffuse_correction(
            stokes->viscosity, s->weight,
            sl_min(s->size,
                   1e-3 * sqrt(product) / stokes->problem->spec->numerics.solver.tolerance),
            stokes->load, search->v, s->tally, s->error))
        return false;
    take_divergence(stokes, search, stokes->rho_change);

    const double length = product / sl_field_dot(space, 1, NULL, search->P, stokes->rho_change);
    sl_field_combine(space, 1, length, search->P, 1, present->P);
    sl_field_combine(space, 2, length, search->G, 1, present->G);
    sl_field_combine(space, 2, length, search->v, 1, present->v);
    sl_dual_add(stokes->projection->grid, length, search->w, present->w);
    sl_field_combine(space, 1, -length, stokes->rho_change, 1, stokes->rho);
    return true;
}

static bool iterate(solve *s, double reduction) {
    const sl_solver_options *options = &s->stokes->problem->spec->numerics.solver;
    double product, first = 0, previous = 0;
    for (int *i = &s->tally->stokes_iterations; precondition(s, &product); ++*i) {
        const double residual = sqrt(fabs(product));

        first = *i ? first : residual;
        if (residual <= sl_min(reduction * first, MOST_RESIDUAL * s->size) ||
            residual <= sl_max(s->rounding,
                               s->stokes->tolerance * sl_min(s->size, s->change / SL_SMALL_CHANGE)))
            return true;
        s->tally->diverged = !isfinite(residual) || *i == options->most_iterations;
        if (s->tally->diverged)
            return sl_fail(
                s->error,
                "field p: viscosity and pressure did not converge together: the residual is %.2g "
                "of the velocity after %d iterations; raise numerics.max_iterations",
                residual / s->size, *i);
        if (!descend(s, product, *i ? product / previous : 0))
            return false;
        previous = product;
    }
    return false;
}

/* The last phi removes what is left of the divergence, and v += tau (L_dm w - v) damps the jumps.
 */
static void finish(const sl_stokes *stokes, const sl_stage *stage) {
    const sl_space *space = stokes->problem->space;
    const flow *present = &stokes->present;
    const double a = stage->weight.a;
    sl_dual_to_main(stokes->projection->grid, present->w, stokes->blend);
    sl_field_combine(space, 2, -1, present->v, 1, stokes->blend);
    sl_take_gradient(stokes->projection, 0, stokes->phi, stokes->search.G);
    sl_field_combine(space, 1, 1, stokes->phi, 1, present->P);
    sl_field_combine(space, 2, 1, stokes->search.G, 1, present->G);
    sl_field_combine(space, 2, -1, stokes->search.G, 1, present->v);
    sl_dual_add(stokes->projection->grid, -1, stokes->g, present->w);
    sl_field_sum(space, 2, (sl_sum){2, {1 / a, -1 / a}, {present->v, stage->right}},
                 stage->tendency);
    sl_field_add_weighted(space, 2, 1, stokes->tau, stokes->blend, 1, present->v);
}

bool sl_stokes_solve(sl_stokes *stokes, const sl_stage *stage, sl_solve_tally *tally,
                     sl_error *error) {
    const sl_problem *problem = stokes->problem;
    const double a = stage->weight.a, solves_a_stage = 3;
    solve s = {stokes, stage->weight, .tally = tally, .error = error};
    s.weight.expected = solves_a_stage * (1 + s.weight.expected);
    if (!stokes->tau && !create_work(stokes, error))
        return false;
    stokes->present.v = stage->fields;
    set_tau(stokes, a);
    sl_guess_potential(problem, stage, stokes->present.P);
    if (!sl_inflow_check_balance(problem->boundary, problem->pieces, error) || !start(&s, stage) ||
        !iterate(&s,
                 stage->is_stiff ||
                         (problem->boundary->has_opening && problem->boundary->depends_on_time) ||
                         (stage->stretch > 0 && stage->stretch < 0.45)
                     ? CLOSE_REDUCTION

                     : REDUCTION))
        return false;
    finish(stokes, stage);
    /* Where viscosity governs, a short step adds no noise to the pressure. */
    const double viscous = sl_min(1, a * sl_case_viscosity(problem->spec) /
                                         (stokes->inradius.high * stokes->inradius.high));
    sl_accept_potential(problem, stage, sl_max(stage->pressure_share, viscous), stokes->present.P,
                        stokes->present.G);
    tally->divergence = sl_divergence_norm(stokes->projection);
    return true;
}
