#include "control/norm.h"

#include "control/constants.h"

static double size_of(const sl_unknown_reading *now) {
    return hypot(sl_norm(now->mean), now->spread);
}

static double ratio(double size, double scale) {
    return size > 0 && scale > 0 ? size / scale : 0;
}

void sl_gauges_start(const sl_reading *reading, sl_gauge *gauges) {
    for (int u = 0; u < reading->count; u++)
        gauges[u] =
            (sl_gauge){.first = reading->unknowns[u].mean, .origin = reading->unknowns[u].mean};
}

void sl_gauges_note_reach(const sl_reading *reading, sl_gauge *gauges) {
    for (int u = 0; u < reading->count; u++) {
        const sl_unknown_reading *now = &reading->unknowns[u];
        gauges[u].reach = sl_max(gauges[u].reach,
                                 hypot(now->differences[SL_MEAN][1], now->differences[SL_REST][1]));
    }
}

/* The rate at which the sources remove an error: their own slope, less what the other fields can
 * give back. The products have no unit, and are negative for a rotation. */
static double damping(const sl_reading *reading, int u) {
    const sl_unknown_reading *now = &reading->unknowns[u];
    const double *J = reading->slopes;
    const int n = reading->fields;
    double least = INFINITY;
    for (int i = now->field; J && i < now->field + now->components; i++) {
        double rate = -J[i * n + i], turning = 0;
        for (int j = 0; j < n; j++) {
            rate -= j == i ? 0 : sqrt(sl_max(0, J[i * n + j] * J[j * n + i]));
            turning += sqrt(fabs(J[i * n + j] * J[j * n + i]));
        }
        least = sl_min(least, fabs(rate) < SL_ROUNDING * turning ? 0 : rate);
    }
    return J ? least : 0;
}

/* left[part] is the share of it that the step leaves, if nothing feeds it. */
static void update_scales(const sl_unknown_reading *now, double accuracy, const double *left,
                          bool is_starting, sl_gauge *gauge) {
    gauge->origin = sl_mix(now->mean, gauge->origin, sl_max(left[SL_MEAN], SL_RECALL));
    const double sizes[] = {sl_norm(sl_sub(now->mean, gauge->origin)) / 2, now->spread};
    for (int part = 0; part < SL_PARTS; part++)
        gauge->sizes[part] =
            sl_max(sizes[part], sl_max(left[part], SL_RECALL) * gauge->sizes[part]);
    gauge->span =
        sl_max(gauge->span, sl_max(sl_norm(sl_sub(now->mean, gauge->first)) / 2, now->spread));
    gauge->reach = is_starting ? gauge->reach : 0;
    const double most = now->is_amount ? size_of(now) : INFINITY,
                 faint = SL_FAINT * (now->revives ? sl_min(gauge->span, most) : gauge->span),
                 least =
                     sl_max(sl_max(faint, now->revives ? sl_min(gauge->reach, most) : gauge->reach),
                            sl_max(sl_max(now->noise, SL_MESH_SHARE * gauge->roughness) / accuracy,
                                   SL_DRIVEN * now->driven));
    gauge->scale[SL_REST] = sl_max(least, sl_min(most, gauge->sizes[SL_REST]));
    gauge->scale[SL_MEAN] = sl_max(gauge->scale[SL_REST], now->is_amount ? sl_min(most, gauge->span)
                                                                         : gauge->sizes[SL_MEAN]);
}

/* Crossing the triangles jolts the fluid, and each step smooths the jumps. Neither is an error of
 * the step, so a share of the jumps is taken off. What is smooth stays: each difference of a motion
 * is omega dt times the one before, and the first two tell omega dt. */
static double error_of(const sl_unknown_reading *now, int part, double scale, int k) {
    const double *d = now->differences[part],
                 doubt = SL_MESH_SHARE * pow(SL_JOLT, k - 1) * now->jumps,
                 turn = k < 3 ? ratio(d[1], scale) : SL_SMOOTH * ratio(d[2], d[1] + doubt),
                 smooth = k == 1   ? 0
                          : k == 2 ? d[1] * turn
                                   : d[2] * pow(turn, k - 2);
    return ratio(sl_max(sl_min(d[k], smooth), d[k] - doubt), scale);
}

/* The errors of one part for each order, and its turn. */
typedef struct {
    double errors[SL_MAX_LEVELS + 1], turn, added;
} weight;

static weight weigh_part(const sl_reading *reading, int u, int part, double scale) {
    const sl_unknown_reading *now = &reading->unknowns[u];
    const double *differences = now->differences[part];
    const int k = reading->order;
    weight w = {.turn = ratio(differences[1], scale)};
    for (int order = 1; order <= reading->levels; order++)
        w.errors[order] = order < k && order > 1 ? ratio(differences[order], scale)
                                                 : error_of(now, part, scale, order);
    if (k > reading->levels) { /* the stages of an r scheme give the first difference alone */
        w.turn = sl_max(w.errors[1], reading->wind_turn);
        w.errors[k] = pow(w.turn, k) / k;
    }
    w.turn = sl_min(1, w.turn);
    w.added = sl_min(1, sl_max(w.turn, sqrt(ratio(differences[2], scale)))) * w.errors[k] / (k + 1);
    return w;
}

/* An error in the velocity moves the feet, and so whatever is not uniform. */
static void inherit(const weight *velocity, double share, weight *w) {
    for (int order = 1; order <= SL_MAX_LEVELS; order++)
        w->errors[order] = sl_max(w->errors[order], share * velocity->errors[order]);
    w->turn = sl_max(w->turn, share * velocity->turn);
    w->added = sl_max(w->added, share * velocity->added);
}

static void keep_worse(sl_estimate *worst, double size, int u, int triangle) {
    if (size > worst->size)
        *worst = (sl_estimate){size, u, triangle};
}

double sl_space_scale(const sl_unknown_reading *now, const sl_gauge *gauge) {
    return sl_max(sl_max(gauge->scale[SL_MEAN], gauge->span), SL_IDLE * now->forced);
}

double sl_change_scale(const sl_unknown_reading *now, const sl_gauge *gauge) {
    return sl_max(sl_max(now->components == 2 ? size_of(now) : now->spread, SL_FAINT * gauge->span),
                  SL_FAINT * SL_FAINT * sl_max(now->forced, SL_FAINT * size_of(now)));
}

double sl_wanted_error(const sl_gauge *gauge, int part, double accuracy) {
    return (part == SL_MEAN && gauge->amplifies ? SL_AMPLIFIED : 1) * accuracy /
           sl_max(1, gauge->turn[part] / SL_SHORT_TURN);
}

/* Enters one part's weight into the estimates and into its gauge. */
static void enter(const sl_reading *reading, int u, int part, double accuracy, weight w,
                  sl_gauge *gauge, sl_estimates *e) {
    const sl_unknown_reading *now = &reading->unknowns[u];
    const int k = reading->order;
    const double wanted = sl_wanted_error(gauge, part, accuracy),
                 aim = sl_max(wanted, SL_MESH_FLOOR * ratio(now->jumps, gauge->scale[SL_MEAN]));
    e->by_mesh = accuracy / aim * w.errors[k] > e->orders[k].size ? aim > wanted : e->by_mesh;
    for (int order = 1; order <= SL_MAX_LEVELS; order++)
        keep_worse(&e->orders[order], accuracy / aim * w.errors[order], u,
                   part == SL_MEAN ? -1 : now->time_triangle);
    e->added[u][part] = w.added;
    gauge->turn[part] += w.turn * sl_min(1, 2 * w.errors[k] / wanted);
}

sl_estimates sl_weigh(const sl_reading *reading, double accuracy, bool is_starting,
                      sl_gauge *gauges) {
    sl_estimates e = {0};
    weight velocity = {0};
    for (int k = 0; k <= SL_MAX_LEVELS; k++)
        e.orders[k].size = k == reading->order || (k && k <= reading->levels) ? 0 : INFINITY;
    for (int u = 0; u < reading->count; u++) {
        const sl_unknown_reading *now = &reading->unknowns[u];
        sl_gauge *gauge = &gauges[u];
        const sl_gauge before = *gauge;
        const double by_sources = damping(reading, u);
        double left[SL_PARTS];
        gauge->amplifies |= now->revives || by_sources < 0;
        for (int part = 0; part < SL_PARTS; part++)
            left[part] =
                exp(-reading->step * (now->fading[part] + (gauge->amplifies ? 0 : by_sources)));
        /* A fluid at rest is stirred by the mesh's errors, and the waves that this leaves are no
         * flow. */
        const bool is_idle = reading->at_fixed_points && size_of(now) < SL_IDLE * now->forced;
        gauge->roughness = is_idle ? sl_max(gauge->roughness, now->jumps) : 0;
        update_scales(now, accuracy, left, is_starting, gauge);
        keep_worse(&e.space, ratio(now->jumps, sl_space_scale(now, gauge)), u, now->space_triangle);
        gauge->change = ratio(now->change, sl_change_scale(now, gauge));
        e.change = sl_max(e.change, ratio(gauge->change, reading->step));
        for (int part = 0; reading->levels && part < SL_PARTS; part++) {
            const double scale = gauge->scale[part];
            weight w = weigh_part(reading, u, part, scale);
            e.turn = sl_max(e.turn, w.turn);
            e.flow_turn = sl_max(e.flow_turn, now->components == 2 ? w.errors[1] : 0);
            if (part == SL_REST && now->components == 2)
                velocity = w;
            else if (part == SL_REST)
                inherit(&velocity, ratio(now->spread, scale), &w);
            enter(reading, u, part, accuracy, w, gauge, &e);
            /* An error that fades with its scale stays the same share of it. A scale that grows
             * dilutes it, unless that is the growth of an instability. */
            const double shrinking = ratio(before.scale[part], scale),
                         lasting = sl_min(1, left[part] * sl_max(1, shrinking));
            gauge->turn[part] *= lasting;
            e.kept[u][part] = lasting * (gauge->amplifies ? 1 : sl_min(1, shrinking));
            /* The errors of what is only led turn with it, and cancel. */
            e.kept[u][part] *= now->is_led ? exp(-w.turn) : 1;
        }
    }
    return e;
}
