#include "support.h"

static void check_exact(const sl_rule *rule, int degree) {
    for (int i = 0; i <= degree; i++)
        for (int j = 0; i + j <= degree; j++) {
            double mean = 0;
            for (int q = 0; q < rule->count; q++)
                mean += rule->weight[q] * pow(rule->xi[q], i) * pow(rule->eta[q], j);
            assert_near(mean / (2 * tgamma(i + 1) * tgamma(j + 1) / tgamma(i + j + 3)), 1, 1e-13);
        }
    for (int q = 0; q < rule->count; q++)
        assert_true(rule->weight[q] > 0 && rule->xi[q] > 0 && rule->eta[q] > 0 &&
                    rule->xi[q] + rule->eta[q] < 1);
}

TEST(rules_are_exact_positive_and_inside) {
    sl_rule rule;
    for (int degree = 0; degree <= 18; degree++) {
        sl_rule_exact(degree, &rule);
        check_exact(&rule, degree);
    }
    for (int p = 0; p <= SL_MAX_DEGREE; p++) {
        sl_rule_dense(p, &rule);
        check_exact(&rule, 2 * p);
        assert_true(rule.count >= (p + 2) * (p + 2));
        sl_rule_fine(p, &rule);
        check_exact(&rule, 2 * p + 2);
    }
}

TEST(gauss_legendre_is_exact) {
    for (int n = 1; n <= SL_MAX_LINE_POINTS; n++) {
        const sl_line_rule rule = sl_gauss_legendre(n);
        double mean = 0;
        for (int q = 0; q < n; q++)
            mean += rule.weight[q] * pow(rule.point[q], 2 * n - 1);
        assert_near(mean, 0.5 / n, 1e-15);
    }
}

TEST(the_basis_is_orthonormal) {
    sl_rule rule;
    sl_rule_exact(2 * SL_MAX_DEGREE, &rule);
    const sl_matrix to = sl_matrix_to_points(&pool, SL_MAX_DEGREE, &rule),
                    from = sl_matrix_from_points(&pool, SL_MAX_DEGREE, &rule);
    for (int n = 0; n < to.rows; n++) {
        double row[SL_MAX_BASIS];
        sl_kernels_plain.multiply(&from, 1, sl_matrix_at(&to, n, 0), 0, row);
        for (int m = 0; m < to.rows; m++)
            assert_near(row[m], m == n, 1e-13);
    }
}

MAIN(ENTRY(rules_are_exact_positive_and_inside), ENTRY(gauss_legendre_is_exact),
     ENTRY(the_basis_is_orthonormal))
