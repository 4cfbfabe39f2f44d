#include "element/quadrature.h"

#include "element/basis.h"
#include "mesh/refine.h"

static const struct {
    int degree, size;
    double weight, a, b;
} orbits[] = {
#include "element/rules.inc"
};

enum { ORBITS = sizeof orbits / sizeof *orbits };

/* Adds the rule's points on the part of the reference triangle that `part` spans. */
static void add_points(int degree, sl_frame part, sl_rule *rule) {
    int first = 0;
    while (first + 1 < ORBITS && orbits[first].degree < degree)
        first++;
    for (int o = first; o < ORBITS && orbits[o].degree == orbits[first].degree; o++) {
        const double l[3] = {orbits[o].a, orbits[o].b, 1 - orbits[o].a - orbits[o].b};
        for (int k = 0; k < orbits[o].size; k++) {
            sl_vec point = sl_add(
                part.origin, sl_frame_offset(part, (sl_vec){l[k % 3], l[(k + 1 + k / 3) % 3]}));
            rule->xi[rule->count] = point.x;
            rule->eta[rule->count] = point.y;
            rule->weight[rule->count++] = orbits[o].weight * sl_cross(part.e1, part.e2);
        }
    }
}

static void compose(int degree, int cuts, sl_rule *rule) {
    *rule = (sl_rule){0};
    for (int cell = 0; cell < cuts * cuts; cell++)
        add_points(degree, sl_lattice_frame(cuts, cell), rule);
}

void sl_rule_exact(int degree, sl_rule *rule) {
    compose(degree, 1, rule);
}

void sl_rule_dense(int p, sl_rule *rule) {
    for (int degree = 2 * p; degree <= SL_HIGHEST_RULE; degree++) {
        compose(degree, 1, rule);
        if (rule->count >= (p + 2) * (p + 2))
            return;
    }
    compose(2 * p, 2, rule);
}

void sl_rule_fine(int p, sl_rule *rule) {
    compose(p < 3 ? 8 : 2 * p + 2, 2, rule);
}

sl_line_rule sl_gauss_legendre(int count) {
    sl_line_rule rule = {.count = count};
    const double n = count, ratio = sqrt((2 * n + 1) / (2 * n - 1));
    for (int i = 0; i < count; i++) {
        double x = -cos(M_PI * (i + 0.75) / (n + 0.5)), slope = 1, values[SL_MAX_LINE_POINTS + 1];
        for (int iteration = 0; iteration < 8; iteration++) { /* Newton's method on [-1, 1] */
            sl_legendre_values(count, (x + 1) / 2, values);
            slope = n * (x * values[count] - ratio * values[count - 1]) / (x * x - 1);
            x -= values[count] / slope;
        }
        rule.point[i] = (x + 1) / 2;
        rule.weight[i] = (2 * n + 1) / ((1 - x * x) * slope * slope);
    }
    return rule;
}
