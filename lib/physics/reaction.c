#include "physics/reaction.h"

#include "control/constants.h"
#include "problem/boundary_laws.h"
#include "space/field.h"

#include <float.h>

/* The way from an extrapolation to the root is of the size of the step's own difference, and this
 * share of it may be left. The stages of an r scheme have no such guess. */
#define REDUCTION 1e-3
#define REDUCTION_WITHOUT_GUESS 1e-6
#define LONGEST_WAY 1e-2 /* of the scale: after a longer way, the goal is no looser */
#define LINEAR_REDUCTION 1e-3
#define LEAST_SCALE 1e-4   /* of a scalar's size, for one that is uniform and at rest */
#define MOST_WORSENING 1e6 /* of the residual in one move, as an exponential can make it */
enum { MOST_ITERATIONS = 100, MOST_HALVINGS = 40 };

sl_reaction sl_reaction_create(sl_pool *pool, sl_problem *problem, const sl_diffusion *diffusion) {
    const sl_space *space = problem->space;
    if (!problem->scalar_laws)
        return (sl_reaction){0};
    const int n = problem->scalar_laws->count;
    return (sl_reaction){problem,
                         sl_jacobian_create(pool, problem, diffusion),
                         sl_field_create(pool, space, n),
                         sl_field_create(pool, space, n),
                         sl_field_create(pool, space, n),
                         sl_field_create(pool, space, problem->spec->carried)};
}

/* The solve of one stage. */
typedef struct {
    sl_reaction *reaction;
    const sl_stage *stage;
    const sl_space *space;
    sl_source_laws *laws;
    const sl_gcr *norm;
    double noise; /* that the solvers and rounding leave in that norm */
    sl_error *error;
} newton;

/* Where the i-th of the scalars starts among the carried fields. */
static size_t among_all(const newton *n, int i) {
    return sl_at(n->space, n->laws->fields[i], 0);
}

/* The scalars of `fields`, less those of `less`, into consecutive ones. */
static void take_difference(const newton *n, const double *fields, const double *less, double *to) {
    for (int i = 0; i < n->laws->count; i++) {
        sl_field_copy(n->space, 1, fields + among_all(n, i), to + sl_at(n->space, i, 0));
        sl_field_combine(n->space, 1, -1, less + among_all(n, i), 1, to + sl_at(n->space, i, 0));
    }
}

static bool find_residual(const newton *n) {
    const sl_reaction *r = n->reaction;
    const sl_stage *stage = n->stage;
    const double *sources = r->problem->sources.fields;
    if (!sl_source_laws_apply(n->laws, stage->fields, n->error) ||
        !sl_boundary_apply_fluxes(r->problem->boundary, stage->fields, true, n->error))
        return false;
    for (int i = 0; i < n->laws->count; i++) {
        double *own = r->residual + sl_at(n->space, i, 0);
        sl_field_copy(n->space, 1, stage->right + among_all(n, i), own);
        if (sources)
            sl_field_combine(n->space, 1, stage->weight.a, sources + among_all(n, i), 1, own);
        sl_diffusion_residual(r->jacobian.diffusion[i], stage->weight.a,
                              stage->fields + among_all(n, i), own, r->jacobian.moments);
    }
    return true;
}

/* Each scalar counts by its spread, and by how far the stage has moved it. One that is still zero
 * counts by its residual. */
static void set_weights(newton *n, double *work) {
    sl_gcr *norm = &n->reaction->jacobian.gcr;
    const double root_area = sqrt(n->space->total_area),
                 tolerance = n->reaction->problem->spec->numerics.tolerance;
    take_difference(n, n->stage->fields, n->stage->before, work);
    n->noise = 0;
    for (int i = 0; i < n->laws->count; i++) {
        const size_t at = sl_at(n->space, i, 0);
        double mean;
        const double spread =
                         sl_field_spread(n->space, 1, n->stage->fields + among_all(n, i), &mean),
                     size = hypot(mean, spread),
                     own = spread + sl_field_norm(n->space, 1, work + at) / root_area +
                           LEAST_SCALE * size + n->stage->scales[n->laws->fields[i]],
                     scale = own > 0 ? own
                                     : sl_field_norm(n->space, 1, n->reaction->residual + at) /
                                           root_area;
        norm->weights[i] = scale > sqrt(DBL_MIN) ? 1 / (scale * scale) : 0;
        n->noise += sqrt(norm->weights[i]) *
                    (sl_min(tolerance, SL_STILL) * spread +
                     SL_NOTICEABLE * SL_ROUNDING * (size + n->stage->scales[n->laws->fields[i]]));
    }
}

/* A scalar that the others have yet to stir has no scale by which to judge the first move. */
static void weigh_only_the_leader(const newton *n) {
    double *weights = n->reaction->jacobian.gcr.weights, most = 0;
    for (int i = 0, leader = 0; i < n->laws->count; i++) {
        const double size = sqrt(weights[i]) *
                            sl_field_norm(n->space, 1, n->reaction->update + sl_at(n->space, i, 0));
        if (i > 0)
            weights[size > most ? leader : i] = 0;
        leader = size > most ? i : leader;
        most = sl_max(most, size);
    }
}

/* Moves by a share of the update, which it halves until the move is sound. Leaves the residual. */
static bool move(const newton *n, double *share, double most_residual) {
    const sl_reaction *r = n->reaction;
    double *fields = n->stage->fields;
    sl_field_copy(n->space, r->problem->spec->carried, fields, r->last);
    *n->error->message = '\0';
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++, *share /= 2) {
        for (int i = 0; i < n->laws->count; i++) {
            sl_field_copy(n->space, 1, r->last + among_all(n, i), fields + among_all(n, i));
            sl_field_combine(n->space, 1, *share, r->update + sl_at(n->space, i, 0), 1,
                             fields + among_all(n, i));
        }
        if (!sl_problem_meets_pole(r->problem, r->last, fields) && find_residual(n) &&
            sl_gcr_norm(n->norm, r->residual) <= most_residual)
            return true;
    }
    return false;
}

/* Names where the last update is largest. */
static bool give_up(const newton *n, bool outruns, sl_solve_tally *tally) {
    sl_peak worst = {-1, {0, 0}};
    int field = 0;
    for (int i = 0; i < n->laws->count; i++) {
        sl_peak peak = sl_field_peak(n->space, 1, n->reaction->update + sl_at(n->space, i, 0));
        peak.size *= isfinite(peak.size) ? sqrt(n->norm->weights[i]) : 1;
        field = peak.size > worst.size ? n->laws->fields[i] : field;
        worst = peak.size > worst.size ? peak : worst;
    }
    tally->diverged = tally->by_laws = true;
    return sl_fail(n->error, "field %s near (%g, %g): %s", n->reaction->problem->spec->names[field],
                   worst.place.x, worst.place.y,
                   outruns ? "its source makes it grow faster than this step can follow"
                           : "its sources and wall fluxes have no solution within this step");
}

static bool set_out(newton *n, bool again) {
    sl_reaction *r = n->reaction;
    const sl_stage *stage = n->stage;
    double share = 1;
    for (int i = 0; !again && i < n->laws->count; i++) {
        const int f = n->laws->fields[i];
        r->problem->book.least[f] = SL_ROUNDING * stage->scales[f];
        sl_field_copy(n->space, 1, stage->before + among_all(n, i),
                      stage->fields + among_all(n, i));
    }
    if (again)
        return find_residual(n);
    sl_source_laws_continue(n->laws, stage->fields);
    take_difference(n, stage->guess ? stage->guess : stage->right, stage->before, r->update);
    for (int i = 0; i < n->laws->count; i++)
        r->jacobian.gcr.weights[i] = 0;
    return move(n, &share, INFINITY);
}

static bool iterate(newton *n, sl_solve_tally *tally) {
    sl_reaction *r = n->reaction;
    const sl_stage *stage = n->stage;
    double damping = 1, last = INFINITY;
    bool outruns = false, has_fallen = false, solved;
    set_weights(n, r->guess);
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        const double residual = sl_gcr_norm(n->norm, r->residual);
        if (residual == 0)
            return true;
        outruns |= sl_jacobian_set(&r->jacobian, stage->weight, stage->fields, i == 0).outruns;
        if (!sl_jacobian_solve(&r->jacobian, LINEAR_REDUCTION, r->residual, r->update, &solved,
                               tally, n->error))
            return false;
        const double before = sl_gcr_norm(n->norm, r->update);
        /* Round a kink of a law, whole moves can go in a circle. */
        damping = before < last || has_fallen ? sl_min(1, 2 * damping) : damping / 2;
        double share = damping;
        if (i == 0)
            weigh_only_the_leader(n);
        if (!move(n, &share, MOST_WORSENING * (residual + 1)))
            break;
        has_fallen = sl_gcr_norm(n->norm, r->residual) < residual;
        set_weights(n, r->guess);
        take_difference(n, stage->fields, stage->guess ? stage->guess : stage->right, r->guess);
        const double size = sl_gcr_norm(n->norm, r->update),
                     goal = n->noise + (stage->guess ? REDUCTION : REDUCTION_WITHOUT_GUESS) *
                                           sl_min(LONGEST_WAY, sl_gcr_norm(n->norm, r->guess));
        tally->newton_iterations++;
        /* Stiff terms that cancel leave their rounding in the residual, which no iteration removes.
         */
        const bool has_stalled = 2 * before >= last,
                   is_noise = size <= n->noise * (1 + SL_NOTICEABLE * r->jacobian.stiffness);
        if (sl_gcr_norm(n->norm, r->residual) <= goal ||
            (solved && share == 1 && !has_stalled && size <= goal) ||
            (has_stalled && is_noise && size <= REDUCTION * LONGEST_WAY))
            return true;
        last = size;
    }
    return give_up(n, outruns, tally);
}

bool sl_reaction_solve(sl_reaction *reaction, const sl_stage *stage, bool again,
                       sl_solve_tally *tally, sl_error *error) {
    newton n = {reaction,
                stage,
                reaction->problem->space,
                reaction->problem->scalar_laws,
                &reaction->jacobian.gcr,
                0,
                error};
    if (set_out(&n, again))
        return iterate(&n, tally);
    tally->diverged = true;
    return *error->message ? false : give_up(&n, false, tally);
}
