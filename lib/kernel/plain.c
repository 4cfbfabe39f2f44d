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
                        ptrdiff_t x_stride, double *y, ptrdiff_t y_stride) {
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

static void sum_terms(size_t size, const sl_sum *terms, size_t at, double *y) {
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (int j = 0; j < terms->count; j++)
            sum += terms->weights[j] * terms->arrays[j][at + i];
        y[i] = sum;
    }
}

static double dot(int count, int stride, const double *weights, const double *x, const double *y) {
    double sum = 0;
    for (int row = 0; row < count; row++)
        for (int i = row * stride; i < (row + 1) * stride; i++)
            sum += (weights ? weights[row] : 1) * x[i] * y[i];
    return sum;
}

static void add_squares(int count, int stride, const double *x, double *squares) {
    for (int row = 0; row < count; row++, x += stride)
        squares[row] += dot(1, stride, NULL, x, x);
}

static double add_weighted(int count, int stride, double a, const double *weights, const double *x,
                           double b, double *y) {
    for (int row = 0; row < count; row++)
        combine((size_t)stride, a * weights[row], x + row * stride, b, y + row * stride);
    return dot(count, stride, NULL, x, y);
}

static void map_vectors(int count, int stride, const sl_inverse *maps, const double *const *x,
                        double *const *y) {
    for (int i = 0; i < count * stride; i++) {
        const sl_vec mapped = sl_inverse_apply(maps[i / stride], (sl_vec){x[0][i], x[1][i]});
        y[0][i] = mapped.x;
        y[1][i] = mapped.y;
    }
}

static void add_blocks(int degree, int count, double a, const double *weights, const float *blocks,
                       const double *x, double *y) {
    const int size = sl_basis_count(degree), stride = sl_padded(size);
    for (int row = 0; row < count; row++, x += stride, y += stride)
        for (int n = 0; n < size; n++, blocks += stride)
            for (int m = 0; m < size; m++)
                y[m] += a * weights[row] * x[n] * blocks[m];
}

static double entry(bool single, const void *numbers, ptrdiff_t at) {
    return single ? ((const float *)numbers)[at] : ((const double *)numbers)[at];
}

static void set_entry(bool single, void *numbers, ptrdiff_t at, double value) {
    if (single)
        ((float *)numbers)[at] = (float)value;
    else
        ((double *)numbers)[at] = value;
}

/* y -= x B for a block of the factor; or y -= B x. */
static void apply_block(const sl_sweep *w, size_t block, bool forward, const double *x, double *y) {
    const ptrdiff_t size = sl_basis_count(w->degree), stride = sl_padded((int)size);
    for (int n = 0; n < size; n++)
        for (int m = 0; m < size; m++)
            y[forward ? m : n] -=
                x[forward ? n : m] *
                entry(w->single, w->blocks, ((ptrdiff_t)block * size + n) * stride + m);
}

/* Between the work's row of one field and doubles. */
static void move_row(const sl_sweep *w, int slot, int f, bool stores, double *values) {
    const ptrdiff_t stride = sl_padded(sl_basis_count(w->degree)),
                    at = ((ptrdiff_t)slot * w->fields + f) * stride;
    for (int n = 0; n < stride; n++)
        if (stores)
            set_entry(w->single, w->work, at + n, values[n]);
        else
            values[n] = entry(w->single, w->work, at + n);
}

static void sweep_column(const sl_sweep *w, bool forward, int j, int f) {
    const size_t stride = (size_t)sl_padded(sl_basis_count(w->degree)), first = w->first[j],
                 end = first + (size_t)w->length[j];
    const ptrdiff_t at = f * w->apart + w->triangle[j] * (ptrdiff_t)stride;
    double right[SL_MAX_BASIS] = {0}, y[SL_MAX_BASIS] = {0}, other[SL_MAX_BASIS] = {0};
    move_row(w, j, f, false, right);
    if (forward)
        combine(stride, w->scale, w->moments + at, 1, right);
    for (size_t b = first + 1; !forward && b < end; b++) {
        move_row(w, w->rows[b], f, false, other);
        apply_block(w, b, false, other, right);
    }
    apply_block(w, first, forward, right, y);
    move_row(w, j, f, true, y);
    for (size_t b = first + 1; forward && b < end; b++) {
        move_row(w, w->slots[b], f, false, other);
        apply_block(w, b, true, y, other);
        move_row(w, w->slots[b], f, true, other);
    }
    if (!forward)
        combine(stride, 1 / w->scale, y, 0, w->x + at);
}

static void sweep(const sl_sweep *solve, bool forward, int count, const int *columns) {
    for (int i = 0; i < count; i++)
        for (int f = 0; f < solve->fields; f++)
            sweep_column(solve, forward, columns[forward ? i : count - 1 - i], f);
}

static void subtract_blocks(int degree, bool single, const void *a, const double *b, double *c) {
    const int size = sl_basis_count(degree), stride = sl_padded(size);
    for (int n = 0; n < size; n++)
        for (int m = 0; m < size; m++)
#pragma omp simd
            for (int i = 0; i < stride; i++)
                c[m * stride + i] -= b[n * stride + m] * entry(single, a, n * stride + i);
}

/* By the row operations that turn the block into L^T. */
static bool invert_root(int degree, double *block, double *inverse) {
    const size_t size = (size_t)sl_basis_count(degree), stride = (size_t)sl_padded((int)size);
    for (size_t k = 0; k < size; k++) {
        const double pivot = block[k * stride + k];
        if (!(pivot > 0))
            return false;
        inverse[k * stride + k] = 1;
        for (size_t i = k + 1; i < size; i++) {
            const double share = -block[k * stride + i] / pivot;
            combine(stride, share, block + k * stride, 1, block + i * stride);
            combine(stride, share, inverse + k * stride, 1, inverse + i * stride);
        }
        combine(stride, 1 / sqrt(pivot), inverse + k * stride, 0, inverse + k * stride);
    }
    return true;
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

static void side_fluxes(const sl_stiffness_data *data, const sl_side_factors *side,
                        const sl_traces *own, const sl_traces *other, double *fluxes, int width) {
    for (int n = 0; n < sl_basis_count(data->degree); n++)
        sl_side_flux(data, side, own->values + n * own->apart, other->values + n * other->apart,
                     fluxes + n * width);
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

static void displace(const sl_displacement *displacement, int count, const double *xi,
                     const double *eta, double *dx, double *dy) {
    const int degree = sl_displacement_degree(displacement->degree), size = sl_basis_count(degree);
    for (int q = 0; q < count; q++) {
        double basis[SL_MAX_BASIS];
        sl_basis_values(degree, (sl_vec){xi[q], eta[q]}, basis);
        dx[q] = dot(1, size, NULL, basis, displacement->coefficients);
        dy[q] = dot(1, size, NULL, basis, displacement->coefficients + sl_padded(size));
    }
}

static sl_vec foot_in(const sl_source *source, sl_vec point, sl_vec path) {
    return sl_add(sl_frame_point(source->map, point), sl_inverse_apply(source->inverse, path));
}

static void add_source(const sl_piece_integral *integral, sl_location at, double sign,
                       double *values) {
    const int size = sl_basis_count(integral->degree);
    double basis[SL_MAX_BASIS];
    if (at.triangle < 0)
        return;
    sl_basis_values(integral->degree, at.reference, basis);
    for (int f = 0; f < integral->field_count; f++)
        values[f] += sign * dot(1, size, NULL, basis,
                                integral->fields[f] + (ptrdiff_t)at.triangle * sl_padded(size));
}

static void integrate_pieces(const sl_piece_integral *integral, sl_piece_points *points) {
    for (int q = 0, run = 0; q < points->count; q++) {
        const sl_vec point = {points->xi[q], points->eta[q]};
        double values[SL_MAX_CARRIED], basis[SL_MAX_BASIS];
        sl_vec path;
        run += q == points->end[run];
        displace(integral->displacement, 1, &point.x, &point.y, &path.x, &path.y);
        for (int f = 0; f < integral->field_count; f++)
            values[f] = points->sources[run].triangle == SL_GIVEN ? points->given[f][q] : 0;
        const sl_source *source = &points->sources[run];
        const sl_vec foot = foot_in(source, point, path);
        add_source(integral, (sl_location){source->triangle, foot}, 1, values);
        add_source(integral, (sl_location){integral->base, point}, -1, values);
        sl_basis_values(integral->degree, point, basis);
        for (int f = 0; f < integral->field_count; f++)
            combine((size_t)sl_basis_count(integral->degree), points->weight[q] * values[f], basis,
                    1, integral->sums + f * SL_MAX_BASIS);
    }
}

static void place_strip(const sl_patch_rule *rule, int count, const sl_strip_patch *p,
                        sl_rule *points) {
    const double *c = p->depth;
    for (int q = 0; q < count; q++, points->count++) {
        const double tau = rule->t[q], length = 1 - tau * (p->before + p->after);
        double bounds[2];
        for (int i = 0; i < 2; i++)
            bounds[i] = p->bounds[i].base +
                        p->bounds[i].sign *
                            sl_max(0, p->bounds[i].outer + tau * p->bounds[i].slope) / length;
        const double from = sl_max(bounds[0], p->entering.low),
                     span = sl_max(0, sl_min(bounds[1], p->entering.high) - from),
                     s = from + span * rule->s[q],
                     depth = sl_max(0, c[0] + s * (c[1] + s * (c[2] + s * c[3]))),
                     tilt = tau * (c[1] + s * (2 * c[2] + 3 * c[3] * s)),
                     drift = p->before - s * (p->before + p->after);
        const sl_vec point = sl_frame_point(p->side, (sl_vec){s + tau * drift, tau * depth});
        points->xi[points->count] = point.x;
        points->eta[points->count] = point.y;
        points->weight[points->count] =
            rule->weight[q] * span * sl_max(0, length * depth - drift * tilt);
    }
}

static void *row_of(const sl_bundle *bundle, ptrdiff_t triangle, int field) {
    return bundle->rows + (triangle * bundle->width + field) * sl_bundle_slots(bundle);
}

/* Without vectors, each field may as well stay in one piece. */
static void interleave(const sl_bundle *bundle, const double *const *fields, int triangle) {
    const ptrdiff_t size = sl_basis_count(bundle->degree);
    for (int f = 0; f < bundle->count; f++)
        for (int n = 0; n < size; n++) {
            const double value =
                fields[f][triangle * (ptrdiff_t)sl_padded((int)size) + n] / bundle->units[f];
            if (bundle->single)
                ((float *)row_of(bundle, triangle, f))[n] = (float)value;
            else
                ((double *)row_of(bundle, triangle, f))[n] = value;
        }
}

static void add_values(const sl_bundle *bundle, sl_location at, double factor, double *values) {
    double basis[SL_MAX_BASIS];
    sl_basis_values(bundle->degree, at.reference, basis);
    for (int f = 0; f < bundle->count; f++) {
        const void *row = row_of(bundle, at.triangle, f);
        double sum = 0;
        for (int n = 0; n < sl_basis_count(bundle->degree); n++)
            sum += basis[n] * (bundle->single ? ((const float *)row)[n] : ((const double *)row)[n]);
        values[f] += factor * bundle->units[f] * sum;
    }
}

static void integrate_points(const sl_point_integral *job, double *moments) {
    const sl_bundle *bundle = job->bundle;
    const int stride = sl_padded(sl_basis_count(bundle->degree));
    for (int q = 0, run = 0; q < job->points.count; q++) {
        const sl_vec point = sl_rule_point(&job->points, q);
        const int i = q - job->plain;
        double basis[SL_MAX_BASIS] = {0}, values[SL_MAX_CARRIED] = {0};
        sl_vec path;
        displace(job->displacement, 1, &point.x, &point.y, &path.x, &path.y);
        const sl_vec foot = sl_add(point, sl_inverse_apply(job->inverse, path));
        if (q < job->whole)
            add_values(bundle, (sl_location){job->triangle, point}, -1, values);
        if (job->plain > 0)
            add_values(bundle, (sl_location){job->triangle, foot}, i < 0 ? 1 : -1, values);
        while (q >= job->followed && q >= job->runs[run].end)
            run++;
        if (q >= job->followed)
            add_values(
                bundle,
                (sl_location){job->runs[run].triangle, sl_frame_point(job->runs[run].map, foot)}, 1,
                values);
        else if (i >= 0)
            add_values(
                bundle,
                (sl_location){(int)job->feet.triangle[i], {job->feet.xi[i], job->feet.eta[i]}}, 1,
                values);
        sl_basis_values(bundle->degree, point, basis);
        for (int f = 0; f < bundle->count; f++)
            combine((size_t)stride, job->points.weight[q] * values[f], basis, q > 0,
                    moments + f * stride);
    }
}

static void deliver(const sl_delivery *d, const sl_projections *projections) {
    for (int f = 0; f < projections->count; f++) {
        double *to = d->to[f] + d->at, *values = projections->values + f * projections->apart;
        if (d->from)
            combine((size_t)d->stride, 1, d->from[f] + d->at, 1, values);
        combine((size_t)d->stride, d->weight, values, d->keep, to);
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

const sl_kernels sl_kernels_plain = {"plain", SL_KERNEL_FUNCTIONS};
