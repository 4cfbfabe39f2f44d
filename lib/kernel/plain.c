/* The kernels in plain C: the reference for the vector forms, and what other processors run. */
#include "element/basis.h"
#include "kernel/kernel.h"

#include <string.h>

static void multiply(const sl_matrix *matrix, int count, const double *x, int x_stride, double *y) {
    for (int row = 0; row < count; row++, x += x_stride, y += matrix->columns) {
        memset(y, 0, (size_t)matrix->columns * sizeof *y);
        for (int k = 0; k < matrix->rows; k++)
#pragma omp simd
            for (int j = 0; j < matrix->columns; j++)
                y[j] += x[k] * matrix->values[k * matrix->columns + j];
    }
}

static void add_product(const sl_matrix *matrix, int count, double factor, const double *x,
                        int x_stride, double *y, int y_stride) {
    for (int row = 0; row < count; row++, x += x_stride, y += y_stride)
        for (int k = 0; k < matrix->rows; k++)
#pragma omp simd
            for (int j = 0; j < matrix->columns; j++)
                y[j] += factor * x[k] * matrix->values[k * matrix->columns + j];
}

static void combine(size_t size, double a, const double *x, double b, double *y) {
    for (size_t i = 0; i < size; i++)
        y[i] = a * x[i] + (b == 0 ? 0 : b * y[i]);
}

static double dot(int count, int stride, const double *weights, const double *x, const double *y) {
    double sum = 0;
    for (int row = 0; row < count; row++)
        for (int i = row * stride; i < (row + 1) * stride; i++)
            sum += (weights ? weights[row] : 1) * x[i] * y[i];
    return sum;
}

static double add_weighted(int count, int stride, double a, const double *weights, const double *x,
                           double b, double *y) {
    for (int row = 0; row < count; row++)
        combine((size_t)stride, a * weights[row], x + row * stride, b, y + row * stride);
    return dot(count, stride, NULL, x, y);
}

static void add_blocks(int degree, int count, double a, const double *weights, const float *blocks,
                       const double *x, double *y) {
    const int size = sl_basis_count(degree), stride = sl_padded(size);
    for (int row = 0; row < count; row++, x += stride, y += stride)
        for (int n = 0; n < size; n++, blocks += stride)
            for (int m = 0; m < size; m++)
                y[m] += a * weights[row] * x[n] * blocks[m];
}

static double entry(const sl_block_column *column, ptrdiff_t at) {
    return column->single ? ((const float *)column->blocks)[at]
                          : ((const double *)column->blocks)[at];
}

static void scatter(const sl_block_column *column, const double *y, double *x) {
    const ptrdiff_t size = sl_basis_count(column->degree), stride = sl_padded((int)size);
    for (int b = 0; b < column->count; b++)
        for (int f = 0; f < column->fields; f++)
            for (int n = 0; n < size; n++)
                for (int m = 0; m < size; m++)
                    x[((ptrdiff_t)column->rows[b] * column->fields + f) * stride + m] -=
                        y[f * stride + n] * entry(column, (b * size + n) * stride + m);
}

static void gather(const sl_block_column *column, const double *x, double *y) {
    const ptrdiff_t size = sl_basis_count(column->degree), stride = sl_padded((int)size);
    for (int b = 0; b < column->count; b++)
        for (int f = 0; f < column->fields; f++)
            for (int n = 0; n < size; n++)
                for (int m = 0; m < size; m++)
                    y[f * stride + n] -=
                        x[((ptrdiff_t)column->rows[b] * column->fields + f) * stride + m] *
                        entry(column, (b * size + n) * stride + m);
}

/* With g the broken gradient, [.] the jump and {.} the mean weighted by area, the dual gradient has
 * the edge modes {g}_k + n length [c]_k / ((A_l + A_r) m_k), and its energy is the broken one plus
 *
 *   sum over k of  penalty [c]_k^2 / m_k + 2 length [c]_k {g}_k . n - harmonic m_k |[g]_k|^2. */
void sl_side_flux(const sl_stiffness_data *data, const sl_side_factors *side, const double *own,
                  const double *other, double *flux) {
    const int p = data->degree, along = p + 1, across = 2 * p + 1;
    for (int k = 0; k <= p; k++) {
        double sign = data->parity[k], jump = sign * other[k] - own[k];
        flux[k] = -side->penalty * data->inverse_mass[k] * jump;
        if (k == p)
            break;
        double normal = side->normal[0] * own[along + k] + side->normal[1] * own[across + k];
        double normal_jump = -sign * (side->other_normal[0] * other[along + k] +
                                      side->other_normal[1] * other[across + k]) -
                             normal;
        double along_jump = -sign * other[along + k] - own[along + k];
        double on_normal =
            side->harmonic * data->mass[k] * normal_jump + (1 - side->share) * side->length * jump;
        flux[k] -= side->length * (normal + side->share * normal_jump);
        flux[along + k] =
            side->normal[0] * on_normal + side->harmonic_along * data->mass[k] * along_jump;
        flux[across + k] = side->normal[1] * on_normal;
    }
}

static void stiffness_rows(const sl_stiffness_data *data, int first, int count, const double *x,
                           const double *traces, double *rows) {
    const int size = sl_basis_count(data->degree), width = sl_trace_width(data->degree);
    for (ptrdiff_t t = first; t < first + count; t++) {
        for (int k = 0; k < 3; k++, rows += width) {
            const sl_side_factors *side = &data->sides[3 * t + k];
            if (side->other >= 0)
                sl_side_flux(data, side, traces + t * sl_padded(3 * width) + k * width,
                             traces + side->other, rows);
        }
        for (int term = 0; term < 3; term++, rows += size)
            for (int n = 0; n < size; n++)
                rows[n] = data->metric[t][term] * x[t * sl_padded(size) + n];
    }
}

static int claim(sl_batch *batch, int first, int triangle, const sl_inverse *inverse,
                 sl_vec shift) {
    int next = batch->count;
    for (int i = batch->count - 1; i >= first; i--) {
        if (batch->triangle[i] >= 0)
            continue;
        const sl_vec at =
            sl_inverse_apply(*inverse, sl_add((sl_vec){batch->x[i], batch->y[i]}, shift));
        batch->xi[i] = at.x;
        batch->eta[i] = at.y;
        if (at.x >= -SL_ON_EDGE && at.y >= -SL_ON_EDGE && at.x + at.y <= 1 + SL_ON_EDGE)
            batch->triangle[i] = triangle;
        else
            next = i;
    }
    return next;
}

static void differentiate(int degree, const double *monomials, const sl_batch *at,
                          double (*values)[3][SL_SAMPLED]) {
    for (int point = 0; point < at->count; point++) {
        const double *c = monomials + at->triangle[point] * sl_basis_count(degree) * SL_SAMPLED;
        const double x = at->xi[point] - 1.0 / 3, y = at->eta[point] - 1.0 / 3;
        for (int f = 0; f < SL_SAMPLED; f++) { /* Horner's rule in y inside one in x */
            double value = 0, by_x = 0, by_y = 0;
            for (int i = degree; i >= 0; i--) {
                double inner = 0, inner_by_y = 0;
                for (int j = degree - i; j >= 0; j--) {
                    inner_by_y = inner_by_y * y + inner;
                    inner = inner * y + c[sl_basis_index(i, j) * SL_SAMPLED + f];
                }
                by_x = by_x * x + value;
                by_y = by_y * x + inner_by_y;
                value = value * x + inner;
            }
            values[point][0][f] = value;
            values[point][1][f] = by_x;
            values[point][2][f] = by_y;
        }
    }
}

static void evaluate(int degree, const double *monomials, const sl_batch *at,
                     double (*values)[SL_SAMPLED]) {
    double all[SL_MAX_POINTS][3][SL_SAMPLED];
    differentiate(degree, monomials, at, all);
    for (int point = 0; point < at->count; point++)
        memcpy(values[point], all[point][0], sizeof values[point]);
}

static void newton_step(sl_newton *newton, sl_batch *at) {
    double all[SL_MAX_POINTS][3][SL_SAMPLED];
    differentiate(newton->degree, newton->monomials, at, all);
    for (int q = 0; q < at->count; q++) {
        const sl_inverse inverse = newton->inverse[at->triangle[q]];
        sl_vec rows[2] = {{1, 0}, {0, 1}};
        for (int d = 0; d < 2; d++)
            rows[d] =
                sl_step(rows[d], newton->step,
                        sl_step(sl_scale(all[q][1][d], inverse.xi), all[q][2][d], inverse.eta));
        const sl_vec r = {at->x[q] - newton->from_x[q] + newton->step * all[q][0][0],
                          at->y[q] - newton->from_y[q] + newton->step * all[q][0][1]};
        const double determinant = sl_cross(rows[0], rows[1]);
        const bool sound = determinant > SL_NEAR_FOLD && rows[0].x + rows[1].y > SL_NEAR_FOLD;
        newton->square[q] = sound ? sl_dot(r, r) : INFINITY;
        at->x[q] -= sound ? (rows[1].y * r.x - rows[0].y * r.y) / determinant : 0;
        at->y[q] -= sound ? (rows[0].x * r.y - rows[1].x * r.x) / determinant : 0;
    }
}

static void tabulate(int degree, int count, const sl_vec *points, double (*values)[SL_MAX_BASIS]) {
    for (int point = 0; point < count; point++)
        sl_basis_values(degree, points[point], values[point]);
}

static void place(const sl_patch_rule *rule, const sl_patch *patch, sl_piece_points *points) {
    for (int q = 0; q < rule->count; q++, points->count++) {
        const sl_vec by_s = sl_step(patch->frame.e1, rule->t[q], patch->twist),
                     by_t = sl_step(patch->frame.e2, rule->s[q], patch->twist),
                     point = sl_step(sl_step(patch->frame.origin, rule->s[q], by_s), rule->t[q],
                                     patch->frame.e2);
        points->xi[points->count] = point.x;
        points->eta[points->count] = point.y;
        points->weight[points->count] = rule->weight[q] * sl_cross(by_s, by_t);
    }
}

static void displace(const sl_piece_integral *integral, int count, const double *xi,
                     const double *eta, double *dx, double *dy) {
    const int degree = sl_displacement_degree(integral->degree);
    for (int q = 0; q < count; q++) {
        double basis[SL_MAX_BASIS];
        sl_basis_values(degree, (sl_vec){xi[q], eta[q]}, basis);
        dx[q] = dot(1, sl_basis_count(degree), NULL, basis, integral->displacement[0]);
        dy[q] = dot(1, sl_basis_count(degree), NULL, basis, integral->displacement[1]);
    }
}

static void add_source(const sl_piece_integral *integral, const sl_source *source, sl_vec point,
                       sl_vec path, double sign, double *values) {
    const int size = sl_basis_count(integral->degree);
    double basis[SL_MAX_BASIS];
    if (source->triangle < 0)
        return;
    sl_basis_values(
        integral->degree,
        sl_add(sl_frame_point(source->map, point), sl_inverse_apply(source->inverse, path)), basis);
    for (int f = 0; f < integral->field_count; f++)
        values[f] +=
            sign * dot(1, size, NULL, basis,
                       integral->fields[f] + (ptrdiff_t)source->triangle * sl_padded(size));
}

static void integrate_pieces(const sl_piece_integral *integral, sl_piece_points *points) {
    for (int q = 0, run = 0; q < points->count; q++) {
        const sl_vec point = {points->xi[q], points->eta[q]};
        double values[SL_MAX_CARRIED], basis[SL_MAX_BASIS];
        sl_vec path;
        run += q == points->end[run];
        displace(integral, 1, &point.x, &point.y, &path.x, &path.y);
        for (int f = 0; f < integral->field_count; f++)
            values[f] = points->sources[run].triangle == SL_GIVEN ? points->given[f][q] : 0;
        add_source(integral, &points->sources[run], point, path, 1, values);
        if (q >= points->plain)
            add_source(integral, &integral->base, point, path, -1, values);
        sl_basis_values(integral->degree, point, basis);
        for (int f = 0; f < integral->field_count; f++)
            combine((size_t)sl_basis_count(integral->degree), points->weight[q] * values[f], basis,
                    1, integral->sums + f * SL_MAX_BASIS);
    }
}

static double burn(long rounds, double *sink) {
    enum { CHAINS = 12 };
    double sums[CHAINS] = {0};
    const double factor = *sink;
    for (long round = 0; round < rounds; round++)
        for (int c = 0; c < CHAINS; c++)
            sums[c] = sums[c] * factor + c;
    for (int c = 0; c < CHAINS; c++)
        *sink += sums[c];
    return 2.0 * CHAINS * (double)rounds;
}

const sl_kernels sl_kernels_plain = {"plain",       multiply,         add_product, combine,
                                     dot,           add_weighted,     add_blocks,  scatter,
                                     gather,        stiffness_rows,   claim,       evaluate,
                                     differentiate, newton_step,      tabulate,    place,
                                     displace,      integrate_pieces, burn};
