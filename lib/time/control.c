#include "time/control.h"

#include <stdlib.h>

#define SAFETY 0.9 /* of the allowed step, when a new one is chosen */
#define LEAST_GROWTH 1.25
#define MOST_GROWTH 2.0
#define REJECTION 3.0 /* times the accuracy */
enum {
    PATIENCE = 5,
    MOST_PATIENCE = 80,
    MOST_ATTEMPTS = 12,
    FEWEST_STEPS = 50,
    IMPULSE_STEPS = 100,
    OPENING = 14,
    VOTES = 4
};

static const sl_timing *timing_of(const sl_situation *now) {
    return &now->problem->spec->time;
}

double sl_safe_step(sl_rates rates) {
    return 0.5 / sl_max(rates.deformation, rates.buoyancy);
}

static double buoyancy_rate(const sl_situation *now) {
    const double frequency = now->rates.buoyancy,
                 damped = now->rates.drag > frequency ? frequency * frequency / now->rates.drag
                                                      : frequency;
    return sl_min(damped, sl_viscous_buoyancy_rate(now->problem, now->state->spreads));
}

/* The time in which the flow can change, as far as it can be told without a step. */
static double time_scale(const sl_situation *now) {
    const sl_timing *timing = timing_of(now);
    const sl_clock *clock = &now->state->clock;
    const double rate =
                     sl_max(sl_max(now->rates.courant, now->rates.deformation), buoyancy_rate(now)),
                 span = timing->end - (now->state->control.age ? clock->start : clock->time);
    return sl_min(1 / rate,
                  sl_min(sl_clock_interval(clock, timing), sl_min(timing->dt_max, span / 100)));
}

/* It is of first order and has no estimate, so its error is made small beforehand. */
static double first_step(const sl_situation *now) {
    const double step =
        sqrt(timing_of(now)->accuracy) / 3 *
        sl_min(sl_min(time_scale(now), 1 / now->rates.sources), sl_diffusion_time(now->problem));
    return sl_max(step, 1e-11 * fabs(now->state->clock.time));
}

typedef struct {
    double step;
    sl_bound bound;
} limit;

static void tighten(limit *l, double step, sl_bound bound) {
    if (step < l->step)
        *l = (limit){step, bound};
}

/* Those that never change, so a step may sit on them. */
static limit fixed_limit(const sl_situation *now) {
    const sl_timing *timing = timing_of(now);
    limit l = {timing->dt_max, SL_BY_DT_MAX};
    tighten(&l, (timing->end - now->state->clock.start) / FEWEST_STEPS, SL_BY_DURATION);
    tighten(&l, sl_clock_interval(&now->state->clock, timing), SL_BY_SNAPSHOTS);
    return l;
}

/* Shear bends no path, so in a flow only its mean counts, which keeps the triangles' images
 * compact. The stages of an IMEX step have no equation for the feet that could tell when they fail.
 */
static limit moving_limit(const sl_control *control, const sl_situation *now) {
    const sl_timing *timing = timing_of(now);
    limit l = {control->accurate > 0 ? control->accurate : INFINITY, SL_BY_ACCURACY};
    if (timing->cfl > 0)
        tighten(&l, timing->cfl / now->rates.courant, SL_BY_CFL);
    if (control->stability.limit > 0)
        tighten(&l, control->stability.limit, SL_BY_STABILITY);
    tighten(&l, 0.7 / buoyancy_rate(now), SL_BY_BUOYANCY);
    tighten(&l,
            timing->scheme->stages ? 0.5 / now->rates.deformation
            : now->problem->wind   ? 2 / now->rates.deformation
                                   : 4 / now->rates.mean_deformation,
            SL_BY_DEFORMATION);
    return l;
}

static void shrink(sl_control *control, double step, sl_bound bound) {
    if (control->grew && control->age > OPENING)
        control->patience =
            control->patience < MOST_PATIENCE / 2 ? 2 * control->patience : MOST_PATIENCE;
    control->wanted = step;
    control->bound = (int)bound;
    control->grew = false;
    control->held = 0;
}

static sl_signal_fit fit_of(const sl_situation *now, double step, double end) {
    const double time = now->state->clock.time;
    return sl_signals_fit(now->signals, sl_just_after(time, step),
                          sl_min(end, timing_of(now)->end));
}

/* Up to `most`. */
static double step_for_data(const sl_situation *now, double most) {
    const double error = fit_of(now, most, now->state->clock.time + most).error,
                 accuracy = timing_of(now)->accuracy;
    return error > accuracy ? most * pow(accuracy / error, 0.25) : most;
}

static void grow_if_allowed(sl_control *control, const sl_situation *now, limit allowed) {
    const limit fixed = fixed_limit(now);
    const double worthwhile = sl_min(LEAST_GROWTH * control->wanted, fixed.step);
    if (SAFETY * allowed.step >= worthwhile && control->wanted < fixed.step) {
        const double most = sl_min(allowed.step, 4 * control->wanted);
        allowed.step = most;
        tighten(&allowed, step_for_data(now, most), SL_BY_DATA);
    }
    const double step = sl_min(SAFETY * allowed.step, fixed.step);
    if (step < worthwhile || control->wanted >= fixed.step) {
        control->bound = (int)(step < fixed.step ? allowed.bound : fixed.bound);
        control->held = 0;
        return;
    }
    control->least = control->held++ ? sl_min(control->least, step) : step;
    const bool far_behind = control->least > 3 * control->wanted && control->bound != SL_BY_FAILURE;
    if (control->held < control->patience &&
        !(far_behind && control->held > control->patience / PATIENCE - 1) && control->age > OPENING)
        return;
    if (control->grew && control->patience > PATIENCE)
        control->patience /= 2;
    control->wanted = sl_min(
        control->least, MOST_GROWTH * sl_min(control->wanted, 1.5 * now->state->clock.last_step));
    control->grew = true;
    control->held = 0;
}

static void choose_automatic(sl_control *control, const sl_situation *now) {
    const limit allowed = moving_limit(control, now), fixed = fixed_limit(now);
    if (control->age == 0) {
        control->wanted = sl_min(allowed.step, first_step(now));
        control->bound = SL_BY_START;
    } else if (control->wanted > allowed.step * (1 + 1e-6)) {
        shrink(control, SAFETY * allowed.step, allowed.bound);
    } else if (control->age > 1) {
        grow_if_allowed(control, now, allowed);
    }
    if (control->wanted > fixed.step)
        shrink(control, fixed.step, fixed.bound);
}

/* A step that was shortened grows back. */
static void choose_fixed(sl_control *control, const sl_situation *now) {
    const double nominal = sl_nominal_step(timing_of(now), now->state->clock.start);
    if (control->bound == SL_BY_FAILURE && control->wanted < nominal) {
        if (++control->held % PATIENCE == 0)
            control->wanted = sl_min(nominal, LEAST_GROWTH * control->wanted);
        return;
    }
    control->wanted = nominal;
    control->bound = SL_BY_START;
}

void sl_control_choose(sl_control *control, const sl_situation *now) {
    control->patience =
        control->patience < PATIENCE || control->age == 0 ? PATIENCE : control->patience;
    if (sl_step_is_fixed(timing_of(now)))
        choose_fixed(control, now);
    else if (!control->settling)
        choose_automatic(control, now);
}

static sl_step_plan plan_to(const sl_control *control, const sl_situation *now, double jump) {
    const sl_timing *timing = timing_of(now);
    const sl_clock *clock = &now->state->clock;
    sl_step_plan plan = sl_clock_plan(clock, timing, now->rates, control->wanted, jump);
    double usual = sl_min(control->wanted, sl_clock_interval(clock, timing));
    if (!sl_step_is_fixed(timing) && control->age < OPENING)
        usual = sl_max(usual, time_scale(now));
    for (int j = 1; j < clock->levels; j++) /* the levels hold the divergence of their own steps */
        usual = sl_max(usual, 2 * (clock->ages[j] - clock->ages[j - 1]));
    plan.pressure_share = sl_min(1, pow(4 * plan.step / usual, 2));
    return plan;
}

/* Looks two steps ahead for a jump, so that no sliver of a step is left before it. */
sl_step_plan sl_control_plan(sl_control *control, const sl_situation *now) {
    const double time = now->state->clock.time, accuracy = timing_of(now)->accuracy;
    double jump = NAN;
    for (int looks = 0;
         now->signals->count && !sl_step_is_fixed(timing_of(now)) && looks < 10 * MOST_ATTEMPTS;
         looks++) {
        const double step = control->wanted, horizon = fmin(time + 2 * step, jump);
        const sl_signal_fit ahead = fit_of(now, step, horizon);
        const double found =
            ahead.error > accuracy
                ? sl_signal_find_jump(ahead.signal, sl_just_after(time, step), horizon)
                : NAN;
        if (found < horizon) {
            jump = found;
            continue;
        }
        const double end = fmin(time + step, jump),
                     error = ahead.error > accuracy ? fit_of(now, step, end).error : 0;
        if (error <= accuracy)
            break;
        shrink(control, SAFETY * (end - time) * pow(accuracy / error, 0.25), SL_BY_DATA);
    }
    return plan_to(control, now, jump);
}

int sl_control_order(const sl_control *control, const sl_situation *now) {
    const sl_scheme *scheme = timing_of(now)->scheme;
    const sl_clock *clock = &now->state->clock;
    const int levels = clock->levels;
    if (scheme->stages) /* a flow's feet are of second order at best */
        return now->problem->wind || scheme->order < 2 ? scheme->order : 2;
    if (levels > SL_AUTO_ORDER && clock->ages[4] < 3 * clock->last_step) /* the steps still grow */
        return SL_AUTO_ORDER;
    return scheme->chooses_order && control->order > 0 && control->order < levels ? control->order
                                                                                  : levels;
}

bool sl_control_retries_failure(sl_control *control, const sl_situation *now, double step,
                                int attempts) {
    const sl_timing *timing = timing_of(now);
    const sl_clock *clock = &now->state->clock;
    if (attempts == MOST_ATTEMPTS ||
        (sl_step_is_fixed(timing) &&
         !(control->impulsive &&
           clock->time - clock->start < IMPULSE_STEPS * sl_nominal_step(timing, clock->start))))
        return false;
    shrink(control, step / 2, SL_BY_FAILURE);
    control->retaken++;
    return true;
}

bool sl_control_rejects_first(sl_control *control, const sl_situation *after, double step,
                              int attempts) {
    if (step <= 3 * first_step(after) || attempts >= MOST_ATTEMPTS)
        return false;
    shrink(control, sl_max(first_step(after), 1e-3 * step), SL_BY_START);
    control->retaken++;
    return true;
}

static double aim_of(const sl_situation *now, const sl_estimates *estimates) {
    return sl_max(timing_of(now)->accuracy, estimates->noise);
}

static double accurate_step(const sl_situation *now, double step, const sl_estimates *estimates,
                            int order) {
    return step *
           pow(aim_of(now, estimates) / sl_max(estimates->orders[order].size, 1e-30), 1.0 / order);
}

bool sl_control_is_building_up(const sl_control *control, const sl_situation *now) {
    return control->age <= (timing_of(now)->scheme->stages ? 1 : timing_of(now)->scheme->order);
}

/* Where the differences no longer fall with their order, a lower order is as accurate and more
 * stable. One difference alone may just be passing through zero, so it takes several steps to tell.
 */
static void choose_order(sl_control *control, const sl_situation *now,
                         const sl_estimates *estimates) {
    const sl_error_estimate *errors = estimates->orders;
    const int order = sl_control_order(control, now);
    if (!timing_of(now)->scheme->chooses_order || sl_control_is_building_up(control, now)) {
        control->order = SL_AUTO_ORDER;
        return;
    }
    const double size = errors[order].size;
    const int vote =
        order > 2 && size > 0.1 * aim_of(now, estimates) && errors[order - 1].size < 0.7 * size ? -1
        : order < SL_AUTO_ORDER && errors[order + 1].size < 0.7 * size                          ? 1
                                                                                                : 0;
    control->order_votes = vote * control->order_votes > 0 ? control->order_votes + vote : vote;
    if (abs(control->order_votes) < VOTES)
        return;
    control->order = order + vote;
    control->order_votes = 0;
}

static void watch_stability(sl_stability *watch, const sl_situation *now, double step,
                            const sl_estimates *estimates) {
    const double error = estimates->time.size /
                         sl_accumulation(now->state->turned, timing_of(now)->scheme->order),
                 change = estimates->change * step;
    const bool settled = step == now->state->clock.last_step && now->state->repeats > SL_AUTO_ORDER;
    watch->drift += change;
    watch->limit_drift += change;
    if (watch->limit_drift > 0.5) {
        watch->limit = 0;
        watch->cuts = 0;
    }
    if (!settled || watch->drift > 0.03 || error < watch->calm || watch->calm == 0) {
        watch->calm = settled ? error : 0;
        watch->drift = 0;
    }
    const bool alarming = settled && error > 2 * watch->calm &&
                          error > sl_max(0.1 * aim_of(now, estimates), change / 3);
    watch->alarms = alarming ? watch->alarms + 1 : 0;
    /* The mode may reach the accuracy, and shorten the step a little, before it has doubled. */
    const bool outgrown = settled && estimates->time.size > aim_of(now, estimates) &&
                          error > sl_max(1.1 * watch->calm, change);
    /* What half the step does not cure is no fault of the step. */
    if ((watch->alarms == VOTES || outgrown) && watch->cuts < 3) {
        watch->cuts++;
        watch->limit = 0.75 * step;
        watch->limit_drift = 0;
    }
}

bool sl_control_rejects(sl_control *control, const sl_situation *now, double step,
                        const sl_estimates *estimates, int attempts) {
    if (sl_step_is_fixed(timing_of(now)) || sl_control_is_building_up(control, now) ||
        control->settling || attempts >= MOST_ATTEMPTS / 2 ||
        estimates->time.size <= REJECTION * aim_of(now, estimates))
        return false;
    const double accurate = accurate_step(now, step, estimates, sl_control_order(control, now));
    shrink(control, sl_max(0.1 * step, SAFETY * sl_min(0.8 * step, accurate)), SL_BY_ACCURACY);
    control->retaken++;
    return true;
}

bool sl_control_learn(sl_control *control, const sl_situation *now, sl_step_plan plan,
                      const sl_estimates *estimates) {
    const bool automatic = !sl_step_is_fixed(timing_of(now)), first = control->age == 0;
    if (control->settling) {
        control->settling--;
        control->stability.calm = 0;
        control->bounded_steps[control->bound]++;
        control->age++;
        return false;
    }
    choose_order(control, now, estimates);
    watch_stability(&control->stability, now, plan.step, estimates);
    const double accurate =
        accurate_step(now, plan.step, estimates, sl_control_order(control, now));
    control->accurate = sl_control_is_building_up(control, now) ? sl_max(accurate, control->wanted)
                                                                : sl_max(accurate, 0.5 * plan.step);
    int bound = control->bound;
    if (bound == SL_BY_ACCURACY)
        bound = control->age < OPENING                        ? SL_BY_START
                : estimates->noise > timing_of(now)->accuracy ? SL_BY_MESH
                                                              : bound;
    control->bounded_steps[bound]++;
    control->age = plan.reaches_jump ? 0 : control->age + 1;
    /* The first step lets data that do not fit each other settle, which is no trend to extrapolate.
     */
    return automatic && (first || plan.reaches_jump);
}
