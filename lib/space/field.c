#include "space/field.h"

#include "space/curved.h"
#include "space/dense.h"

#include <string.h>

double *sl_field_create(sl_pool *pool, const sl_space *space, int fields) {
    return sl_new(pool, double, (size_t)fields * space->size);
}

void sl_field_combine(const sl_space *space, int fields, double a, const double *x, double b,
                      double *y) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        for (int f = 0; f < fields; f++)
            space->kernels->combine(chunk.size, a, x + sl_at(space, f, chunk.first), b,
                                    y + sl_at(space, f, chunk.first));
    }
}

void sl_field_sum(const sl_space *space, int fields, sl_sum terms, double *y) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        for (int f = 0; f < fields; f++)
            space->kernels->sum(chunk.size, &terms, sl_at(space, f, chunk.first),
                                y + sl_at(space, f, chunk.first));
    }
}

void sl_field_copy(const sl_space *space, int fields, const double *from, double *to) {
    sl_field_combine(space, fields, 1, from, 0, to);
}

void sl_field_zero(const sl_space *space, int fields, double *x) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        for (int f = 0; f < fields; f++)
            memset(x + sl_at(space, f, chunk.first), 0, chunk.size * sizeof *x);
    }
}

/* The basis is ordered by degree. */
void sl_field_regrade(const sl_space *space, int fields, const double *from, const sl_space *other,
                      double *to) {
    const size_t count = (size_t)(space->count < other->count ? space->count : other->count);
    sl_field_zero(other, fields, to);
    for (int f = 0; f < fields; f++)
        for (int t = 0; t < space->triangles; t++)
            memcpy(to + sl_at(other, f, t), from + sl_at(space, f, t), count * sizeof *to);
}

void sl_field_shift(const sl_space *space, double constant, double *x) {
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        x[sl_at(space, 0, t)] += constant;
}

void sl_field_add_weighted(const sl_space *space, int fields, double a, const double *weights,
                           const double *x, double b, double *y) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        for (int f = 0; f < fields; f++)
            space->kernels->add_weighted(chunk.count, space->stride, a, weights + chunk.first,
                                         x + sl_at(space, f, chunk.first), b,
                                         y + sl_at(space, f, chunk.first));
    }
}

void sl_field_mass(const sl_space *space, int fields, const double *x, double *y) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        for (int f = 0; f < fields; f++) {
            space->kernels->add_weighted(chunk.count, space->stride, 1, space->area + chunk.first,
                                         x + sl_at(space, f, chunk.first), 0,
                                         y + sl_at(space, f, chunk.first));
            for (int t = chunk.first; space->cell_count && t < chunk.first + chunk.count; t++)
                if (sl_cell_of(space, t))
                    sl_matrix_apply(space->kernels, &sl_cell_of(space, t)->mass,
                                    y + sl_at(space, f, t));
        }
    }
}

void sl_chunk_unweigh_curved(const sl_space *space, sl_chunk chunk, double *x) {
    for (int t = chunk.first; space->cell_count && t < chunk.first + chunk.count; t++)
        if (sl_cell_of(space, t))
            sl_matrix_apply(space->kernels, &sl_cell_of(space, t)->inverse_mass,
                            x + sl_at(space, 0, t));
}

void sl_field_unweigh_curved(const sl_space *space, int fields, double *x) {
    for (int c = 0; c < space->chunks; c++)
        for (int f = 0; f < fields; f++)
            sl_chunk_unweigh_curved(space, sl_space_chunk(space, c), x + sl_at(space, f, 0));
}

/* The integral of (x - offset)^2 over a chunk. */
static double square_on(const sl_space *space, sl_chunk chunk, const double *x, double offset) {
    double centred[SL_CHUNK * SL_MAX_BASIS];
    x += chunk.offset;
    if (offset != 0) {
        x = memcpy(centred, x, chunk.size * sizeof *x);
        for (int i = 0; i < chunk.count; i++)
            centred[i * space->stride] -= offset;
    }
    double sum = space->kernels->dot(chunk.count, space->stride, space->area + chunk.first, x, x);
    for (int t = chunk.first; space->cell_count && t < chunk.first + chunk.count;
         t++, x += space->stride) {
        double excess[SL_MAX_BASIS];
        if (!sl_cell_of(space, t))
            continue;
        space->kernels->multiply(&sl_cell_of(space, t)->mass, 1, x, 0, excess);
        space->kernels->combine((size_t)space->stride, -1, x, 1, excess);
        sum += space->kernels->dot(1, space->stride, space->area + t, x, excess);
    }
    return sum;
}

/* `offsets` may be NULL. */
static double square_about(const sl_space *space, int fields, const double *x,
                           const double *offsets) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        double sum = 0;
        for (int f = 0; f < fields; f++)
            sum += square_on(space, sl_space_chunk(space, c), x + sl_at(space, f, 0),
                             offsets ? offsets[f] : 0);
        space->partial[c] = sum;
    }
    return sl_space_sum_partial(space);
}

double sl_field_dot(const sl_space *space, int fields, const double *weights, const double *x,
                    const double *y) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        space->partial[c] = 0;
        for (int f = 0; f < fields; f++)
            space->partial[c] += space->kernels->dot(
                chunk.count, space->stride, weights ? weights + chunk.first : NULL,
                x + sl_at(space, f, chunk.first), y + sl_at(space, f, chunk.first));
    }
    return sl_space_sum_partial(space);
}

double sl_field_square(const sl_space *space, int fields, const double *x) {
    return square_about(space, fields, x, NULL);
}

double sl_field_norm(const sl_space *space, int fields, const double *x) {
    return sqrt(sl_field_square(space, fields, x));
}

double sl_field_distance(const sl_space *space, int fields, const double *x, const double *y) {
    const sl_sum terms = {2, {1, -1}, {x, y}};
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        _Alignas(64) double difference[SL_CHUNK * SL_MAX_BASIS];
        double sum = 0;
        for (int f = 0; f < fields; f++) {
            space->kernels->sum(chunk.size, &terms, sl_at(space, f, chunk.first), difference);
            sum += space->kernels->dot(chunk.count, space->stride, space->area + chunk.first,
                                       difference, difference);
        }
        space->partial[c] = sum;
    }
    return sqrt(sl_space_sum_partial(space));
}

double sl_field_integral(const sl_space *space, const double *x) {
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        double sum = 0;
        for (int t = chunk.first; t < chunk.first + chunk.count; t++)
            sum += space->area[t] * x[sl_at(space, 0, t)] +
                   (sl_cell_of(space, t) ? sl_sliver_integral(space, sl_cell_of(space, t), x) : 0);
        space->partial[c] = sum;
    }
    return sl_space_sum_partial(space);
}

double sl_field_spread(const sl_space *space, int fields, const double *x, double *means) {
    for (int f = 0; f < fields; f++)
        means[f] = sl_field_integral(space, x + sl_at(space, f, 0)) / space->total_area;
    return sqrt(square_about(space, fields, x, means) / space->total_area);
}

double sl_field_value(const sl_space *space, const double *x, sl_location at) {
    return sl_basis_evaluate(space->degree, x + sl_at(space, 0, at.triangle), at.reference);
}

static sl_vec to_physical(const sl_space *space, int t, sl_vec gradient) {
    return sl_step(sl_scale(gradient.x, space->inverse[t].xi), gradient.y, space->inverse[t].eta);
}

sl_vec sl_field_gradient(const sl_space *space, const double *x, sl_location at) {
    sl_vec gradients[SL_MAX_BASIS], sum = {0, 0};
    sl_basis_gradients(space->degree, at.reference, gradients);
    for (int n = 0; n < space->count; n++)
        sum = sl_step(sum, x[sl_at(space, 0, at.triangle) + (size_t)n], gradients[n]);
    return to_physical(space, at.triangle, sum);
}

void sl_chunk_mean_gradients(const sl_space *space, sl_chunk chunk, const double *x,
                             sl_vec gradients[SL_CHUNK]) {
    _Alignas(64) double means[SL_CHUNK][8];
    space->kernels->multiply(&space->to_mean_gradient, chunk.count, x + chunk.offset, space->stride,
                             means[0]);
    for (int i = 0; i < chunk.count; i++)
        gradients[i] = to_physical(space, chunk.first + i, (sl_vec){means[i][0], means[i][1]});
}

double sl_field_mean_square(const sl_space *space, const double *x, int t) {
    return space->kernels->dot(1, space->stride, NULL, x + sl_at(space, 0, t),
                               x + sl_at(space, 0, t));
}

double sl_field_size_on(const sl_space *space, int fields, const double *x, int t) {
    double sum = 0;
    for (int f = 0; f < fields; f++)
        sum += sl_field_mean_square(space, x + sl_at(space, f, 0), t);
    return sqrt(sum);
}

void sl_chunk_mean_squares(const sl_space *space, sl_chunk chunk, int fields, const double *x,
                           double squares[SL_CHUNK]) {
    memset(squares, 0, SL_CHUNK * sizeof *squares);
    for (int f = 0; f < fields; f++)
        space->kernels->add_squares(chunk.count, space->stride, x + sl_at(space, f, chunk.first),
                                    squares);
}

sl_matrix sl_matrix_to_points(sl_pool *pool, int degree, const sl_rule *rule) {
    sl_matrix matrix = sl_matrix_create(pool, sl_basis_count(degree), rule->count);
    for (int q = 0; matrix.values && q < rule->count; q++) {
        double values[SL_MAX_BASIS];
        sl_basis_values(degree, sl_rule_point(rule, q), values);
        for (int n = 0; n < matrix.rows; n++)
            *sl_matrix_at(&matrix, n, q) = values[n];
    }
    return matrix;
}

sl_matrix sl_matrix_from_points(sl_pool *pool, int degree, const sl_rule *rule) {
    sl_matrix matrix = sl_matrix_create(pool, rule->count, sl_basis_count(degree));
    for (int q = 0; matrix.values && q < rule->count; q++) {
        double *row = sl_matrix_at(&matrix, q, 0);
        sl_basis_values(degree, sl_rule_point(rule, q), row);
        for (int n = 0; n < matrix.columns; n++)
            row[n] *= rule->weight[q];
    }
    return matrix;
}

void sl_field_unweigh(const sl_space *space, int fields, double *x) {
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++)
        for (int f = 0; f < fields; f++)
            space->kernels->combine((size_t)space->stride, 1 / space->area[t],
                                    x + sl_at(space, f, t), 0, x + sl_at(space, f, t));
    sl_field_unweigh_curved(space, fields, x);
}

double sl_field_weighted_dot(const sl_space *space, int fields, const double *weights,
                             const double *x, const double *y) {
    double sum = 0;
    for (int f = 0; f < fields; f++)
        sum += weights[f] *
               sl_field_dot(space, 1, space->area, x + sl_at(space, f, 0), y + sl_at(space, f, 0));
    return sum;
}

sl_peak sl_field_peak(const sl_space *space, int fields, const double *x) {
    double most = 0;
    int worst = 0;
    for (int t = 0; t < space->triangles && isfinite(most); t++) {
        const double size = sl_field_size_on(space, fields, x, t);
        worst = size <= most ? worst : t;
        most = isfinite(size) ? sl_max(most, size) : INFINITY;
    }
    sl_peak peak = {most, sl_triangle_centroid(space->mesh, worst)};
    sl_ranks_follow_most(space->ranks, most, sizeof peak, &peak);
    return peak;
}
