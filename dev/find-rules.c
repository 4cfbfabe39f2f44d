/* Prints lib/element/rules.inc: fully symmetric quadrature rules on the triangle, with positive
 * weights and interior points. Each is the solution of its moment equations, found by
 * Levenberg-Marquardt from seeded random starts. The counts of orbits are those of Witherden and
 * Vincent, Comput. Math. Appl. 69 (2015). */
#include "element/basis.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ORBITS = 20, UNKNOWNS = 3 * MOST_ORBITS, MOMENTS = 19 * 20 / 2 };

typedef struct {
    int degree, centre, threes, sixes;
} shape;

static int orbit_count(shape s) {
    return s.centre + s.threes + s.sixes;
}

static int orbit_size(shape s, int orbit) {
    return orbit < s.centre ? 1 : orbit < s.centre + s.threes ? 3 : 6;
}

/* An orbit has a weight and two barycentric coordinates, of which the smaller orbits use fewer. */
static sl_vec orbit_point(int size, const double *x) {
    return size == 1 ? (sl_vec){1.0 / 3, 1.0 / 3} : (sl_vec){x[1], size == 3 ? x[1] : x[2]};
}

static void add_moments(int degree, int size, const double *x, double factor, double *moments) {
    sl_vec p = orbit_point(size, x);
    double l[3] = {p.x, p.y, 1 - p.x - p.y}, values[MOMENTS];
    for (int k = 0; k < size; k++) {
        sl_basis_values(degree, (sl_vec){l[k % 3], l[(k + 1 + k / 3) % 3]}, values);
        for (int m = 0; m < sl_basis_count(degree); m++)
            moments[m] += factor * x[0] * values[m];
    }
}

static double misfit(shape s, const double *x, double *residual) {
    memset(residual, 0, MOMENTS * sizeof *residual);
    residual[0] = -1;
    for (int o = 0; o < orbit_count(s); o++)
        add_moments(s.degree, orbit_size(s, o), x + 3 * o, 1, residual);
    double sum = 0;
    for (int m = 0; m < MOMENTS; m++)
        sum += residual[m] * residual[m];
    return sum;
}

static void differentiate(shape s, const double *x, double jacobian[UNKNOWNS][MOMENTS]) {
    const double h = 1e-6;
    memset(jacobian, 0, UNKNOWNS * sizeof *jacobian);
    for (int i = 0; i < 3 * orbit_count(s); i++)
        for (int sign = -1; sign <= 1; sign += 2) {
            double moved[3];
            memcpy(moved, x + i - i % 3, sizeof moved);
            moved[i % 3] += sign * h;
            add_moments(s.degree, orbit_size(s, i / 3), moved, sign / (2 * h), jacobian[i]);
        }
}

static void damped_step(int n, double jacobian[UNKNOWNS][MOMENTS], const double *residual,
                        double damping, double *x) {
    double a[UNKNOWNS][UNKNOWNS + 1] = {{0}};
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= n; j++)
            for (int m = 0; m < MOMENTS; m++)
                a[i][j] += jacobian[i][m] * (j < n ? jacobian[j][m] : residual[m]);
        a[i][i] += damping * (a[i][i] + 1e-2);
    }
    for (int i = 0; i < n; i++)
        for (int k = 0; k < n; k++)
            for (int j = n; k != i && j >= i; j--)
                a[k][j] -= a[k][i] / a[i][i] * a[i][j];
    for (int i = 0; i < n; i++)
        x[i] -= a[i][n] / a[i][i];
}

static bool admissible(shape s, const double *x) {
    for (int o = 0; o < orbit_count(s); o++) {
        sl_vec p = orbit_point(orbit_size(s, o), x + 3 * o);
        if (!(x[3 * o] > 0 && p.x > 0 && p.y > 0 && p.x + p.y < 1))
            return false;
    }
    return true;
}

static bool converge(shape s, double *x) {
    double jacobian[UNKNOWNS][MOMENTS], residual[MOMENTS], trial[UNKNOWNS], trial_residual[MOMENTS];
    double damping = 1, best = misfit(s, x, residual);
    differentiate(s, x, jacobian);
    for (int i = 0; i < 250 && damping < 1e4; i++) {
        memcpy(trial, x, sizeof trial);
        damped_step(3 * orbit_count(s), jacobian, residual, damping, trial);
        if (!(misfit(s, trial, trial_residual) < best)) {
            damping *= 4;
            continue;
        }
        memcpy(x, trial, sizeof trial);
        best = misfit(s, x, residual);
        differentiate(s, x, jacobian);
        damping = fmax(damping / 3, 1e-12);
    }
    return best < 1e-28 && admissible(s, x);
}

static void guess(shape s, int orbit, double *x) {
    double a = pow(drand48(), 2), b = pow(drand48(), 1.5), c = drand48();
    x[0] = 1.0 / (s.centre + 3 * s.threes + 6 * s.sixes);
    x[1] = orbit_size(s, orbit) == 3 ? 0.25 - 0.24 * cos(M_PI * c) : 0.01 + 0.2 * a;
    x[2] = x[1] + (0.1 + 0.8 * b) * (1 - 3 * x[1]) / 2;
}

/* Keeps the best rule so far, and throws two of its orbits anew. */
static void search(shape s, double *x) {
    double kept[UNKNOWNS] = {0}, residual[MOMENTS], least = INFINITY;
    do {
        memcpy(x, kept, sizeof kept);
        for (int o = 0; o < orbit_count(s); o++)
            if (isinf(least) || drand48() * orbit_count(s) < 2)
                guess(s, o, x + 3 * o);
        if (converge(s, x))
            return;
        double reached = misfit(s, x, residual);
        least *= 1.1;
        if (admissible(s, x) && reached < least) {
            least = reached;
            memcpy(kept, x, sizeof kept);
        }
    } while (true);
}

int main(void) {
    static const shape shapes[] = {{1, 1, 0, 0},  {2, 0, 1, 0},  {4, 0, 2, 0},  {6, 0, 2, 1},
                                   {8, 1, 3, 1},  {10, 1, 2, 3}, {12, 0, 5, 3}, {13, 1, 4, 4},
                                   {14, 0, 6, 4}, {16, 1, 4, 7}, {18, 1, 6, 8}};
    puts("/* Made by dev/find-rules.c. Degree, points in the orbit, weight, two coordinates. */");
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        double x[UNKNOWNS];
        srand48(1);
        search(shapes[i], x);
        for (int o = 0; o < orbit_count(shapes[i]); o++) {
            int size = orbit_size(shapes[i], o);
            sl_vec p = orbit_point(size, x + 3 * o);
            printf("{%d, %d, %.17g, %.17g, %.17g},\n", shapes[i].degree, size, x[3 * o], p.x, p.y);
        }
        fflush(stdout);
    }
    return 0;
}
