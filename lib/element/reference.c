#include "element/reference.h"

#include "base/limits.h"
#include "element/basis.h"

bool sl_reference_allocate(sl_pool *pool, int degree, sl_reference *reference, sl_error *error) {
    const int count = sl_basis_count(degree), modes = degree + 1;
    *reference = (sl_reference){
        .degree = degree,
        .count = count,
        .modes = modes,
        .gradient = sl_new(pool, double, 2 * count * count),
        .divergence = sl_new(pool, double, 2 * count * count),
        .trace = sl_new(pool, double, 3 * count * modes),
        .lift = sl_new(pool, double, 3 * modes * count),
        .dual_mass = sl_new(pool, double, modes),
    };
    return sl_pool_ok(pool, error);
}

static int degree_of(int n) {
    int degree = 0;
    while (sl_basis_count(degree) <= n)
        degree++;
    return degree;
}

/* Entries that the degrees make zero are left exactly so. */
static void integrate_gradient(sl_reference *r) {
    sl_rule rule;
    sl_rule_exact(2 * r->degree, &rule);
    for (int q = 0; q < rule.count; q++) {
        double values[SL_MAX_BASIS];
        sl_vec gradients[SL_MAX_BASIS];
        sl_basis_values(r->degree, sl_rule_point(&rule, q), values);
        sl_basis_gradients(r->degree, sl_rule_point(&rule, q), gradients);
        for (int d = 0; d < 2; d++)
            for (int n = 0; n < r->count; n++)
                for (int m = 0; m < sl_basis_count(degree_of(n) - 1); m++) {
                    double term = rule.weight[q] * sl_component(gradients[n], d) * values[m];
                    r->gradient[(d * r->count + n) * r->count + m] += term;
                    r->divergence[(d * r->count + m) * r->count + n] -= term;
                }
    }
}

static void integrate_trace(sl_reference *r, int side) {
    sl_line_rule rule = sl_gauss_legendre(r->modes);
    for (int q = 0; q < rule.count; q++) {
        double values[SL_MAX_BASIS], legendre[SL_MAX_DEGREE + 1];
        sl_basis_values(r->degree, sl_reference_side_point(side, rule.point[q]), values);
        sl_legendre_values(r->degree, rule.point[q], legendre);
        for (int n = 0; n < r->count; n++)
            for (int k = 0; k <= degree_of(n); k++) {
                double term = rule.weight[q] * values[n] * legendre[k];
                r->trace[(side * r->count + n) * r->modes + k] += term;
                r->lift[(side * r->modes + k) * r->count + n] +=
                    term * r->dual_mass[k] / 3; /* a third of the area */
            }
    }
}

bool sl_reference_create(sl_pool *pool, int degree, sl_reference *reference, sl_error *error) {
    if (!sl_reference_allocate(pool, degree, reference, error))
        return false;
    for (int k = 0; k <= degree; k++)
        reference->dual_mass[k] = 2.0 / ((degree + 1) * (degree + 2) - k * (k + 1));
    integrate_gradient(reference);
    for (int side = 0; side < 3; side++)
        integrate_trace(reference, side);
    sl_rule_dense(degree, &reference->rule);
    return true;
}
