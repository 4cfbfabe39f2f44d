/* Semi-Lagrangian transport (paper, section 3.5), for all triangles at once.
 *
 * A set of paths is given by the displacement from each point of `rule` in each triangle to its
 * foot, as an array [triangle][point]. Every function returns false, with the triangle in
 * `lost`, if a path cannot be followed. On ranks they are also false, with `setback` set, if the
 * halo has to grow. */
#ifndef SL_TRANSPORT_TRANSPORT_H
#define SL_TRANSPORT_TRANSPORT_H

#include "space/curved.h"
#include "transport/cargo.h"
#include "transport/halo.h"
#include "transport/patches.h"
#include "transport/sampler.h"

/* The last follows no path, and is that of newton/upwind.h. */
typedef enum { SL_OVERLAP, SL_GAUSS, SL_UPWIND } sl_transport_method;

/* Where the boundary's velocity jumps, as at the end of a lid. Within the distance that the jump
 * covers in a step the gradient is too large for feet to be unique, however small the step. */
typedef struct {
    sl_vec point;
    double jump;
    int side; /* the place in the whole boundary of the one that ends there */
} sl_singularity;

typedef struct sl_unclipped sl_unclipped;

typedef struct {
    const sl_space *space;
    sl_transport_method method;
    sl_halo halo;
    sl_walker walker;
    sl_sampler sampler;
    sl_rule rule;
    size_t points;            /* in the whole mesh */
    sl_matrix from_points;    /* to a field (gauss), or to a displacement polynomial (overlap) */
    const sl_bent_rule *bent; /* [curved cell] in place of those two */
    const sl_patch_rules *patch_rules;
    sl_unclipped *unclipped;
    double tolerance; /* at 0 no work is saved */
    int unit_count;   /* of the fields in a level, if floats will do for them; or else 0 */
    double units[SL_MAX_FIELDS]; /* their sizes */
    double step, diffusivity;    /* the present one, and the least of what is carried */
    int singularity_count;
    sl_singularity *singularities; /* with room for each boundary side */
    int lost;                      /* afterwards, in the whole mesh */
    enum { SL_NO_SETBACK, SL_HALO_TOO_THIN, SL_HALO_TOO_LARGE } setback;
    const double *monomials; /* of the sampler in use, over the halo */
} sl_transport;

sl_transport *sl_transport_create(sl_pool *pool, const sl_space *space, sl_transport_method method,
                                  sl_error *error);

static inline const sl_rule *sl_transport_rule(const sl_transport *transport, int t) {
    return sl_cell_of(transport->space, t) ? &transport->bent[transport->space->cell_of[t]].rule
                                           : &transport->rule;
}

static inline const sl_matrix *sl_transport_fit(const sl_transport *transport, int t) {
    return sl_cell_of(transport->space, t)
               ? &transport->bent[transport->space->cell_of[t]].from_points
               : &transport->from_points;
}

/* y = a x + b y, on arrays of vectors at the points. With b = 0, y is not read. */
void sl_points_combine(const sl_transport *transport, double a, const sl_vec *x, double b,
                       sl_vec *y);

/* The sampler's first two fields at the feet; at the points themselves if there are no paths. */
bool sl_transport_sample(sl_transport *transport, const sl_sampler *sampler, const sl_vec *paths,
                         sl_vec *values);

bool sl_transport_carry(sl_transport *transport, const sl_vec *paths, const sl_cargo *cargo);

/* The paths with X = x - step u(X). They exist while step |grad u| < 1; beside a singularity the
 * nearest fit is taken. */
bool sl_transport_find_feet(sl_transport *transport, const double *velocity, double step,
                            sl_vec *paths);

/* False if the mean gradient of the velocity on a triangle makes paths cross within the step. */
bool sl_transport_check_step(sl_transport *transport, const double *velocity, double step);

/* Whether a corner of triangle t is within twice what a jump covers in this time. However
 * large the step, that stays a small part of the domain. */
bool sl_is_beside_singularity(const sl_transport *transport, double step, int t);

/* For the files of this folder. */
/* The bend is the largest distance of a true foot from the straight image of a triangle. It may be
 * this, plus the damping, times the source's size over (p+1)^2: beyond that a polynomial grows fast
 * outside its triangle. */
#define SL_BEND_PER_SIZE 0.7

/* Whether the short cuts are left out on triangle t. Their errors go with the jumps, and switch on
 * and off; round a singularity that would make the flow flicker. Under the closest tolerances they
 * are left out everywhere, so that a run can show what they cost. */
bool sl_transport_is_thorough(const sl_transport *transport, int t);
/* The square of one over the least height of triangle t. */
double sl_steepness(const sl_transport *transport, int t);
/* The errors of a rough rule act on the jumps alone, and so does diffusion. This is what that takes
 * from them in a step, kappa dt (p+1)^4 / height^2, as far as it can be relied on. */
double sl_damping_on(const sl_transport *transport, int t);
bool sl_carry_by_gauss(sl_transport *transport, const sl_vec *paths, const sl_cargo *cargo);
bool sl_carry_by_overlap(sl_transport *transport, const sl_vec *paths, const sl_cargo *cargo);
/* These begin and end a loop over the triangles. The second is false if any rank's has failed. */
bool sl_transport_take_sampler(sl_transport *transport, const sl_sampler *sampler);
bool sl_transport_conclude(sl_transport *transport);
void sl_transport_lose(sl_transport *transport, int t);
/* Whether a loop may skip triangle t, because one before it is lost already. */
bool sl_transport_skips(const sl_transport *transport, int t);

#endif
