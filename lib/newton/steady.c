#include "newton/steady.h"

#include "base/machine.h"
#include "control/constants.h"
#include "problem/inflow.h"
#include "problem/rates.h"
#include "space/field.h"

#include <string.h>

#define LOW_TOLERANCE 1e-3 /* at a lower degree, whose own error is greater */
#define FADED 1e-4         /* of its first size: the least that an unknown counts as its scale */
enum { FIRST_DEGREE = 2 };

sl_problem *sl_problem_vary(sl_pool *pool, const sl_problem *problem, const sl_space *space,
                            int degree, sl_error *error) {
    const sl_space *varied = sl_space_vary(pool, space, space->whole->mesh, degree, error);
    sl_problem *made = varied ? sl_problem_create(pool, varied, problem->spec, error) : NULL;
    if (made)
        memcpy(made->book.is_amount, problem->book.is_amount, sizeof made->book.is_amount);
    return made;
}

typedef struct {
    sl_continuation continuation;
    const sl_elimination *plan;
    double time;
    sl_steady_report *report;
    sl_error *error;
} search;

static bool settle_set(const search *s, const sl_residual *residual, const sl_coupled *set,
                       double *fields, sl_continuation_report *report) {
    sl_pool scratch = {0};
    sl_continuation request = s->continuation;
    request.is_near |= set->is_linear;
    const sl_corrector *corrector =
        sl_corrector_create(&scratch, residual, set, s->plan, SL_LU_REAL, s->error);
    const bool ok = corrector &&
                    sl_continue(corrector, &request, fields, report, &s->report->is_lost, s->error);
    sl_pool_destroy(&scratch);
    return ok;
}

static bool settle(const search *s, sl_problem *problem, double *fields) {
    sl_pool scratch = {0};
    sl_coupled sets[SL_MAX_UNKNOWNS];
    sl_continuation_report *last = &s->report->last;
    for (int f = 0; f < problem->spec->carried; f++)
        problem->book.least[f] = SL_ROUNDING / FADED * s->continuation.least[f];
    const sl_residual *residual = sl_residual_create(&scratch, problem, s->error);
    bool ok = residual && sl_residual_update(residual, s->time, s->error);
    s->report->cheap += last->factorisations;
    *last = (sl_continuation_report){0};
    for (int i = 0, count = sl_coupled_find(problem, sets); ok && i < count; i++) {
        sl_continuation_report later = {0};
        ok = settle_set(s, residual, &sets[i], fields, i ? &later : last);
        last->factorisations += later.factorisations;
        last->left = sl_max(last->left, later.left);
        last->drifts |= later.drifts;
    }
    sl_pool_destroy(&scratch);
    return ok;
}

/* A degree that finds no steady state leaves the fields to the next. */
static bool settle_low(search *s, const sl_problem *problem, int degree, double *fields) {
    const int count = problem->spec->field_count;
    sl_pool scratch = {0};
    sl_problem *low = sl_problem_vary(&scratch, problem, problem->space, degree, s->error);
    double *own = low ? sl_field_create(&scratch, low->space, count) : NULL;
    bool ok = low && sl_pool_ok(&scratch, s->error);
    if (ok)
        sl_field_regrade(problem->space, count, fields, low->space, own);
    ok = ok && settle(s, low, own);
    if (ok)
        sl_field_regrade(low->space, count, own, problem->space, fields);
    s->continuation.is_near = ok;
    sl_pool_destroy(&scratch);
    return ok || s->report->is_lost;
}

static void find_least(const sl_problem *problem, const double *fields, double *least) {
    const sl_case *spec = problem->spec;
    const sl_space *space = problem->space;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
        least[u->field] =
            FADED * sl_field_norm(space, u->components, fields + sl_at(space, u->field, 0)) /
                sqrt(space->total_area) +
            (u->components == 2 ? SL_FAINT * sl_forced_speed(problem, sl_force_of(problem)) : 0);
}

static bool find(sl_pool *pool, search *s, sl_problem *problem, double *fields) {
    const int degree = problem->space->degree;
    double least[SL_MAX_FIELDS] = {0};
    sl_totals totals;
    if (!sl_problem_update(problem, s->time, s->error) ||
        (problem->spec->has_flow &&
         !sl_inflow_check_balance(problem->boundary, problem->pieces, s->error)) ||
        !sl_totals_find(pool, problem, fields, &totals, s->error))
        return false;
    double *wanted = sl_new(pool, double, totals.count);
    if (!sl_corrector_plan(pool, problem->space, &s->plan, s->error))
        return false;
    sl_coupled sets[SL_MAX_UNKNOWNS];
    for (int i = 0, count = sl_coupled_find(problem, sets); i < count; i++)
        if (!sl_memory_check(sl_corrector_bytes(problem->space, &sets[i], s->plan, SL_LU_REAL),
                             "the Jacobian with its factors", s->error))
            return false;
    for (int k = 0; k < totals.count; k++)
        wanted[k] = sl_total_of(problem, &totals.list[k], NULL, fields);
    find_least(problem, fields, least);
    search own = *s;
    own.continuation = (sl_continuation){&totals,
                                         wanted,
                                         least,
                                         LOW_TOLERANCE,
                                         s->continuation.is_near,
                                         s->continuation.interrupted};
    const bool climbs =
        !s->continuation.is_near && (problem->spec->has_flow || problem->has_laws ||
                                     sl_material_uses(problem->spec, problem->spec->unknowns, -1));
    for (int low = FIRST_DEGREE; climbs && low < degree;
         low = 2 * low < degree - 1 || !own.continuation.is_near ? 2 * low : degree)
        if (!settle_low(&own, problem, low, fields))
            return false;
    own.continuation.tolerance = problem->spec->numerics.tolerance;
    return settle(&own, problem, fields);
}

bool sl_find_steady(sl_problem *problem, const sl_steady_request *request, double *fields,
                    sl_steady_report *report, sl_error *error) {
    sl_pool scratch = {0};
    search s = {.continuation = {.is_near = request->is_near, .interrupted = request->interrupted},
                .time = request->time,
                .report = report,
                .error = error};
    *report = (sl_steady_report){0};
    const bool ok = find(&scratch, &s, problem, fields);
    sl_pool_destroy(&scratch);
    return ok;
}
