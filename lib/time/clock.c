#include "time/clock.h"

#define GROWTH 1.5 /* the most from one step to the next, which keeps bdf4 stable */

double sl_nominal_step(const sl_timing *timing, double start) {
    return timing->steps > 0 ? (timing->end - start) / timing->steps : timing->dt;
}

double sl_safe_step(sl_rates rates) {
    return 0.5 / sl_max(rates.deformation, rates.buoyancy);
}

void sl_clock_choose(sl_clock *clock, const sl_timing *timing, sl_rates rates) {
    if (timing->cfl == 0) {
        clock->wanted_step = sl_nominal_step(timing, clock->start);
        return;
    }
    const double duration = timing->end - clock->start;
    double allowed = sl_min(timing->cfl / rates.courant, sl_safe_step(rates));
    if (!(allowed < 1e6 * duration))
        allowed = duration / 100; /* nothing moves yet */
    /* The step stays as it is for as long as it can, since each new one needs new matrices. */
    if (clock->steps == 0)
        clock->wanted_step = sl_min(allowed, duration / 100); /* the flow may be about to start */
    else if (clock->wanted_step > allowed * (1 + 1e-6) || clock->wanted_step < 0.75 * allowed)
        clock->wanted_step = sl_min(0.9 * allowed, GROWTH * clock->wanted_step);
}

/* A multistep scheme starts at order 1, with a step so small that its error is of the scheme's own
 * order. The growing steps add up to two of the wanted ones, so the later ones fall on its grid. */
static double first_step(double wanted, int order, sl_rates rates) {
    const double resolution =
        sl_max(1e-3, sl_min(1, wanted * sl_max(rates.deformation, rates.buoyancy)));
    const double share = pow(resolution, (order - 2) / 2.0) / 4;
    return wanted / (pow(GROWTH, ceil(log(1 + 1 / share) / log(GROWTH))) - 1);
}

static double next_snapshot(const sl_timing *timing, double time) {
    if (timing->every == 0)
        return timing->end;
    const double passed = time / timing->every,
                 next = (floor(passed + 1e-9 + 1e-15 * fabs(passed)) + 1) * timing->every;
    return next < timing->end - 1e-6 * timing->every ? next : timing->end;
}

static sl_step_plan plan_of(const sl_clock *clock, const sl_timing *timing, double step,
                            double stop, bool arrives) {
    const double usual =
        sl_min(clock->wanted_step, timing->every > 0 ? timing->every : timing->end - clock->start);
    return (sl_step_plan){step, arrives ? stop : clock->time + step, arrives,
                          sl_min(1, pow(4 * step / usual, 2))};
}

sl_step_plan sl_clock_plan(const sl_clock *clock, const sl_timing *timing, sl_rates rates) {
    const bool multistep = timing->scheme->stages == 0 && timing->scheme->order > 1;
    const double stop = next_snapshot(timing, clock->time), left = stop - clock->time;
    double step = clock->wanted_step;
    if (multistep)
        step = clock->steps == 0 ? first_step(step, timing->scheme->order, rates)
                                 : sl_min(step, GROWTH * clock->last_step);
    if (step < clock->wanted_step && left > 3 * step)
        return plan_of(clock, timing, step, stop, false);

    /* Equal steps up to the next snapshot, and to the last bit the same as before if they can be.
     */
    const double count = sl_max(1, ceil(left / step - 1e-6));
    step = left / count;
    if (fabs(step - clock->wanted_step) < 1e-9 * step)
        step = clock->wanted_step;
    else if (fabs(step - clock->last_step) < 1e-9 * step)
        step = clock->last_step;
    return plan_of(clock, timing, step, stop, count == 1);
}

void sl_clock_advance(sl_clock *clock, const sl_timing *timing, sl_step_plan plan) {
    for (int j = SL_MAX_LEVELS - 1; j > 0; j--)
        clock->ages[j] = clock->ages[j - 1] + plan.step;
    clock->levels += !timing->scheme->stages && clock->levels < timing->scheme->order;
    clock->time = plan.arrival;
    clock->last_step = plan.step;
    clock->steps++;
}
