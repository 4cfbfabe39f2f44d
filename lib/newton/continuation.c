#include "newton/continuation.h"

#include "base/small_system.h"
#include "control/constants.h"
#include "problem/rates.h"
#include "space/field.h"

#include <string.h>

#define REFUSED 0.6 /* theta */
#define AIMED 0.3   /* theta */
#define MOST_GROWTH 10.0
#define QUICK 0.15 /* while corrections fall by this, the factors are kept */
#define NEAR 0.1   /* a relative change below which, after a long step, Newton's is tried */
#define ENDLESS                                                                                    \
    1e9 /* times the slowest time: Newton's step, which keeps a singular matrix finite */
#define HOPELESS 1e-9 /* times the fastest time: no step is shorter */
#define NOISE 1e-5    /* a relative correction below this that has stopped falling is rounding */
#define STILL 1e-6    /* of its scale in the slowest time: a slower drift is none */
#define LEAKY                                                                                      \
    1e-2 /* likewise, for a total that a wind or a curve keeps only as the mesh allows             \
          */
#define BALANCED                                                                                   \
    1e-4 /* of all that sources and walls give and take: a smaller sum is quadrature's */
enum { MOST_FACTORISATIONS = 300, MOST_CORRECTIONS = 6 };

typedef struct {
    const sl_corrector *corrector;
    const sl_continuation *request;
    sl_problem *problem;
    double *fields, *before;
    double scales[SL_MAX_FIELDS];
    double step;
    /* The totals whose field is in the set. A uniform source of each, the negative of its gain,
     * holds them. */
    int count, *kept;
    double *responses, *couplings, *work, *gains;
    sl_error *error;
} descent;

static const sl_total *total_of(const descent *d, int k) {
    return &d->request->totals->list[d->kept[k]];
}

static double *response_of(const descent *d, int k) {
    return d->responses + sl_at(d->problem->space, k * d->corrector->set.count, 0);
}

static bool factor(const descent *d) {
    const sl_coupled *set = &d->corrector->set;
    if (!sl_corrector_factor(d->corrector, d->fields, 1 / d->step, d->error))
        return false;
    for (int k = 0; k < d->count; k++) {
        double *response = response_of(d, k);
        sl_total_moments(d->problem, total_of(d, k), set, response);
        if (!sl_border_solve(&d->corrector->factors, NULL, response, d->error))
            return false;
        for (int i = 0; i < d->count; i++)
            d->couplings[i * d->count + k] = sl_total_of(d->problem, total_of(d, i), set, response);
    }
    return true;
}

/* Finds the update, and moves by it. */
static bool correct(const descent *d) {
    const sl_corrector *corrector = d->corrector;
    if (!sl_corrector_solve(corrector, d->fields, d->before, 1 / d->step, d->error))
        return false;
    for (int k = 0; k < d->count; k++)
        d->gains[k] = sl_total_of(d->problem, total_of(d, k), NULL, d->fields) -
                      d->request->wanted[d->kept[k]] +
                      sl_total_of(d->problem, total_of(d, k), &corrector->set, corrector->update);
    memcpy(d->work, d->couplings, (size_t)(d->count * d->count) * sizeof *d->work);
    sl_small_solve(d->count, d->work, d->gains);
    for (int k = 0; k < d->count; k++)
        sl_field_combine(d->problem->space, corrector->set.count, -d->gains[k], response_of(d, k),
                         1, corrector->update);
    sl_corrector_move(corrector, corrector->update, d->fields);
    return true;
}

typedef struct {
    double first, theta, last;    /* relative corrections; theta is infinite if a law has failed */
    bool has_stalled, is_invalid; /* the second if a law fails where it begins */
} outcome;

/* Newton's step goes on with its factors for as long as they serve well. */
static outcome attempt(descent *d, bool is_newton) {
    outcome o = {.first = INFINITY, .theta = INFINITY};
    sl_field_copy(d->problem->space, d->problem->spec->field_count, d->fields, d->before);
    o.is_invalid = !factor(d);
    if (o.is_invalid || !correct(d) || sl_problem_meets_pole(d->problem, d->before, d->fields))
        return o;
    sl_corrector_scales(d->corrector, d->before, d->request->least, d->scales);
    o.last = o.first = sl_corrector_size(d->corrector, d->scales);
    for (int i = 0; i < (is_newton ? MOST_CORRECTIONS : 1) && isfinite(o.last); i++) {
        const double before = o.last;
        o.last = correct(d) ? sl_corrector_size(d->corrector, d->scales) : INFINITY;
        const double theta = o.last > 0 ? o.last / before : 0;
        o.theta = i == 0 || !isfinite(theta) ? theta : o.theta;
        o.has_stalled = theta > QUICK && o.first < NOISE;
        if (theta > QUICK || o.last <= d->request->tolerance)
            break;
    }
    return o;
}

/* The fastest and the slowest of the rates at which the set changes. */
static bool find_paces(const descent *d, sl_range *paces) {
    const sl_case *spec = d->problem->spec;
    const sl_source_laws *laws = d->corrector->residual->laws;
    sl_rates rates;
    if (!sl_measure_rates(d->problem, d->fields, d->problem->boundary->time, &rates, d->error))
        return false;
    double diffusion = INFINITY;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++)
        if (sl_coupled_has(&d->corrector->set, u) && sl_typical_of(d->problem, u) > 0)
            diffusion = sl_min(diffusion, SL_SLOWEST * sl_typical_of(d->problem, u) /
                                              d->problem->space->total_area);
    const double all[] = {diffusion, rates.passage + sqrt(rates.overturning),
                          laws ? sl_source_laws_linearise(laws, d->fields, 0).rate : 0};
    *paces = (sl_range){INFINITY, 0};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        *paces = all[i] > 0 && isfinite(all[i]) ? sl_range_with(*paces, all[i]) : *paces;
    *paces = paces->high > 0 ? *paces : (sl_range){1, 1}; /* nothing changes, in any unit */
    return true;
}

/* The budget of a scalar is the same in every state, so it is checked `early` too. */
static bool check_gains(const descent *d, double pace, bool early) {
    for (int k = 0; k < d->count; k++) {
        const sl_unknown *unknown = sl_case_unknown_of(d->problem->spec, total_of(d, k)->field);
        const sl_total *total = total_of(d, k);
        const double slow = pace * d->scales[unknown->field];
        sl_budget budget;
        if (early && unknown->components == 2)
            continue;
        if (!sl_total_budget(d->problem, total, &budget, d->error))
            return false;

        if (unknown->components == 2 && !total->turns) /* gravity has a share */
            budget = (sl_budget){d->gains[k], sl_force_of(d->problem)};
        const bool is_balanced =
            fabs(budget.net) <=
            BALANCED * budget.gross + (unknown->components == 2 ? STILL : SL_ROUNDING) * slow;
        const bool leaks = !early && (d->problem->wind || total->turns);
        if (!is_balanced ||
            (leaks && fabs(d->gains[k] - budget.net) > LEAKY * slow + BALANCED * budget.gross))
            return sl_fail(d->error,
                           "the domain is closed to %s, and %s, so its mean changes for ever, at "
                           "the rate %.3g",
                           total->turns ? "angular momentum" : unknown->name,
                           is_balanced ? "the mesh does not keep it"
                                       : "its sources and wall fluxes do not balance",
                           is_balanced ? d->gains[k] : budget.net);
    }
    return true;
}

static bool give_up(const descent *d, bool is_stuck, int factorisations) {
    sl_corrector_blame(d->corrector, d->scales, d->error);
    sl_error_append(d->error,
                    is_stuck ? ": not even the shortest step can be taken, after %d tries"
                             : ": it still changes after %d steps",
                    factorisations);
    return false;
}

static void note(sl_continuation_report *report, outcome o) {
    memmove(report->changes + 1, report->changes, (SL_TOLD_CHANGES - 1) * sizeof *report->changes);
    report->changes[0] = o.first;
    report->left = o.last;
}

static bool descend(descent *d, sl_continuation_report *report, bool *is_lost) {
    const sl_space *space = d->problem->space;
    sl_range paces;
    double drift = INFINITY; /* the relative rate of change in the last step that stands */
    if (!find_paces(d, &paces))
        return false;
    d->step = d->request->is_near ? INFINITY : 1 / paces.high;
    for (int tries = 1; !sl_ranks_any(space->ranks, *d->request->interrupted); tries++) {
        const bool is_newton = d->step >= ENDLESS / paces.low;
        d->step = sl_min(d->step, ENDLESS / paces.low);
        const outcome o = attempt(d, is_newton);
        const bool is_done = is_newton && (o.last <= d->request->tolerance || o.has_stalled) &&
                             isfinite(o.theta),
                   stands = is_done || o.theta <= REFUSED || (o.first < NOISE && isfinite(o.theta));
        report->factorisations++;
        if (d->error->alone || (tries == 1 && o.is_invalid))
            return false;
        if (stands)
            note(report, o);
        else
            sl_field_copy(space, d->problem->spec->field_count, d->before, d->fields);
        report->drifts = !stands && drift < STILL * paces.low;
        *is_lost = true;
        if (is_done || report->drifts)
            return check_gains(d, paces.low, false);
        if (tries == 1 && isfinite(o.last) && !check_gains(d, paces.low, true))
            return false;
        if (tries == MOST_FACTORISATIONS || d->step < HOPELESS / paces.high)
            return give_up(d, tries < MOST_FACTORISATIONS, tries);
        *is_lost = false;
        drift = stands ? o.first * sl_max(1 / d->step, paces.low) : drift;
        if (!find_paces(d, &paces))
            return false;
        const double growth = sl_max(1 / MOST_GROWTH, sl_min(MOST_GROWTH, AIMED / o.theta));
        d->step =
            !stands && is_newton ? MOST_GROWTH / paces.high
            : stands && (is_newton || o.first < NOISE ||
                         (growth == MOST_GROWTH && o.first < NEAR && d->step * paces.high > 1))
                ? INFINITY
                : d->step * growth;
    }
    return sl_fail(d->error, "interrupted");
}

bool sl_continue(const sl_corrector *corrector, const sl_continuation *request, double *fields,
                 sl_continuation_report *report, bool *is_lost, sl_error *error) {
    sl_problem *problem = corrector->residual->problem;
    sl_pool scratch = {0};
    descent d = {.corrector = corrector,
                 .request = request,
                 .problem = problem,
                 .fields = fields,
                 .before = sl_field_create(&scratch, problem->space, problem->spec->field_count),
                 .kept = sl_new(&scratch, int, request->totals->count),
                 .error = error};
    for (int k = 0; d.kept && k < request->totals->count; k++)
        if (corrector->set.slots[request->totals->list[k].field] >= 0)
            d.kept[d.count++] = k;
    d.responses = sl_field_create(&scratch, problem->space, d.count * corrector->set.count);
    d.couplings = sl_new(&scratch, double, d.count *d.count);
    d.work = sl_new(&scratch, double, d.count *d.count);
    d.gains = sl_new(&scratch, double, d.count);
    *is_lost = false;
    const bool ok = sl_pool_ok(&scratch, error) && descend(&d, report, is_lost);
    *is_lost &= !ok;
    sl_pool_destroy(&scratch);
    return ok;
}
