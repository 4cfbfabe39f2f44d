#include "time/clock.h"

#include "control/constants.h"

/* A multistep scheme starts at order 1, with a step so small that its error is of the scheme's own
 * order. The growing steps add up to two of the wanted ones, so the later ones fall on its grid. */
static double first_step(double wanted, int order, sl_rates rates) {
    const double resolution =
        sl_max(1e-3, sl_min(1, wanted * sl_max(rates.deformation, rates.buoyancy)));
    const double share = pow(resolution, (order - 2) / 2.0) / 4;
    return wanted / (pow(SL_MOST_GROWTH, ceil(log(1 + 1 / share) / log(SL_MOST_GROWTH))) - 1);
}

static double next_snapshot(const sl_timing *timing, double time) {
    if (timing->every == 0)
        return timing->end;
    const double passed = time / timing->every,
                 next = (floor(passed + 1e-9 + 1e-15 * fabs(passed)) + 1) * timing->every;
    return next < timing->end - 1e-6 * timing->every ? next : timing->end;
}

/* Equal steps up to the stop, and to the last bit the same as before if they can be. */
static double even_step(const sl_clock *clock, double wanted, double step, double left,
                        bool *arrives) {
    const double count = sl_max(1, ceil(left / step - 1e-6));
    *arrives = count == 1;
    step = left / count;
    return fabs(step - wanted) < 1e-9 * step             ? wanted
           : fabs(step - clock->last_step) < 1e-9 * step ? clock->last_step
                                                         : step;
}

sl_step_plan sl_clock_plan(const sl_clock *clock, const sl_timing *timing, sl_rates rates,
                           double wanted, double jump) {
    const bool multistep = timing->scheme->stages == 0 && timing->scheme->order > 1;
    const double snapshot = next_snapshot(timing, clock->time),
                 near = SL_INSTANT * sl_max(fabs(snapshot), fabs(clock->start));
    const bool to_jump = jump < snapshot + near, to_snapshot = !(jump < snapshot - near);
    const double stop = to_snapshot ? snapshot : jump, left = stop - clock->time;
    double step = wanted;
    bool arrives = false;
    if (multistep && clock->steps == 0 && sl_step_is_fixed(timing))
        step = first_step(step, timing->scheme->order, rates);
    else if (clock->levels > 1)
        step = sl_min(step, SL_MOST_GROWTH * clock->last_step);
    if (step == wanted || left <= 3 * step)
        step = even_step(clock, wanted, step, left, &arrives);
    const double arrival = arrives ? stop : clock->time + step;
    return (sl_step_plan){.step = step,
                          .arrival = arrival,
                          .data_time = arrives && to_jump ? sl_min(jump, stop) : arrival,
                          .reaches_snapshot = arrives && to_snapshot,
                          .reaches_jump = arrives && to_jump};
}

double sl_clock_longest_step(const sl_clock *clock) {
    double longest = 0;
    for (int j = 1; j < clock->levels; j++)
        longest = sl_max(longest, clock->ages[j] - clock->ages[j - 1]);
    return longest;
}

void sl_clock_advance(sl_clock *clock, const sl_timing *timing, sl_step_plan plan) {
    for (int j = SL_MAX_LEVELS - 1; j > 0; j--)
        clock->ages[j] = clock->ages[j - 1] + plan.step;
    clock->levels += !timing->scheme->stages && clock->levels < timing->scheme->order;
    clock->time = plan.arrival;
    clock->last_step = plan.step;
    clock->steps++;
}
