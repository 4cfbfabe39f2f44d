/* The inner loops. plain.c says what each computes; vector.h holds the tuned forms, which are
 * built for AVX2 and AVX-512 and chosen at run time.
 *
 * A field is an array [triangle][stride], stride being the count of basis functions padded with
 * zeros to a multiple of 8. Vector kernels may read, and in work arrays write, SL_SLACK doubles
 * past the end of what they are given. */
#ifndef SL_KERNEL_KERNEL_H
#define SL_KERNEL_KERNEL_H

#include "base/limits.h"
#include "element/quadrature.h"
#include "mesh/locate.h"

#include <stdint.h>

enum {
    SL_SLACK = 16,
    SL_SAMPLED = 4,                     /* fields that are evaluated at a point together */
    SL_MAX_CARRIED = 5 * SL_MAX_FIELDS, /* fields that are transported together */
    SL_MAX_PIECE_POINTS = 256,          /* that are integrated together */
};

typedef struct {
    int rows, columns; /* columns is a multiple of 8 */
    double *values;
} sl_matrix;

/* A processor foresees only a few arrays at once. This tells it of the place so many doubles on,
 * which may lie beyond the end. */
enum { SL_AHEAD = 256 }; /* of an array that is gone through in order */
static inline void sl_ask_ahead(const double *at, ptrdiff_t count) {
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): no pointer may be stepped beyond its array */
    __builtin_prefetch((const void *)((uintptr_t)at + (size_t)count * sizeof *at));
}

enum { SL_MOST_TERMS = 6 };

/* The sum of weights[i] arrays[i]. */
typedef struct {
    int count;
    double weights[SL_MOST_TERMS];
    const double *arrays[SL_MOST_TERMS];
} sl_sum;

/* The geometry of a side, for K. Its traces are, in Legendre's basis along it, the value (p+1
 * numbers), the derivative by the side's parameter (p), and the derivative from its middle to the
 * opposite corner (p). */
typedef struct {
    double length;
    double normal[2], other_normal[2]; /* the outward derivative, from those two derivatives */
    double share;                      /* A_r / (A_l + A_r), the other sub-triangle being r */
    double harmonic;                   /* A_l A_r / (A_l + A_r) */
    double harmonic_along;             /* that over length^2 */
    double penalty;                    /* length^2 / (A_l + A_r) */
    ptrdiff_t other; /* where the other side's traces start; on the boundary, negative */
} sl_side_factors;

/* What the rows of K are made from. */
typedef struct {
    int degree;
    double mass[SL_SLACK], inverse_mass[SL_SLACK]; /* m_k and 1 / m_k */
    double parity[SL_SLACK];                       /* (-1)^k */
    double below_top[SL_SLACK];                    /* 1 for k < p */
    sl_side_factors *sides;
    double (*metric)[3]; /* [triangle] area times the products of grad xi and grad eta */
} sl_stiffness_data;

/* Those of each basis function, so many doubles apart. */
typedef struct {
    const double *values;
    int apart;
} sl_traces;

static inline int sl_trace_width(int degree) {
    return 3 * degree + 1;
}

/* The displacement from a point to its foot is a polynomial of this degree on each triangle. */
static inline int sl_displacement_degree(int degree) {
    return degree < 3 ? 3 : degree;
}

/* Points that are located and evaluated together. */
typedef struct {
    double x[SL_MAX_POINTS], y[SL_MAX_POINTS];
    double xi[SL_MAX_POINTS], eta[SL_MAX_POINTS];
    int64_t triangle[SL_MAX_POINTS]; /* negative until located */
    int count;
} sl_batch;

#define SL_ON_EDGE 1e-13 /* in barycentric coordinates */

/* Newton's method on  foot - from + step u(foot) = 0, for the points of a batch. */
typedef struct {
    int degree;
    const double *monomials;   /* of u */
    const sl_inverse *inverse; /* [triangle] */
    double step;
    double from_x[SL_MAX_POINTS], from_y[SL_MAX_POINTS];
    double
        square[SL_MAX_POINTS]; /* of the last residual; infinite where paths are about to cross */
} sl_newton;

#define SL_NEAR_FOLD 0.05 /* the least determinant and trace of the Jacobian */

enum { SL_LEAST_BLOCKED_DEGREE = 2 }; /* below it the blocks are too small for vectors */

/* A solve with a factor of linear/blocked.h, for one or two fields. */
typedef struct {
    int degree, fields;
    bool single;                  /* the blocks and the work are floats */
    const void *blocks;           /* each [basis function][stride] */
    const size_t *first;          /* [column] its diagonal block, which the others follow */
    const int *length, *triangle; /* [column] */
    const int *rows, *slots; /* [block] the row of the work that it reads, and that it adds to */
    void *work;              /* [slot][field][stride], in units of 1 / scale */
    double scale;
    const double *moments;
    double *x;
    ptrdiff_t apart; /* of the fields in those two */
} sl_sweep;

/* A rule for a patch. The arrays are padded with SL_SLACK zeros. */
typedef struct {
    int count;
    double *s, *t, *weight;
} sl_patch_rule;

/* A quadrilateral, origin + s e1 + t e2 + s t twist, or without the twist a triangle. */
typedef struct {
    sl_frame frame;
    sl_vec twist;
} sl_patch;

/* A part of a strip of transport/strips.h. Along line tau it runs between two bounds, each at
 * s = base + sign max(0, outer + tau slope) / length; and no further than `entering`. */
typedef struct {
    sl_frame side; /* its start, the side, and the way to the opposite corner */
    const double *depth;
    double before, after;
    sl_range entering;
    struct {
        double base, sign, outer, slope;
    } bounds[2];
} sl_strip_patch;

/* A triangle whose polynomials are taken at the feet. */
typedef struct {
    int triangle;       /* or one of the two below */
    sl_frame map;       /* a point's reference coordinates in it, were it not displaced */
    sl_inverse inverse; /* its own, for the displacement */
} sl_source;

enum { SL_NO_SOURCE = -1, SL_GIVEN = -2 };

/* Points of one target triangle, in its reference coordinates, in runs that share a source. */
typedef struct {
    int count, run_count;
    _Alignas(64) double xi[SL_MAX_PIECE_POINTS + SL_SLACK], eta[SL_MAX_PIECE_POINTS + SL_SLACK],
        weight[SL_MAX_PIECE_POINTS + SL_SLACK];
    int end[SL_MAX_PIECE_POINTS]; /* of each run */
    sl_source sources[SL_MAX_PIECE_POINTS];
    double given[SL_MAX_CARRIED][SL_MAX_PIECE_POINTS]; /* the values, in a run of SL_GIVEN */
} sl_piece_points;

/* From the points of a triangle to their feet. */
typedef struct {
    int degree;                            /* of the fields */
    double coefficients[2 * SL_MAX_BASIS]; /* of x, and after their padding those of y */
} sl_displacement;

typedef struct {
    int degree, field_count;
    const double *const *fields;
    const sl_displacement *displacement;
    int base;     /* a triangle whose values at the points themselves are taken off, or none */
    double *sums; /* [field][SL_MAX_BASIS] */
} sl_piece_integral;

/* Fields as a set of kernels likes them, in slots times width doubles of room for each triangle.
 * The width is their count, padded. A slot holds a coefficient, or in `single` precision two. */
typedef struct {
    int degree, count, width;
    bool single;
    double *rows;
    double units[SL_MAX_CARRIED + 8]; /* in which they are kept, since floats have a narrow range */
} sl_bundle;

static inline int sl_bundle_slots(const sl_bundle *bundle) {
    const int size = (bundle->degree + 1) * (bundle->degree + 2) / 2;
    return bundle->single ? (size + 1) / 2 : size;
}

enum { SL_MOST_RUNS = 27 };

/* The points of a triangle: a rule for the whole of it, and then those of the strips. The base is
 * the triangle's own polynomials, c_base. With X the foot of x, the integrand is
 *
 *                  on the whole              on the strips
 *   with a base    c_base(X) - c_base(x)     c(X) - c_base(X)
 *   without        c(X) - c_base(x)
 *
 * So it is the change along the paths, and no error of a rule, nor rounding, adds up in short
 * steps. */
typedef struct {
    const sl_bundle *bundle;
    const sl_displacement *displacement;
    int triangle;
    sl_inverse inverse;
    sl_rule points;
    int whole;    /* the count of the first rule */
    int plain;    /* that too with a base, or else 0; from here on the points need c, */
    int followed; /* and up to here their feet are in the batch; the rest come in runs */
    sl_batch feet;
    int run_count;
    struct {
        int end, triangle;
        sl_frame map; /* to its reference coordinates from those of the points */
    } runs[SL_MOST_RUNS];
} sl_point_integral;

/* On one triangle, of a few fields from the first on. */
typedef struct {
    int first, count, apart;
    double *values;
} sl_projections;

/* to = keep to + weight (from + projection), at one place in each field. `from` may be NULL. It
 * uses the projections up. */
typedef struct {
    int stride;
    double keep, weight;
    size_t at;
    const double *const *from;
    double *const *to;
} sl_delivery;

typedef struct {
    const char *name;
    /* Each of `count` rows of y is that row of x times the matrix. */
    void (*multiply)(const sl_matrix *matrix, int count, const double *x, int x_stride, double *y);
    /* Likewise y += factor times that. */
    void (*add_product)(const sl_matrix *matrix, int count, double factor, const double *x,
                        ptrdiff_t x_stride, double *y, ptrdiff_t y_stride);

    /* y = a x + b y; `size` is a multiple of 8. */
    void (*combine)(size_t size, double a, const double *x, double b, double *y);
    /* y = the sum of terms, each from the place `at` on. y may be one of them. */
    void (*sum)(size_t size, const sl_sum *terms, size_t at, double *y);
    /* The sum over rows of weight (or 1 if NULL) times x . y */
    double (*dot)(int count, int stride, const double *weights, const double *x, const double *y);
    /* squares[row] += x . x, row by row; they are padded to a multiple of 8. */
    void (*add_squares)(int count, int stride, const double *x, double *squares);
    /* y = a weight x + b y, row by row. Returns x . y */
    double (*add_weighted)(int count, int stride, double a, const double *weights, const double *x,
                           double b, double *y);
    /* Row by row, y = {map.xi . v, map.eta . v} for the vectors v = {x[0], x[1]}. */
    void (*map_vectors)(int count, int stride, const sl_inverse *maps, const double *const *x,
                        double *const *y);
    /* y += a weight B x, with a matrix B [basis function][stride] for each row. */
    void (*add_blocks)(int degree, int count, double a, const double *weights, const float *blocks,
                       const double *x, double *y);
    /* Through some columns: forwards, adding their moments; or backwards, from the last, to x. */
    void (*sweep)(const sl_sweep *solve, bool forward, int count, const int *columns);
    /* c -= b^T a, for blocks [basis function][stride]. If `single`, a is of floats. */
    void (*subtract_blocks)(int degree, bool single, const void *a, const double *b, double *c);
    /* Turns `inverse` from zero into L^-1, where the block is L L^T. That is used up. False if it
     * is not positive. */
    bool (*invert_root)(int degree, double *block, double *inverse);
    /* fluxes[basis function][width] of one side, as sl_side_flux; it may write past each. */
    void (*side_fluxes)(const sl_stiffness_data *data, const sl_side_factors *side,
                        const sl_traces *own, const sl_traces *other, double *fluxes, int width);
    /* For each triangle: the fluxes of its interior sides, then x times each metric term. */
    void (*stiffness_rows)(const sl_stiffness_data *data, int first, int count, const double *x,
                           const double *traces, double *rows);
    /* Locates those points from `first` on that lie in one triangle, whose origin is at -shift.
     * Returns the first point that is still not located, or the count. The batch is padded to a
     * multiple of 8 with points that count as located. */
    int (*claim)(sl_batch *batch, int first, int triangle, const sl_inverse *inverse, sl_vec shift);
    /* values[point][field] from monomials [triangle][basis function][SL_SAMPLED]. */
    void (*evaluate)(int degree, const double *monomials, const sl_batch *at,
                     double (*values)[SL_SAMPLED]);
    /* Likewise values[point] = {value, derivative by xi, by eta}. */
    void (*differentiate)(int degree, const double *monomials, const sl_batch *at,
                          double (*values)[3][SL_SAMPLED]);
    /* Moves the batch's points, which are located, by one step of the method. */
    void (*newton_step)(sl_newton *newton, sl_batch *at);
    /* values[point] = the basis functions there. */
    void (*tabulate)(int degree, int count, const sl_vec *points, double (*values)[SL_MAX_BASIS]);
    /* Appends the rule's points on a patch, with the weights times its Jacobian. */
    void (*place)(const sl_patch_rule *rule, const sl_patch *patch, sl_piece_points *points);
    /* The displacement at reference points. All four arrays are padded to a multiple of 8. */
    void (*displace)(const sl_displacement *displacement, int count, const double *xi,
                     const double *eta, double *dx, double *dy);
    /* Adds the weighted sum over the points of phi_n (source(foot) - base). It pads the points. */
    void (*integrate_pieces)(const sl_piece_integral *integral, sl_piece_points *points);
    /* Appends the first points of a rule on the square, with tau for t. */
    void (*place_strip)(const sl_patch_rule *rule, int count, const sl_strip_patch *patch,
                        sl_rule *points);
    /* Copies one triangle of each field into the bundle. */
    void (*interleave)(const sl_bundle *bundle, const double *const *fields, int triangle);
    /* moments[width][stride] = the weighted sums over the points of phi_n times the integrand. */
    void (*integrate_points)(const sl_point_integral *integral, double *moments);
    void (*deliver)(const sl_delivery *delivery, const sl_projections *projections);
    /* Runs independent multiply-adds to measure the peak rate, and returns their flops. */
    double (*burn)(long rounds, double *sink);
} sl_kernels;

/* Every set gives its functions these names. */
#define SL_KERNEL_FUNCTIONS                                                                        \
    multiply, add_product, combine, sum_terms, dot, add_squares, add_weighted, map_vectors,        \
        add_blocks, sweep, subtract_blocks, invert_root, side_fluxes, stiffness_rows, claim,       \
        evaluate, differentiate, newton_step, tabulate, place, displace, integrate_pieces,         \
        place_strip, interleave, integrate_points, deliver, burn

/* The best for this processor, or the set that the variable SL_KERNELS names if it can run. */
const sl_kernels *sl_kernels_best(void);
/* Those that this processor can run, from the plain ones at index 0 up. NULL past the last. */
const sl_kernels *sl_kernels_at(int index);

extern const sl_kernels sl_kernels_plain, sl_kernels_avx2, sl_kernels_avx512;

/* The flux of one side: the weights of its own three traces in the energy of the dual gradient. */
void sl_side_flux(const sl_stiffness_data *data, const sl_side_factors *side, const double *own,
                  const double *other, double *flux);

#endif
