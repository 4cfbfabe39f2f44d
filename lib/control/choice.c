#include "control/choice.h"

#include "control/constants.h"

#include <stdlib.h>

double sl_nominal_step(const sl_timing *timing, double start) {
    return sl_min(timing->dt_max,
                  timing->steps > 0 ? (timing->end - start) / timing->steps : timing->dt);
}

/* What is left of a rate against a damping: the growth of q'' = rate^2 q - damping q'. */
static double damped(double rate, double damping) {
    return rate > damping ? rate : rate * rate / sl_max(damping, 1e-300);
}

typedef struct {
    double step;
    sl_bound bound;
} limit;

double sl_wave_rate(const sl_rates *r) {
    return sl_min(damped(r->buoyancy, r->drag),
                  r->friction > 0 ? r->overturning / r->friction : INFINITY);
}

/* The list of limits. A step may sit on one that never moves, and keeps clear of the others. */
static limit longest(const sl_control *control, const sl_situation *now, double safety) {
    const sl_timing *timing = now->timing;
    const sl_rates *r = &now->rates;
    const double steps[] = {
        [SL_BY_START] = control->age ? INFINITY : 1 / r->courant,
        [SL_BY_ACCURACY] = control->age ? control->proposal : INFINITY,
        [SL_BY_DATA] = now->data_step,
        [SL_BY_CFL] = timing->cfl > 0 ? timing->cfl / r->courant : INFINITY,
        [SL_BY_BUOYANCY] = SL_WAVE_LIMIT / sl_wave_rate(r),
        [SL_BY_DEFORMATION] =
            timing->scheme->stages ? SL_CROSSING / r->deformation
            : now->has_wind        ? SL_WIND_LIMIT / r->deformation
                            : SL_SHEAR_LIMIT / damped(r->mean_deformation, r->friction + r->drag),
        [SL_BY_STABILITY] = control->stable > 0 ? control->stable : INFINITY,
        [SL_BY_DT_MAX] = timing->dt_max,
        [SL_BY_SNAPSHOTS] = timing->every > 0 ? timing->every : INFINITY,
        [SL_BY_DURATION] = (timing->end - now->start) / SL_FEWEST_STEPS,
    };
    limit l = {INFINITY, SL_BY_START};
    for (sl_bound b = 0; b < SL_BY_FAILURE; b++)
        if (!(now->at_fixed_points && b >= SL_BY_BUOYANCY && b <= SL_BY_STABILITY) &&
            steps[b] * (b < SL_BY_DT_MAX ? safety : 1) < l.step)
            l = (limit){steps[b] * (b < SL_BY_DT_MAX ? safety : 1), b};
    return l;
}

/* No shorter step can be told from none. */
static double shortest(const sl_situation *now) {
    return 10 * SL_INSTANT * sl_max(fabs(now->time), fabs(now->start));
}

double sl_control_horizon(const sl_control *control, const sl_situation *now) {
    const double most = longest(control, now, 1).step;
    return 2 * (control->age ? sl_min(most, SL_MOST_GROWTH * control->wanted) : most);
}

/* Growth that had to be taken back is tried less readily. */
static void shrink(sl_control *control, const sl_situation *now, limit to) {
    if (control->grew)
        control->patience = (int)sl_min(2 * control->patience + SL_PATIENCE, SL_MOST_PATIENCE);
    control->wanted = sl_max(to.step, shortest(now));
    control->bound = (int)to.bound;
    control->grew = false;
    control->held = control->spare = 0;
}

static void grow_if_due(sl_control *control, const sl_situation *now, limit to) {
    const double room = to.step / control->wanted;
    /* Or a long run would keep whichever step chance has left it, up to a fifth too short. */
    control->spare =
        to.bound == SL_BY_ACCURACY && room >= SL_SLIGHT_GROWTH ? control->spare + 1 : 0;
    if (control->spare >= SL_LONG_HOLD) {
        control->wanted *= SL_SLIGHT_GROWTH;
        control->held = control->spare = 0;
        return;
    }
    if (room < (to.bound < SL_BY_DT_MAX ? SL_LEAST_GROWTH : 1 + SL_ROUNDING)) {
        control->bound = (int)to.bound;
        control->held = 0;
        return;
    }
    control->held += room > SL_FAR_BEHIND && control->bound != SL_BY_FAILURE ? SL_PATIENCE : 1;
    if (control->held <= control->patience)
        return;
    control->wanted = sl_max(control->wanted, sl_min(to.step, SL_MOST_GROWTH * now->last_step));
    control->patience /= control->grew ? 2 : 1;
    control->grew = true;
    control->held = control->spare = 0;
}

void sl_control_choose(sl_control *control, const sl_situation *now) {
    const bool fixed = sl_step_is_fixed(now->timing);
    const limit safe = fixed ? (limit){sl_nominal_step(now->timing, now->start), SL_BY_DT_MAX}
                             : longest(control, now, SL_SAFETY);
    if (fixed && control->bound != SL_BY_FAILURE) {
        control->wanted = control->usual = safe.step;
    } else if (control->age == 0) {
        control->wanted = sl_max(safe.step, shortest(now));
        control->usual = sl_max(control->usual, control->wanted);
        control->bound = SL_BY_START;
        control->patience = control->held = control->spare = control->drop = control->votes = 0;
        control->grew = false;

    } else if (control->wanted > (fixed ? safe : longest(control, now, 1)).step) {
        shrink(control, now, safe);
    } else {
        grow_if_due(control, now, safe);
    }
}

int sl_control_order(const sl_control *control, const sl_situation *now) {
    const sl_scheme *scheme = now->timing->scheme;
    if (scheme->stages) /* a flow's feet are of second order at best */
        return now->has_wind || scheme->order < 2 ? scheme->order : 2;
    const int order = scheme->order - control->drop;
    return order < now->levels ? order : now->levels;
}

bool sl_control_is_starting(const sl_control *control, const sl_timing *timing) {
    return control->age <= timing->scheme->order;
}

double sl_control_pressure_share(const sl_control *control, double step, double longest_before) {
    const double cut = step / longest_before;
    return sl_min(1, sl_min(step / control->usual, cut * cut) / SL_SHORT_STEP);
}

/* The proposal: the step whose error would be the accuracy. */
static double propose(const sl_situation *now, double step, double error, int order) {
    return step * pow(now->timing->accuracy / error, 1.0 / order);
}

static bool can_shrink(const sl_situation *now, double step, int attempt) {
    return attempt < SL_MOST_ATTEMPTS && step > 2 * shortest(now);
}

bool sl_control_retries(sl_control *control, const sl_situation *now, double step, int attempt) {
    const bool may =
        !sl_step_is_fixed(now->timing) ||
        (control->impulsive &&
         now->time - now->start < SL_IMPULSE_STEPS * sl_nominal_step(now->timing, now->start));
    if (!may || !can_shrink(now, step, attempt))
        return false;
    control->grew = true;
    shrink(control, now, (limit){SL_RETREAT * step, SL_BY_FAILURE});
    control->retaken++;
    return true;
}

bool sl_control_rejects(sl_control *control, const sl_situation *now, double step,
                        const sl_estimates *estimates, int attempt) {
    const int order = sl_control_order(control, now);
    const double error = estimates->orders[order].size;
    if (sl_step_is_fixed(now->timing) || !can_shrink(now, step, attempt) ||
        error <= SL_REJECTION * now->timing->accuracy)
        return false;
    shrink(control, now,
           (limit){SL_SAFETY * propose(now, step, error, order),
                   control->age ? SL_BY_ACCURACY : SL_BY_START});
    control->retaken += control->age > 0;
    return true;
}

/* Where the differences no longer fall with their order, a lower order is as accurate and more
 * stable. One difference alone may just be passing through zero, so it takes several steps. */
static void choose_order(sl_control *control, const sl_situation *now, const sl_estimate *errors) {
    const int k = sl_control_order(control, now);
    const double size = errors[k].size;
    const bool counts = errors[k].size > SL_SIGNIFICANT * now->timing->accuracy;
    const int vote = k > 2 && counts && errors[k - 1].size < SL_LOWER_ORDER * size      ? -1
                     : control->drop > 0 && errors[k + 1].size <= SL_LOWER_ORDER * size ? 1
                                                                                        : 0;
    control->votes = vote * control->votes > 0 ? control->votes + vote : vote;
    if (abs(control->votes) < SL_PATIENCE)
        return;
    control->drop -= vote;
    control->votes = 0;
}

/* Boyer and Moore's count, which ends with the majority if there is one. */
static void elect(int candidate, int *leader, int *lead) {
    *leader = *lead == 0 ? candidate : *leader;
    *lead += *leader == candidate ? 1 : -1;
}

/* Just past the limit of stability a mode grows that turns by a radian or more in each step. It
 * shows at fixed points long before it counts as an error. What a fast stream carries past turns as
 * much, but changes more there than along the paths. */
static void watch_stability(sl_control *control, const sl_situation *now, const sl_reading *reading,
                            double change) {
    const sl_unknown_reading *velocity = reading->unknowns;
    double product = 0, square = 0, last_square = 0;
    for (int i = 0; i < SL_SKETCH; i++) {
        product += reading->sketch[i] * control->sketch[i];
        square += reading->sketch[i] * reading->sketch[i];
        last_square += control->sketch[i] * control->sketch[i];
        control->sketch[i] = reading->sketch[i];
    }
    const bool zigzags =
        2 * product < sqrt(square * last_square) &&
        velocity->change < velocity->differences[SL_REST][reading->levels] &&
        (change > SL_FAINT * now->timing->accuracy ||
         (now->timing->steady > 0 && change > now->timing->steady * reading->step));
    /* A cycle of three steps goes straight on in one of them. */
    control->zigzags = reading->step != now->last_step ? 0
                       : zigzags                       ? control->zigzags + 1
                                                       : control->zigzags - (control->zigzags > 0);
    control->stable *= zigzags ? 1 : 1 + change; /* it is that of the flow as it was */
    if (control->zigzags < SL_ZIGZAGS)
        return;
    control->stable =
        sl_max(SL_CAUTION * reading->step, SL_RETREAT * sl_min(control->usual, control->proposal));
    control->zigzags = 0;
}

void sl_control_learn(sl_control *control, const sl_situation *now, const sl_reading *reading,
                      const sl_estimates *estimates) {
    const double step = reading->step;
    const sl_estimate error = estimates->orders[sl_control_order(control, now)];
    if (control->bound == SL_BY_ACCURACY)
        elect(error.unknown, &control->culprit, &control->culprit_lead);
    if (control->bound == SL_BY_ACCURACY && error.unknown == control->culprit)
        elect(error.triangle, &control->place, &control->place_lead);
    control->bounded[control->bound == SL_BY_ACCURACY && estimates->by_mesh ? SL_BY_MESH
                                                                            : control->bound]++;
    control->stalls =
        error.size > now->timing->accuracy && !can_shrink(now, step, 0) ? control->stalls + 1 : 0;
    watch_stability(control, now, reading, estimates->change * step);
    if (now->timing->scheme->chooses_order && !sl_control_is_starting(control, now->timing))
        choose_order(control, now, estimates->orders);
    const int order = sl_control_order(control, now);
    control->proposal = propose(now, step, estimates->orders[order].size, order);
    control->usual = sl_max(step, sl_min(control->usual, SL_BRISK * step / estimates->flow_turn));
    control->age++;
}
