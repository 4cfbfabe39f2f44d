#include "physics/jacobian.h"

#include "base/file.h"
#include "base/machine.h"
#include "problem/boundary_laws.h"
#include "space/dense.h"
#include "space/field.h"

#include <string.h>

#define MILD 3.0           /* a times the rate of a source or a wall that SL_IN_TURN copes with */
#define LOCAL_REACH 300.0  /* a kappa (p + 1)^4 over a triangle's area, likewise for SL_LOCAL */
#define FACTOR_SHARE 0.25  /* of the memory may go to the factors */
#define INNER 1e-4         /* the tolerance of a diffusion solve within the preconditioner */
enum { SMALL_MESH = 200 }; /* triangles, which are factored as fast as they are iterated */

static size_t block_size(const sl_space *space) {
    return (size_t)space->count * (size_t)space->stride;
}

sl_jacobian sl_jacobian_create(sl_pool *pool, const sl_problem *problem, const sl_diffusion *all) {
    const sl_space *space = problem->space;
    const sl_source_laws *laws = problem->scalar_laws;
    const int n = laws->count;
    sl_jacobian j = {.pool = pool,
                     .problem = problem,
                     .laws = laws,
                     .gcr = sl_gcr_create(pool, space, n),
                     .unit = sl_field_create(pool, space, 1),
                     .moments = sl_field_create(pool, space, n)};
    for (int i = 0; i < n; i++)
        j.diffusion[i] = &all[laws->fields[i] - problem->spec->has_flow];
    if (sl_boundary_has_flux_laws(problem->boundary->whole))
        j.walls = sl_new(pool, double, (size_t)(space->boundary_count * n * n) * block_size(space));
    return j;
}

static double *wall_block(const sl_jacobian *j, int b, int test, int trial) {
    const int n = j->laws->count;
    return j->walls + (size_t)((b * n + test) * n + trial) * block_size(j->laws->space);
}

/* Returns a times the greatest slope, over the depth that answers it within the stage. */
static double set_walls(const sl_jacobian *j, const double *fields) {
    const sl_space *space = j->laws->space;
    const sl_boundary *boundary = j->problem->boundary;
    const int n = j->laws->count;
    const double a = j->weight.a;
    double most = 0;
    for (int b = 0; b < space->boundary_count; b++)
        for (int e = 0; e < n * n; e++) {
            const sl_unknown *scalar = j->diffusion[e / n]->unknown;
            const double slope = sl_flux_block(boundary, b, scalar, j->laws->fields[e % n], fields,
                                               j->unit, j->moments, wall_block(j, b, e / n, e % n)),
                         depth = sqrt(a * scalar->diffusivity) +
                                 a * scalar->diffusivity *
                                     sl_boundary_constraints(boundary, scalar)[b].robin +
                                 j->problem->inradius[space->boundary_sides[b] / 3] /
                                     (space->modes * space->modes);
            most = e % (n + 1) ? most : sl_max(most, a * slope / depth);
        }
    return sl_ranks_most(space->ranks, most);
}

sl_source_rates sl_jacobian_set(sl_jacobian *j, sl_weight weight, const double *fields,
                                bool is_first) {
    const sl_space *whole = j->laws->space->whole;
    const sl_source_rates rates = sl_source_laws_linearise(j->laws, fields, weight.a);
    double reach = 0;
    j->weight = weight;
    j->stiffness = weight.a * rates.rate;
    for (int i = 0; i < j->laws->count; i++)
        reach = sl_max(reach, weight.a * j->diffusion[i]->unknown->diffusivity *
                                  pow(whole->modes, 4) * whole->triangles / whole->total_area);
    const sl_jacobian_method needed =
        sl_max(j->stiffness, j->walls ? set_walls(j, fields) : 0) < MILD ? SL_IN_TURN
        : reach < LOCAL_REACH && whole->triangles > SMALL_MESH           ? SL_LOCAL
                                                                         : SL_WHOLE;
    j->is_factored &= !is_first && needed <= j->method;
    j->method = is_first || needed > j->method ? needed : j->method;
    j->is_fresh = false;
    return rates;
}

static sl_system system_of(const sl_jacobian *j, int i, double mass) {
    sl_system system = j->diffusion[i]->equation.system;
    system.mass = mass;
    system.weight = j->weight.a * j->diffusion[i]->unknown->diffusivity;
    return system;
}

/* One solve. */
typedef struct {
    sl_jacobian *jacobian;
    sl_solve_tally *tally;
    sl_error *error;
} solve;

static void apply(void *context, const double *x, double *y) {
    const sl_jacobian *j = ((solve *)context)->jacobian;
    const sl_space *space = j->laws->space;
    const int n = j->laws->count;
    for (int i = 0; i < n; i++) {
        const sl_system system = system_of(j, i, 1);
        sl_system_multiply(&system, x + sl_at(space, i, 0), y + sl_at(space, i, 0));
    }
    for (int b = 0; j->walls && b < space->boundary_count; b++)
        for (int e = 0, t = space->boundary_sides[b] / 3; e < n * n; e++) {
            double term[SL_MAX_BASIS];
            space->kernels->multiply(
                &(sl_matrix){space->count, space->stride, wall_block(j, b, e / n, e % n)}, 1,
                x + sl_at(space, e % n, t), 0, term);
            space->kernels->combine((size_t)space->stride, j->weight.a, term, 1,
                                    y + sl_at(space, e / n, t));
        }
    sl_field_unweigh(space, n, y);
    sl_source_laws_add_change(j->laws, -j->weight.a, x, y);
}

/* Adds a block [trial][stride] of two fields to one of the factors'. */
static void place(const sl_lu *lu, const sl_space *space, int test, int trial, double factor,
                  const double *block, double *to) {
    for (int n = 0; to && n < space->count; n++)
        for (int m = 0; m < space->count; m++)
            to[(trial * space->count + n) * lu->width + test * space->count + m] +=
                factor * block[n * space->stride + m];
}

/* The moments of A that triangle t tests. A ghost has the identity alone. */
static void assemble_on(const sl_jacobian *j, const sl_lu *lu, int t) {
    const sl_space *space = j->laws->space;
    const int n = j->laws->count, owned = t < space->triangles ? n : 0;
    double block[SL_MAX_BASIS * SL_MAX_BASIS], *own = sl_lu_block(lu, t, t);
    for (int k = owned * space->count; k < lu->size; k++)
        own[k * (lu->width + 1)] = 1;
    for (int e = 0; e < owned * n; e++) {
        if (!sl_source_laws_block(j->laws, t, e / n, e % n, block))
            continue;
        for (int row = 0; sl_cell_of(space, t) && row < space->count; row++)
            sl_matrix_apply(space->kernels, &sl_cell_of(space, t)->mass,
                            block + row * space->stride);
        place(lu, space, e / n, e % n, -j->weight.a * space->area[t], block, own);
    }
    for (int i = 0; i < owned; i++) {
        const sl_system system = system_of(j, i, 1);
        sl_system_diagonal_block(&system, 0, t, block);
        place(lu, space, i, i, 1, block, own);
    }
    for (int side = 3 * t; owned && side < 3 * t + 3; side++) {
        const int other = space->mesh->across[side];
        for (int e = 0; other == SL_NO_SIDE && j->walls && e < n * n; e++)
            place(lu, space, e / n, e % n, j->weight.a,
                  wall_block(j, sl_boundary_index(space, side), e / n, e % n), own);
        if (other == SL_NO_SIDE || other / 3 >= space->triangles || lu->kind == SL_LU_LOCAL)
            continue;
        sl_stiffness_side_block(j->problem->stiffness, side, block);
        for (int i = 0; i < n; i++)
            place(lu, space, i, i, system_of(j, i, 1).weight, block, sl_lu_block(lu, other / 3, t));
    }
}

static uint64_t digest_of(const sl_jacobian *j) {
    const sl_space *space = j->laws->space;
    const size_t entries = (size_t)j->laws->count * (size_t)j->laws->count * sizeof(double);
    return sl_bytes_digest((sl_bytes){(char *)&j->weight.a, sizeof j->weight.a}) ^
           sl_bytes_digest(
               (sl_bytes){(char *)j->laws->slopes,
                          (size_t)space->triangles * (size_t)j->laws->width * entries}) ^
           sl_bytes_digest((sl_bytes){(char *)j->walls, j->walls ? (size_t)space->boundary_count *
                                                                       block_size(space) * entries
                                                                 : 0});
}

/* Linear laws keep their whole factors for as long as the step stays. Where those do not fit in
 * memory, the local ones stand in. */
static bool factor(sl_jacobian *j, sl_error *error) {
    const sl_space *space = j->laws->space;
    const int size = j->laws->count * space->count;
    if (!j->packed &&
        (!sl_elimination_create(j->pool, space->mesh, &j->plan, error) ||
         !(j->packed = sl_new(j->pool, double, (size_t)j->plan.size *(size_t)sl_padded(size)))))
        return sl_pool_ok(j->pool, error) && false;
    const bool whole = j->method == SL_WHOLE;
    sl_lu *lu = &j->factors[whole];
    if (!lu->plan)
        *lu = sl_lu_create(j->pool, &j->plan, size,
                           whole && sl_lu_bytes(&j->plan, size, SL_LU_REAL) <=
                                        FACTOR_SHARE * sl_memory_limit()
                               ? SL_LU_REAL
                               : SL_LU_LOCAL);
    if (!sl_pool_ok(j->pool, error))
        return false;
    const uint64_t digest = whole ? digest_of(j) : j->digest;
    j->is_factored = j->is_fresh = true;
    if (whole && digest == j->digest)
        return true;
    j->digest = digest;
    sl_lu_clear(lu);
#pragma omp parallel for
    for (int t = 0; t < j->plan.size; t++)
        assemble_on(j, lu, t);
    sl_lu_factor(lu);
    return true;
}

static void solve_by_factors(const sl_jacobian *j, const double *residual, double *x) {
    const sl_space *space = j->laws->space;
    const sl_lu *lu = &j->factors[j->method == SL_WHOLE];
    const size_t bytes = (size_t)space->count * sizeof(double);
    sl_field_mass(space, j->laws->count, residual, x);
    memset(j->packed, 0, (size_t)j->plan.size * (size_t)lu->width * sizeof(double));
    for (int back = 0; back < 2; back++) {
        if (back)
            sl_lu_solve(lu, j->packed);
        for (int t = 0; t < space->triangles; t++)
            for (int i = 0; i < j->laws->count; i++) {
                double *packed = j->packed + (ptrdiff_t)t * lu->width + i * space->count,
                       *own = x + sl_at(space, i, t);
                memcpy(back ? own : packed, back ? packed : own, bytes);
            }
    }
}

static bool precondition(void *context, const double *residual, double *x) {
    const solve *s = context;
    const sl_jacobian *j = s->jacobian;
    const sl_space *space = j->laws->space;
    if (j->method != SL_IN_TURN) {
        solve_by_factors(j, residual, x);
        return true;
    }
    sl_field_copy(space, j->laws->count, residual, x);
    if (j->stiffness > 0)
        sl_source_laws_damp(j->laws, j->weight.a, 0, x);
    for (int i = 0; i < j->laws->count; i++) {
        double *own = x + sl_at(space, i, 0);
        const double size =
            INNER / j->problem->spec->numerics.solver.tolerance * sl_field_norm(space, 1, own);
        if (j->diffusion[i]->unknown->diffusivity > 0 && size > 0 &&
            !sl_diffuse_correction(j->diffusion[i], j->weight, size, own, own, s->tally, s->error))
            return false;
    }
    return true;
}

/* A cycle that does not reach the goal calls for new factors, and then for the next method. */
bool sl_jacobian_solve(sl_jacobian *j, double reduction, double *residual, double *x, bool *solved,
                       sl_solve_tally *tally, sl_error *error) {
    const double progress = 0.5; /* that a cycle must make, under the last method */
    const sl_linear_map map = {&(solve){j, tally, error}, apply, precondition};
    double left = sl_gcr_norm(&j->gcr, residual);
    const double goal = reduction * left;
    sl_field_zero(j->laws->space, j->laws->count, x);
    while (!(*solved = left <= goal)) {
        const double before = left;
        if ((j->method != SL_IN_TURN && !j->is_factored &&
             !sl_ranks_agree(j->laws->space->ranks, factor(j, error), error)) ||
            !sl_gcr_cycle(&j->gcr, &map, goal, residual, x))
            return false;
        left = sl_gcr_norm(&j->gcr, residual);
        const bool is_stale = j->method != SL_IN_TURN && !j->is_fresh;
        if (left > goal && (is_stale || j->method != SL_WHOLE)) {
            j->method += !is_stale;
            j->is_factored = false;
        } else if (!(left <= sl_max(goal, progress * before))) {
            break;
        }
    }
    return true;
}
