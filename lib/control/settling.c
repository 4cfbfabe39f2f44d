#include "control/settling.h"

double sl_change_to_come(sl_settling *settling, const sl_reading *reading, const sl_gauge *gauges,
                         double time, double duration) {
    double most = 0;
    for (int u = 0; u < reading->count; u++) {
        const sl_unknown_reading *now = &reading->unknowns[u];
        const double rate = sl_max(0, now->change - now->noise) / reading->step;
        sl_settling *s = &settling[u];
        if (rate > s->mark)
            *s = (sl_settling){rate, time, 0};
        else if (M_E * rate < s->mark)
            *s = (sl_settling){rate, time, (time - s->since) / log(s->mark / rate)};
        /* A fast mode that is dying can hide the slow one of diffusion. */
        const double slow = now->fading[SL_REST] > 0 ? 1 / now->fading[SL_REST] : 0,
                     lasting = s->folding > 0 ? sl_max(sl_max(s->folding, time - s->since),
                                                       sl_min(slow, duration))
                                              : duration;
        most = sl_max(most, rate > 0 ? rate * lasting / sl_change_scale(now, &gauges[u]) : 0);
    }
    return most;
}
