/* Wall-clock time by phase. */
#ifndef SL_BASE_PROFILE_H
#define SL_BASE_PROFILE_H

#include "base/machine.h"

typedef enum {
    SL_SETUP,
    SL_FEET,
    SL_TRANSPORT,
    SL_DIFFUSION,
    SL_PRESSURE,
    SL_FORMULAS,
    SL_MONITOR,
    SL_OUTPUT,
    SL_NEWTON,
    SL_PHASES
} sl_phase;

typedef struct {
    double seconds[SL_PHASES], since;
    sl_phase phase;
} sl_profile;

static inline const char *sl_phase_name(int phase) {
    static const char *const names[SL_PHASES] = {"setup",     "feet",     "transport",
                                                 "diffusion", "pressure", "formulas",
                                                 "monitor",   "output",   "newton"};
    return names[phase];
}

/* Ends the present phase and starts another. */
static inline void sl_profile_enter(sl_profile *profile, sl_phase phase) {
    const double now = sl_wall_seconds();
    profile->seconds[profile->phase] += now - profile->since;
    profile->since = now;
    profile->phase = phase;
}

#endif
