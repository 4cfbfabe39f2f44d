/* The paper's transport: evaluate at the foot of each quadrature point, and project by quadrature.
 * The integrand jumps inside the triangle, so this can amplify; overlap.c does not. */
#include "transport/transport.h"

typedef struct {
    sl_batch at;
    sl_entries entries;
} feet;

static bool locate_feet(const sl_transport *transport, int t, const sl_vec *paths, feet *found) {
    const sl_frame frame = sl_triangle_frame(transport->space->mesh, t);
    const sl_rule *rule = sl_transport_rule(transport, t);
    sl_vec from[SL_MAX_POINTS];
    found->at.count = rule->count;
    for (int q = 0; q < rule->count; q++) {
        from[q] = sl_frame_offset(frame, sl_rule_point(rule, q));
        const sl_vec to = paths ? sl_add(from[q], paths[(ptrdiff_t)t * rule->count + q]) : from[q];
        found->at.x[q] = to.x;
        found->at.y[q] = to.y;
    }
    return sl_walk_batch(&transport->walker, t, from, &(sl_cursor){t, {0, 0}}, &found->at,
                         &found->entries);
}

bool sl_transport_sample(sl_transport *transport, const sl_sampler *sampler, const sl_vec *paths,
                         sl_vec *values) {
    const sl_space *space = transport->space;
    const int count = transport->rule.count;
    if (!sl_transport_take_sampler(transport, sampler))
        return false;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        feet found;
        double sampled[SL_MAX_POINTS][SL_SAMPLED];
        if (sl_transport_skips(transport, t) || !locate_feet(transport, t, paths, &found)) {
            sl_transport_lose(transport, t);
            continue;
        }
        space->kernels->evaluate(sampler->degree, transport->monomials, &found.at, sampled);
        for (int q = 0; q < count; q++)
            values[(ptrdiff_t)t * count + q] = (sl_vec){sampled[q][0], sampled[q][1]};
    }
    return sl_transport_conclude(transport);
}

/* The sampler holds `count` of the cargo's fields, from `first` on. */
static void project(const sl_transport *transport, const sl_cargo *cargo, int first, int count,
                    int t, const feet *found) {
    const sl_space *space = transport->space;
    double sampled[SL_MAX_POINTS][SL_SAMPLED], values[SL_SAMPLED][SL_MAX_POINTS],
        projections[SL_SAMPLED * SL_MAX_BASIS];
    space->kernels->evaluate(space->degree, transport->monomials, &found->at, sampled);
    for (int i = 0; i < found->entries.count; i++) {
        const int q = found->entries.point[i];
        double all[SL_MAX_CARRIED] = {0};
        for (int f = 0; f < count; f++)
            all[first + f] = sampled[q][f];
        sl_cargo_enter(cargo, space, &transport->walker,
                       (sl_location){t, sl_rule_point(sl_transport_rule(transport, t), q)},
                       &found->entries.foot[i], all);
        for (int f = 0; f < count; f++)
            sampled[q][f] = all[first + f];
    }
    for (int q = 0; q < transport->rule.count; q++)
        for (int f = 0; f < SL_SAMPLED; f++)
            values[f][q] = sampled[q][f];
    /* One tile of four rows is faster than those of two and one. */
    space->kernels->multiply(sl_transport_fit(transport, t), count == 3 ? SL_SAMPLED : count,
                             values[0], SL_MAX_POINTS, projections);
    sl_cargo_deliver(cargo, space, t, false,
                     (sl_projections){first, count, space->stride, projections});
}

bool sl_carry_by_gauss(sl_transport *transport, const sl_vec *paths, const sl_cargo *cargo) {
    for (int first = 0, count = 0; first < cargo->count; first += count) {
        count = cargo->count - first < SL_SAMPLED ? cargo->count - first : SL_SAMPLED;
        if (cargo->inflow && cargo->inflow->has_square &&
            (first + count) % cargo->inflow->unknowns == 1)
            count--; /* u and v enter together */
        sl_sampler_load(&transport->sampler, count, cargo->from + first);
        if (!sl_transport_take_sampler(transport, &transport->sampler))
            return false;
#pragma omp parallel for
        for (int t = 0; t < transport->space->triangles; t++) {
            feet found;
            if (!sl_transport_skips(transport, t) && locate_feet(transport, t, paths, &found))
                project(transport, cargo, first, count, t, &found);
            else
                sl_transport_lose(transport, t);
        }
        if (!sl_transport_conclude(transport))
            return false;
    }
    return true;
}
