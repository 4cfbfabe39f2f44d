/* Diffusion where the coefficient varies or the mesh has solids, at single points. It is the
 * symmetric interior penalty method, with harmonic means (Ern, Stephansen and Zunino, IMA J. Numer.
 * Anal. 29, 2009). With G the gradient of a scalar, or grad v + grad v^T,
 *
 *   (grad phi, k G) + <phi, k* (s [q] - mean(G) n)> - <G(phi) n, k* [q]> / 2
 *
 * k* is the harmonic mean of the two sides' k. At a wall, [q] is what the fixed components lack,
 * and nothing is halved. In a solid, k is its capacity times its diffusivity. To all but the heat,
 * the face of a solid is a wall at rest that lets nothing through. */
#ifndef SL_PROBLEM_MATERIAL_H
#define SL_PROBLEM_MATERIAL_H

#include "mesh/locate.h"
#include "problem/boundary.h"

/* An unknown at a point, as one triangle has it. */
typedef struct {
    double value[2];
    sl_vec gradient[2];
} sl_hand;

/* Row d of G. */
static inline sl_vec sl_hand_stress(const sl_hand *hand, int components, int d) {
    return components == 1
               ? hand->gradient[0]
               : sl_add(hand->gradient[d], (sl_vec){sl_component(hand->gradient[0], d),
                                                    sl_component(hand->gradient[1], d)});
}

/* sqrt(G : G / 2) of a velocity. */
static inline double sl_shear_rate(const sl_vec *gradient) {
    const double slide = gradient[0].y + gradient[1].x;
    return sqrt(2 * (gradient[0].x * gradient[0].x + gradient[1].y * gradient[1].y) +
                slide * slide);
}

/* Whether an unknown exists in triangle t. */
static inline bool sl_lives_in(const sl_boundary *boundary, const sl_unknown *unknown, int t) {
    return !sl_solid_of(boundary, t) || unknown == boundary->spec->scalars;
}

static inline double sl_capacity_of(const sl_boundary *boundary, int t) {
    return sl_solid_of(boundary, t) ? sl_solid_of(boundary, t)->capacity : 1;
}

/* The formula of its diffusivity there, or NULL if that is the case's constant. */
static inline const sl_formula *sl_law_in(const sl_boundary *boundary, const sl_unknown *unknown,
                                          int t) {
    return sl_solid_of(boundary, t) ? sl_solid_of(boundary, t)->diffusivity : unknown->law;
}

/* Where a law is asked for a point of a side: just inside, so that it may jump there. */
sl_vec sl_just_inside(sl_vec reference);

/* How a side meets what is beyond it, for one unknown. */
typedef struct {
    int components;
    bool is_wall, is_open, slips;
    double fixed, friction, penalty; /* the first is 1 or 0 */
    const double *given[2];          /* Legendre's modes, or NULL for 0 */
    int degree;
} sl_contact;

/* False if nothing diffuses through the side, but for a flux that the case gives. */
bool sl_find_contact(const sl_boundary *boundary, const sl_unknown *unknown, int side,
                     sl_contact *contact);

/* Both are affine in the hands. */
typedef struct {
    double drive[2], jump[2]; /* the first, times k*, is the flux out */
} sl_passage;

/* At the place s of the side; with NAN, the wall's values count as 0. */
sl_passage sl_pass(const sl_contact *contact, double s, sl_vec normal, const sl_hand *own,
                   const sl_hand *other);

static inline double sl_harmonic_mean(double a, double b) {
    return a + b > 0 ? 2 * a * (b / (a + b)) : 0;
}

/* The rest is for measuring, and takes the fields of a state at the boundary's time. */

/* k, which is 0 where the unknown does not live. */
double sl_coefficient_at(const sl_boundary *boundary, const sl_unknown *unknown,
                         const double *fields, sl_location at);

/* What diffuses out through a side at its place s. On ranks, the fields must go on over the ghosts.
 */
sl_vec sl_diffusive_flux(const sl_boundary *boundary, const sl_unknown *unknown,
                         const double *fields, int side, double s);

/* The geometric mean of its diffusivity where it lives. Fails where that is negative or not finite.
 */
bool sl_typical_diffusivity(const sl_boundary *boundary, const sl_unknown *unknown,
                            const double *fields, double *typical, sl_error *error);

/* Says so of triangle t. */
bool sl_refuse_coefficient(const sl_boundary *boundary, const sl_unknown *unknown, int t,
                           sl_error *error);

#endif
