#include "transport/transport.h"

#include "space/field.h"
#include "transport/unclipped.h"

#define MOST_DAMPING 2.5 /* beyond that the modes that remain are smoother than the jumps */

sl_transport *sl_transport_create(sl_pool *pool, const sl_space *space, sl_transport_method method,
                                  sl_error *error) {
    sl_transport *transport = sl_new(pool, sl_transport, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    const int degree = method == SL_GAUSS ? space->degree : sl_displacement_degree(space->degree);
    *transport = (sl_transport){
        .space = space, .method = method, .rule = space->reference->rule, .lost = -1};
    if (method == SL_OVERLAP) {
        sl_rule_exact(2 * degree, &transport->rule);
        transport->patch_rules = sl_patch_rules_create(pool, space->degree);
        transport->unclipped = sl_unclipped_create(pool, space);
    }
    transport->bent = sl_bent_rules_create(pool, space, &transport->rule, degree);
    transport->points = (size_t)space->triangles * (size_t)transport->rule.count;
    transport->from_points = sl_matrix_from_points(pool, degree, &transport->rule);
    transport->singularities = sl_new(pool, sl_singularity, space->whole->boundary_count);
    transport->sampler = sl_sampler_create(pool, space, space->degree);
    return sl_halo_create(pool, space, &transport->halo, &transport->walker, error) ? transport
                                                                                    : NULL;
}

void sl_points_combine(const sl_transport *transport, double a, const sl_vec *x, double b,
                       sl_vec *y) {
#pragma omp parallel for
    for (size_t i = 0; i < transport->points; i++)
        y[i] = b == 0 ? sl_scale(a, x[i]) : sl_step(sl_scale(a, x[i]), b, y[i]);
}

bool sl_transport_carry(sl_transport *transport, const sl_vec *paths, const sl_cargo *cargo) {
    return transport->method == SL_GAUSS ? sl_carry_by_gauss(transport, paths, cargo)
                                         : sl_carry_by_overlap(transport, paths, cargo);
}

double sl_steepness(const sl_transport *transport, int t) {
    const sl_inverse inverse = transport->walker.inverse[t];
    const sl_vec third = sl_add(inverse.xi, inverse.eta);
    return sl_max(sl_max(sl_dot(inverse.xi, inverse.xi), sl_dot(inverse.eta, inverse.eta)),
                  sl_dot(third, third));
}

double sl_damping_on(const sl_transport *transport, int t) {
    const double square = transport->space->modes * transport->space->modes;
    return sl_min(MOST_DAMPING, transport->step * transport->diffusivity * square * square *
                                    sl_steepness(transport, t));
}

bool sl_transport_take_sampler(sl_transport *transport, const sl_sampler *sampler) {
    const double *own = sampler->monomials;
    transport->lost = -1;
    if (!sl_halo_extend(&transport->halo, SL_SAMPLED * sl_basis_count(sampler->degree), 1, &own,
                        &transport->monomials))
        transport->setback = SL_HALO_TOO_LARGE;
    return transport->setback == SL_NO_SETBACK;
}

bool sl_transport_conclude(sl_transport *transport) {
    const sl_space *space = transport->space;
    double worst[] = {transport->lost < 0 ? -HUGE_VAL : -(space->first + transport->lost),
                      *transport->walker.fell_short};
    if (space->ranks)
        space->ranks->reduce(SL_MOST, 2, worst);
    transport->lost = isinf(worst[0]) ? -1 : -(int)worst[0];
    if (worst[1] > 0)
        transport->setback = SL_HALO_TOO_THIN;
    return transport->lost < 0 && transport->setback == SL_NO_SETBACK;
}

bool sl_transport_skips(const sl_transport *transport, int t) {
    int lost;
#pragma omp atomic read
    lost = transport->lost;
    return (lost >= 0 && lost < t) || *transport->walker.fell_short;
}

void sl_transport_lose(sl_transport *transport, int t) {
#pragma omp critical
    if (!sl_transport_skips(transport, t)) {
#pragma omp atomic write
        transport->lost = t;
    }
}
