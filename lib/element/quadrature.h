/* Quadrature. Weights sum to 1, so a rule gives a mean. Every rule on the triangle is fully
 * symmetric, and so no result depends on how a triangle's corners are numbered. */
#ifndef SL_ELEMENT_QUADRATURE_H
#define SL_ELEMENT_QUADRATURE_H

#include "base/vector.h"

enum { SL_MAX_POINTS = 272, SL_MAX_LINE_POINTS = 12, SL_HIGHEST_RULE = 18 };

typedef struct {
    int count;
    double xi[SL_MAX_POINTS], eta[SL_MAX_POINTS], weight[SL_MAX_POINTS];
} sl_rule;

static inline sl_vec sl_rule_point(const sl_rule *rule, int q) {
    return (sl_vec){rule->xi[q], rule->eta[q]};
}

/* The smallest rule that is exact to this degree, at most SL_HIGHEST_RULE. */
void sl_rule_exact(int degree, sl_rule *rule);
/* For projecting rough data onto degree p: exact to 2p, with at least (p+2)^2 points. */
void sl_rule_dense(int p, sl_rule *rule);
/* For measuring errors at degree p: a rule of degree 2p+2 or more on each quarter. */
void sl_rule_fine(int p, sl_rule *rule);

typedef struct {
    int count;
    double point[SL_MAX_LINE_POINTS], weight[SL_MAX_LINE_POINTS];
} sl_line_rule;

/* Gauss-Legendre on [0, 1]. */
sl_line_rule sl_gauss_legendre(int count);

#endif
