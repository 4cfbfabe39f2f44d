#include "control/ledger.h"

#include "base/small_system.h"
#include "control/constants.h"

#include <string.h>

/* What the step adds to the means' errors, with its sign: the next difference over k + 1. That is
 * known once the order has held for a step. */
static void local_errors(sl_ledger *ledger, const sl_reading *reading, double *local) {
    const int k = reading->order;
    const double power = pow(reading->step, k);
    for (int u = 0; u < reading->count; u++)
        for (int d = 0, f = reading->unknowns[u].field; d < reading->unknowns[u].components; d++) {
            const double difference = sl_component(reading->unknowns[u].mean_difference, d);
            local[f + d] = ledger->order != k
                               ? 0
                               : (difference - power * ledger->derivatives[f + d]) *
                                     reading->weights.implicit / (reading->step * (k + 1));
            ledger->derivatives[f + d] = difference / power;
        }
    ledger->order = k;
}

static void advance_means(sl_ledger *ledger, const sl_reading *reading) {
    const int n = reading->fields;
    const double a = reading->weights.implicit;
    double matrix[SL_MAX_FIELDS * SL_MAX_FIELDS], e[SL_MAX_FIELDS] = {0};
    local_errors(ledger, reading, e);
    for (int i = 0; i < n * n; i++)
        matrix[i] = reading->slopes ? -a * reading->slopes[i] : 0;
    for (int u = 0; u < reading->count; u++)
        for (int d = 0, f = reading->unknowns[u].field; d < reading->unknowns[u].components; d++)
            matrix[(f + d) * (n + 1)] += 1 + a * reading->unknowns[u].fading[SL_MEAN];
    for (int j = 0; j < reading->order; j++)
        for (int f = 0; f < n; f++)
            e[f] += reading->weights.past[j] * ledger->means[j][f];
    memmove(ledger->means[1], ledger->means[0], (SL_MAX_LEVELS - 1) * sizeof *ledger->means);
    if (sl_small_solve(n, matrix, e) != 0)
        memcpy(ledger->means[0], e, sizeof e);
}

static void record(sl_error_record *r, sl_estimate now, double step, double time) {
    const double size = sl_min(1, now.size), added = size * step;
    r->last = size;
    r->integral += added;
    if (added > r->most)
        *r = (sl_error_record){size, r->integral, added, time, now.unknown, now.triangle};
}

void sl_ledger_enter(sl_ledger *ledger, const sl_reading *reading, const sl_gauge *gauges,
                     const sl_estimates *estimates, double time, sl_estimate beside) {
    const bool has_signs = reading->weights.implicit > 0;
    sl_estimate in_time = beside, in_space = estimates->space;
    if (has_signs)
        advance_means(ledger, reading);
    for (int u = 0; u < reading->count; u++) {
        const sl_unknown_reading *now = &reading->unknowns[u];
        const double *added = estimates->added[u], kept = estimates->kept[u][SL_REST];
        const double *e = ledger->means[0] + now->field, scale = sl_space_scale(now, &gauges[u]),
                     mean = hypot(e[0], now->components == 2 ? e[1] : 0) / gauges[u].scale[SL_MEAN],
                     crossed = scale > 0 ? now->crossed / scale : 0;
        ledger->rests[u] =
            kept * (ledger->rests[u] + added[SL_REST] + (has_signs ? 0 : added[SL_MEAN]));
        ledger->losses[u] = kept * (ledger->losses[u] + SL_UPWIND_LOSS * crossed * crossed);
        if (ledger->rests[u] > in_time.size)
            in_time = (sl_estimate){ledger->rests[u], u, now->time_triangle};
        if (mean > in_time.size)
            in_time = (sl_estimate){mean, u, -1};
        ledger->flattened[u] *= kept;
        if (ledger->losses[u] + ledger->altered[u] > in_space.size)
            in_space =
                (sl_estimate){ledger->losses[u] + ledger->altered[u], u, now->space_triangle};
    }
    record(&ledger->time, in_time, reading->step, time);
    record(&ledger->space, in_space, reading->step, time);
}

void sl_ledger_alter(sl_ledger *ledger, int u, double scale, double size, double lasting) {
    if (!(scale > 0))
        return;
    ledger->flattened[u] += lasting / scale;
    ledger->altered[u] = sl_max(size / scale, ledger->flattened[u]);
    ledger->most_altered[u] = sl_max(ledger->most_altered[u], ledger->altered[u]);
}

void sl_ledger_restart(sl_ledger *ledger) {
    ledger->order = 0;
}

double sl_ledger_total(const sl_error_record *record, double duration) {
    return sl_max(record->last, duration > 0 ? record->integral / duration : 0);
}
