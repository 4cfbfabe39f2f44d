#include "case/scheme.h"

#include <math.h>
#include <string.h>

/* The paper's R = 2 to full precision. GAMMA is the middle root of 6g^3 - 18g^2 + 9g - 1; the rest
 * follows from the conditions of third order, with the explicit a42 = 1/2. */
#define GAMMA 0.43586652150845899942
#define B2 (-(6 * GAMMA * GAMMA - 16 * GAMMA + 1) / 4)
#define B3 ((6 * GAMMA * GAMMA - 20 * GAMMA + 5) / 4)
#define A32 (-0.71981171300978560580)
#define A43 (-0.41699329835202014067)

#define DELTA (1 - M_SQRT1_2) /* the appendix's gamma for R = 1 */

const sl_scheme sl_schemes[SL_SCHEMES] = {
    /* Euler: the paper's R = 0. */
    {"r0", 1, 1, {{0}}, {{1}}, {1}, false},
    /* Pareschi and Russo's SSP2(3,3,2), which gives the paper's results for R = 1. */
    {"r1",
     2,
     3,
     {{0}, {0.5}, {0.5, 0.5}},
     {{0.25}, {0, 0.25}, {1.0 / 3, 1.0 / 3, 1.0 / 3}},
     {1.0 / 3, 1.0 / 3, 1.0 / 3},
     false},
    /* Boscarino, Filbet and Russo's stiffly accurate scheme: the paper's R = 2. */
    {"r2",
     3,
     4,
     {{0}, {GAMMA}, {(1 + GAMMA) / 2 - A32, A32}, {0.5 - A43, 0.5, A43}},
     {{GAMMA}, {0, GAMMA}, {0, (1 - GAMMA) / 2, GAMMA}, {0, B2, B3, GAMMA}},
     {0, B2, B3, GAMMA},
     false},
    /* What the paper's appendix prints for R = 1. */
    {"r1-appendix",
     2,
     2,
     {{0}, {0.5 / DELTA}},
     {{DELTA}, {1 - DELTA, DELTA}},
     {1 - DELTA, DELTA},
     false},
    {.name = "bdf1", .order = 1},
    {.name = "bdf2", .order = 2},
    {.name = "bdf3", .order = 3},
    {.name = "bdf4", .order = 4},
    {.name = "bdf5", .order = 5},
    {.name = "auto", .order = SL_AUTO_ORDER, .chooses_order = true},
};

const sl_scheme *sl_scheme_named(const char *name) {
    for (int s = 0; s < SL_SCHEMES; s++)
        if (strcmp(sl_schemes[s].name, name) == 0)
            return &sl_schemes[s];
    return NULL;
}

/* Lagrange's polynomial of level j, at a time after the start of the step. */
static double lagrange(int levels, const double *ages, int j, double time) {
    double value = 1;
    for (int i = 0; i < levels; i++)
        if (i != j)
            value *= (time + ages[i]) / (ages[i] - ages[j]);
    return value;
}

sl_multistep_weights sl_multistep(int levels, const double *ages, double step) {
    sl_multistep_weights w = {0};
    double slope =
        0; /* at the end of the step, of the polynomial that is 1 there and 0 at the levels */
    for (int j = 0; j < levels; j++)
        slope += 1 / (step + ages[j]);
    w.implicit = 1 / slope;
    for (int j = 0; j < levels; j++) {
        const double end = w.end[j] = lagrange(levels, ages, j, step);
        const double inner = (1 - 1 / sqrt(5)) / 2 * step; /* of Lobatto's rule */
        w.mean[j] =
            (lagrange(levels, ages, j, 0) + end +
             5 * (lagrange(levels, ages, j, inner) + lagrange(levels, ages, j, step - inner))) /
            12;
        w.past[j] = w.implicit * end / (step + ages[j]);
    }
    return w;
}
