/* Vector kernels of the operators and solvers. The lanes run along a triangle's coefficients, and
 * a tile of several triangles shares each load of a reference matrix. */
#ifndef SL_KERNEL_VECTOR_ALGEBRA_H
#define SL_KERNEL_VECTOR_ALGEBRA_H

#include "kernel/lanes.h"

enum { TILE_ROWS = 4, TILE_WIDTH = LANES == 8 ? 6 : 3 }; /* what the registers hold */

enum { NARROW = 24 }; /* longer rows are worked on for longer than they take to come */

INLINE void ask_beyond(const double *first, ptrdiff_t count, ptrdiff_t ahead) {
    const int line = 8;
    for (ptrdiff_t i = 0; i < count; i += line)
        sl_ask_ahead(first, ahead + i);
}

INLINE lanes stream(const double *from) {
    sl_ask_ahead(from, SL_AHEAD);
    return load(from);
}

/* y = x A; or if it `adds`, y += factor x A. */
typedef struct {
    ptrdiff_t x_stride, y_stride;
    double factor;
    bool adds;
} product;

INLINE void multiply_tile(int rows, int width, const sl_matrix *matrix, const double *a,
                          const double *x, product p, double *y) {
    const ptrdiff_t columns = matrix->columns;
    lanes sums[2 * TILE_ROWS][TILE_WIDTH];
    if (rows >= TILE_ROWS && p.x_stride <= NARROW)
        ask_beyond(x, rows * p.x_stride, SL_AHEAD);
    if (rows >= TILE_ROWS && p.y_stride <= NARROW)
        ask_beyond(y, rows * p.y_stride, SL_AHEAD);
    UNROLL for (int r = 0; r < rows; r++) UNROLL for (int v = 0; v < width; v++) sums[r][v] =
        (lanes){0};
    for (const double *end = x + matrix->rows; x < end; x++, a += columns) {
        const double *row = x;
        if (rows < TILE_ROWS && p.adds) /* few rows use the matrix up as fast as it can come */
            UNROLL for (int v = 0; v < width * LANES; v += 8) sl_ask_ahead(a + v, SL_AHEAD);
        UNROLL for (int r = 0; r < rows; r++, row += p.x_stride) {
            __asm__("" : "+r"(row)); /* or each row takes a register, and they run out */
            UNROLL for (int v = 0; v < width; v++) sums[r][v] += *row * load(a + v * LANES);
        }
    }
    UNROLL for (int r = 0; r < rows; r++) UNROLL for (int v = 0; v < width; v++) {
        double *to = y + r * p.y_stride + v * LANES;
        if (p.adds)
            sums[r][v] = load(to) + p.factor * sums[r][v];
        store(to, sums[r][v]);
    }
}

INLINE void multiply_strip(int width, const sl_matrix *matrix, int column, int count,
                           const double *x, product p, double *y) {
    const int tallest = 2 * width <= TILE_WIDTH ? 2 * TILE_ROWS : TILE_ROWS;
    ptrdiff_t row = 0;
    UNROLL for (int halvings = 0; halvings < 4; halvings++) {
        const int rows = tallest >> halvings;
        for (; rows && row + rows <= count; row += rows)
            multiply_tile(rows, width, matrix, matrix->values + column, x + row * p.x_stride, p,
                          y + row * p.y_stride + column);
    }
}

INLINE void multiply_strips(const sl_matrix *matrix, int count, const double *x, product p,
                            double *y) {
    for (int column = 0, width; column < matrix->columns; column += width * LANES) {
        int left = (matrix->columns - column) / LANES;
        width = left <= TILE_WIDTH ? left : left < 2 * TILE_WIDTH ? left / 2 : TILE_WIDTH;
        UNROLL for (int constant = 1; constant <= TILE_WIDTH; constant++) if (width == constant)
            multiply_strip(constant, matrix, column, count, x, p, y);
    }
}

static void multiply(const sl_matrix *matrix, int count, const double *x, int x_stride, double *y) {
    multiply_strips(matrix, count, x, (product){x_stride, matrix->columns, 1, false}, y);
}

static void add_product(const sl_matrix *matrix, int count, double factor, const double *x,
                        ptrdiff_t x_stride, double *y, ptrdiff_t y_stride) {
    multiply_strips(matrix, count, x, (product){x_stride, y_stride, factor, true}, y);
}

static void combine(size_t size, double a, const double *x, double b, double *y) {
    if (b == 0)
        for (size_t i = 0; i < size; i += LANES)
            store(y + i, a * stream(x + i));
    else
        for (size_t i = 0; i < size; i += LANES)
            store(y + i, a * stream(x + i) + b * stream(y + i));
}

INLINE void sum_so_many(int count, size_t size, sl_sum terms, size_t at, double *y) {
    for (size_t i = 0; i < size; i += LANES) {
        lanes sum = terms.weights[0] * load(terms.arrays[0] + at + i);
        UNROLL for (int j = 1; j < count; j++) sum +=
            terms.weights[j] * load(terms.arrays[j] + at + i);
        store(y + i, sum);
    }
}

static void sum_terms(size_t size, const sl_sum *terms, size_t at, double *y) {
    UNROLL for (int count = 1; count <= SL_MOST_TERMS; count++) if (count == terms->count)
        sum_so_many(count, size, *terms, at, y);
}

static double dot(int count, int stride, const double *weights, const double *x, const double *y) {
    lanes sum = {0};
    for (int row = 0; row < count; row++, x += stride, y += stride) {
        lanes part = {0};
        for (int i = 0; i < stride; i += LANES)
            part += stream(x + i) * stream(y + i);
        sum += (weights ? weights[row] : 1) * part;
    }
    return sum_lanes(sum);
}

static void add_squares(int count, int stride, const double *x, double *squares) {
    for (int first = 0; first < count; first += LANES) {
        lanes parts[LANES] = {{0}};
        for (ptrdiff_t i = 0; i < stride; i += LANES)
            UNROLL for (int row = 0; row < LANES; row++) if (first + row < count) {
                const lanes value = stream(x + (ptrdiff_t)(first + row) * stride + i);
                parts[row] += value * value;
            }
        store(squares + first, load(squares + first) + sum_each(parts));
    }
}

static double add_weighted(int count, int stride, double a, const double *weights, const double *x,
                           double b, double *y) {
    lanes sum = {0};
    for (int row = 0; row < count; row++, x += stride, y += stride) {
        const double factor = a * weights[row];
        lanes part = {0};
        for (int i = 0; i < stride; i += LANES) {
            lanes result =
                b == 0 ? factor * stream(x + i) : factor * stream(x + i) + b * stream(y + i);
            part += result * load(x + i);
            store(y + i, result);
        }
        sum += part;
    }
    return sum_lanes(sum);
}

static void map_vectors(int count, int stride, const sl_inverse *maps, const double *const *x,
                        double *const *y) {
    const double *from[] = {x[0], x[1]};
    double *to[] = {y[0], y[1]};
    for (int row = 0, i = 0; row < count; row++)
        for (const sl_inverse map = maps[row]; i < (row + 1) * stride; i += LANES) {
            const lanes first = stream(from[0] + i), second = stream(from[1] + i);
            store(to[0] + i, map.xi.x * first + map.xi.y * second);
            store(to[1] + i, map.eta.x * first + map.eta.y * second);
        }
}

INLINE void add_blocks_of(int degree, int count, double a, const double *weights,
                          const float *blocks, const double *x, double *y) {
    const int size = sl_basis_count(degree), stride = sl_padded(size);
    for (int row = 0; row < count; row++, x += stride, y += stride, blocks += size * stride)
        for (int i = 0; i < size; i += LANES) {
            lanes sums[2] = {{0}, {0}};
            UNROLL for (int n = 0; n < size; n++) sums[n % 2] +=
                x[n] * load_floats(blocks + n * stride + i);
            store(y + i, load(y + i) + a * weights[row] * (sums[0] + sums[1]));
        }
}

static void add_blocks(int degree, int count, double a, const double *weights, const float *blocks,
                       const double *x,
                       double *y){BY_DEGREE(add_blocks_of, degree, count, a, weights, blocks, x, y)}

/* As sl_side_flux. Lanes past the last mode hold rubbish, which the next store covers. */
INLINE void side_flux(int p, const sl_stiffness_data *data, const sl_side_factors *side,
                      const double *own, const double *other, double *flux) {
    const int along = p + 1, across = 2 * p + 1, vectors = p / LANES + 1;
    lanes parts[3][SL_SLACK / LANES];
    UNROLL for (int v = 0; v < vectors; v++) {
        const int k = v * LANES;
        lanes sign = load(data->parity + k), mass = load(data->mass + k);
        lanes own_along = load(own + along + k), other_along = load(other + along + k);
        lanes jump = sign * load(other + k) - load(own + k);
        lanes normal = side->normal[0] * own_along + side->normal[1] * load(own + across + k);
        lanes normal_jump = -sign * (side->other_normal[0] * other_along +
                                     side->other_normal[1] * load(other + across + k)) -
                            normal;
        lanes on_normal = side->harmonic * mass * normal_jump +
                          (side->length - side->share * side->length) * jump;
        parts[0][v] =
            -side->penalty * load(data->inverse_mass + k) * jump -
            side->length * load(data->below_top + k) * (normal + side->share * normal_jump);
        parts[1][v] = side->normal[0] * on_normal -
                      side->harmonic_along * mass * (sign * other_along + own_along);
        parts[2][v] = side->normal[1] * on_normal;
    }
    UNROLL for (int part = 0; part < 3; part++) UNROLL for (int v = 0; v < vectors; v++)
        store(flux + part * p + (part > 0) + v * LANES, parts[part][v]);
}

INLINE void side_fluxes_of(int degree, const sl_stiffness_data *data, const sl_side_factors *side,
                           const sl_traces *own, const sl_traces *other, double *fluxes,
                           int width) {
    for (int n = 0; n < sl_basis_count(degree); n++)
        side_flux(degree, data, side, own->values + n * own->apart,
                  other->values + n * other->apart, fluxes + n * width);
}

static void side_fluxes(const sl_stiffness_data *data, const sl_side_factors *side,
                        const sl_traces *own, const sl_traces *other, double *fluxes, int width) {
    BY_DEGREE(side_fluxes_of, data->degree, data, side, own, other, fluxes, width);
}

INLINE void stiffness_rows_of(int degree, const sl_stiffness_data *data, int first, int count,
                              const double *x, const double *traces, double *rows) {
    const int size = sl_basis_count(degree), width = sl_trace_width(degree);
    for (ptrdiff_t t = first; t < first + count; t++) {
        ask_beyond(traces + t * sl_padded(3 * width), 3 * width, SL_AHEAD * 2);
        ask_beyond(x + t * sl_padded(size), size, SL_AHEAD);
        ask_beyond(&data->sides[3 * t].length, 3 * sizeof *data->sides / sizeof(double), SL_AHEAD);
        UNROLL for (int k = 0; k < 3; k++, rows += width) {
            const sl_side_factors *side = &data->sides[3 * t + k];
            if (side->other >= 0)
                side_flux(degree, data, side, traces + t * sl_padded(3 * width) + k * width,
                          traces + side->other, rows);
        }
        UNROLL for (int term = 0; term < 3; term++, rows += size) {
            const double metric = data->metric[t][term];
            UNROLL for (int n = 0; n < size; n += LANES)
                store(rows + n, metric * load(x + t * sl_padded(size) + n));
        }
    }
}

static void stiffness_rows(const sl_stiffness_data *data, int first, int count, const double *x,
                           const double *traces, double *rows) {
    BY_DEGREE(stiffness_rows_of, data->degree, data, first, count, x, traces, rows)
}

static double burn(long rounds, double *sink) {
    enum { CHAINS = 12 };
    const lanes factor = (lanes){0} + *sink;
    lanes sums[CHAINS];
    UNROLL for (int c = 0; c < CHAINS; c++) sums[c] = factor + (double)c;
    for (long round = 0; round < rounds; round++)
        UNROLL for (int c = 0; c < CHAINS; c++) sums[c] = sums[c] * factor + factor;
    UNROLL for (int c = 0; c < CHAINS; c++) *sink += sum_lanes(sums[c]);
    return 2.0 * LANES * CHAINS * (double)rounds;
}

#endif
