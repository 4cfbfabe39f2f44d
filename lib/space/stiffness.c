#include "space/stiffness.h"

#include "space/wall.h"

#include <string.h>

enum {
    MOST_WIDTH = 3 * SL_MAX_DEGREE + 1,
    MOST_TRACES = 3 * MOST_WIDTH + 8,
    FLUX_ROW = 3 * MOST_WIDTH + SL_SLACK,
    MOST_ROW = 3 * (MOST_WIDTH + SL_MAX_BASIS)
};

static const double no_traces[MOST_WIDTH + SL_SLACK];

/* Mode k on a side of the derivative of phi_n in a reference direction. */
static double derivative_trace(const sl_reference *r, int side, sl_vec direction, int n, int k) {
    double sum = 0;
    for (int m = 0; m < r->count; m++) {
        sl_vec gradient = {r->gradient[n * r->count + m],
                           r->gradient[(r->count + n) * r->count + m]};
        sum += sl_dot(direction, gradient) * r->trace[(side * r->count + m) * r->modes + k];
    }
    return sum;
}

static void pack_traces(const sl_reference *r, int side, sl_stiffness *s) {
    const int p = r->degree, width = sl_trace_width(p);
    const sl_vec along = sl_sub(sl_reference_side_point(side, 1), sl_reference_side_point(side, 0));
    const sl_vec across =
        sl_sub(sl_reference_side_point((side + 2) % 3, 0), sl_reference_side_point(side, 0.5));
    for (int n = 0; n < r->count; n++)
        for (int i = 0; i < width; i++) {
            double value = i <= p       ? r->trace[(side * r->count + n) * r->modes + i]
                           : i <= 2 * p ? derivative_trace(r, side, along, n, i - p - 1)
                                        : derivative_trace(r, side, across, n, i - 2 * p - 1);
            *sl_matrix_at(&s->to_traces, n, side * width + i) =
                *sl_matrix_at(&s->from_rows, side * width + i, n) = value;
        }
}

/* The three metric terms xi-xi, xi-eta and eta-eta of the integral of grad phi_n . grad phi_m. */
static void pack_volume(const sl_reference *r, sl_stiffness *s) {
    const int count = r->count, first = 3 * sl_trace_width(r->degree);
    for (int a = 0; a < 2; a++)
        for (int b = 0; b < 2; b++)
            for (int n = 0; n < count; n++)
                for (int i = 0; i < count; i++)
                    for (int m = 0; m < count; m++)
                        *sl_matrix_at(&s->from_rows, first + (a + b) * count + n, m) -=
                            r->gradient[(a * count + n) * count + i] *
                            r->divergence[(b * count + i) * count + m];
}

static void normal_derivative(const sl_space *space, int side, double weights[2]) {
    const sl_vec along = sl_side_vector(space->mesh, side),
                 across = sl_step(sl_side_vector(space->mesh, sl_side_next(side)), 0.5, along);
    const double length = sl_norm(along), height = 2 * space->area[side / 3] / length;
    weights[0] = sl_dot(across, along) / (length * length * height);
    weights[1] = -1 / height;
}

static sl_side_factors side_factors(const sl_stiffness *s, int side) {
    const sl_space *space = s->space;
    const int other = space->mesh->across[side];
    const double left = space->area[side / 3] / 3,
                 right = other == SL_NO_SIDE ? 0 : space->area[other / 3] / 3;
    sl_side_factors f = {.length = sl_norm(sl_side_vector(space->mesh, side)),
                         .share = right / (left + right),
                         .other = -1};
    f.harmonic = left * f.share;
    f.harmonic_along = f.harmonic / (f.length * f.length);
    f.penalty = f.length * f.length / (left + right);
    normal_derivative(space, side, f.normal);
    if (other == SL_NO_SIDE)
        return f;
    normal_derivative(space, other, f.other_normal);
    f.other =
        (ptrdiff_t)(other / 3) * s->to_traces.columns + other % 3 * sl_trace_width(space->degree);
    return f;
}

sl_stiffness *sl_stiffness_create(sl_pool *pool, const sl_space *space, sl_error *error) {
    const int traces = 3 * sl_trace_width(space->degree);
    sl_stiffness *s = sl_new(pool, sl_stiffness, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    s->space = space;
    s->data.degree = space->degree;
    s->data.sides = sl_new(pool, sl_side_factors, 3 * space->triangles);
    s->data.metric = sl_pool_alloc(pool, (size_t)space->triangles, sizeof *s->data.metric);
    s->to_traces = sl_matrix_create(pool, space->count, traces);
    s->from_rows = sl_matrix_create(pool, traces + 3 * space->count, space->count);
    s->traces_size = (size_t)space->mesh->triangle_count * (size_t)sl_padded(traces) + SL_SLACK;
    s->traces = sl_new(pool, double, 2 * s->traces_size);
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int k = 0; k < space->modes; k++) {
        s->data.mass[k] = space->reference->dual_mass[k];
        s->data.inverse_mass[k] = 1 / s->data.mass[k];
        s->data.parity[k] = k % 2 ? -1 : 1;
        s->data.below_top[k] = k < space->degree;
    }
    for (int side = 0; side < 3; side++)
        pack_traces(space->reference, side, s);
    pack_volume(space->reference, s);
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        const sl_vec gradients[] = {space->inverse[t].xi, space->inverse[t].eta};
        for (int k = 0; k < 3; k++) {
            s->data.metric[t][k] =
                space->area[t] * sl_dot(gradients[k / 2], gradients[(k + 1) / 2]);
            s->data.sides[3 * t + k] = side_factors(s, 3 * t + k);
        }
    }
    return s;
}

static double *traces_of(const sl_stiffness *s, int component, int side) {
    return s->traces + (size_t)component * s->traces_size +
           (size_t)(side / 3) * (size_t)s->to_traces.columns +
           side % 3 * sl_trace_width(s->data.degree);
}

static double robin_share(const sl_constraint *constraint, int test, int trial) {
    return constraint->robin * ((test == trial) - constraint->fixed[test][trial]);
}

static void boundary_flux(const sl_system *system, int b, int component, double *flux) {
    const sl_stiffness *s = system->stiffness;
    const int side = s->space->boundary_sides[b], width = sl_trace_width(s->data.degree);
    double fixed[MOST_WIDTH] = {0};
    for (int d = 0; d < system->components; d++) {
        const double *traces = traces_of(s, d, side),
                     share = sl_wall_of(s->space, side)
                                 ? 0
                                 : system->constraints[b].fixed[component][d];
        for (int i = 0; share != 0 && i < width; i++)
            fixed[i] += share * traces[i];
    }
    sl_side_flux(&s->data, &s->data.sides[side], fixed, no_traces, flux);
    for (int d = 0;
         system->constraints[b].robin != 0 && !sl_wall_of(s->space, side) && d < system->components;
         d++)
        for (int k = 0; k < s->space->modes; k++)
            flux[k] += robin_share(&system->constraints[b], component, d) *
                       s->data.sides[side].length * traces_of(s, d, side)[k];
}

static double apply_chunk(const sl_system *system, int c, int component, const double *x,
                          double *y) {
    const sl_stiffness *s = system->stiffness;
    const sl_space *space = s->space;
    const sl_chunk chunk = sl_space_chunk(space, c);
    const int row = s->from_rows.rows, width = sl_trace_width(space->degree);
    double rows[SL_CHUNK * MOST_ROW + SL_SLACK];
    space->kernels->stiffness_rows(&s->data, chunk.first, chunk.count, x,
                                   traces_of(s, component, 0), rows);
    for (int b = space->chunk_boundary[c]; b < space->chunk_boundary[c + 1]; b++) {
        const int side = space->boundary_sides[b] - 3 * chunk.first;
        boundary_flux(system, b, component, rows + side / 3 * row + side % 3 * width);
    }
    space->kernels->multiply(&s->from_rows, chunk.count, rows, row, y + chunk.offset);
    return space->kernels->add_weighted(chunk.count, space->stride, system->mass,
                                        space->area + chunk.first, x + chunk.offset, system->weight,
                                        y + chunk.offset);
}

/* Whether each component is fixed, by itself. */
static bool holds(const sl_constraint *constraint) {
    return !constraint->slips && constraint->fixed[0][0] != 0 && constraint->robin == 0;
}

/* Adds `factor` times the terms of a curved side. Either the fields or their given values are NULL.
 */
static void add_wall(const sl_system *system, int side, const double *x, const double *values,
                     double factor, double *y) {
    const sl_space *space = system->stiffness->space;
    const sl_wall *wall = sl_wall_of(space, side);
    const int b = sl_boundary_index(space, side);
    const ptrdiff_t apart = (ptrdiff_t)space->size;
    sl_wall_input input = {.components = system->components, .constraint = &system->constraints[b]};
    if (!input.constraint->slips && input.constraint->fixed[0][0] == 0 &&
        input.constraint->robin == 0)
        return;
    for (int d = 0; d < system->components; d++) {
        input.field[d] = x ? x + sl_at(space, d, side / 3) : NULL;
        input.data[d] = values ? values + (d * space->boundary_count + b) * space->modes : NULL;
    }
    y += sl_at(space, 0, side / 3);
    if (x && holds(input.constraint)) {
        space->kernels->add_product(&wall->held, system->components, factor, input.field[0], apart,
                                    y, apart);
        return;
    }
    sl_wall_trace traces[2];
    double term[SL_MAX_BASIS];
    sl_wall_take_traces(space, wall, &input, traces);
    for (int d = 0; d < system->components; d++) {
        sl_wall_stiffness(space, wall, &traces[d], term);
        space->kernels->combine((size_t)space->stride, factor, term, 1, y + sl_at(space, d, 0));
    }
}

static double product_on(const sl_system *system, int t, const double *x, const double *y) {
    const sl_space *space = system->stiffness->space;
    double sum = 0;
    for (int d = 0; d < system->components; d++)
        sum += space->kernels->dot(1, space->stride, NULL, x + sl_at(space, d, t),
                                   y + sl_at(space, d, t));
    return sum;
}

/* Adds what the curves of a triangle bring. Returns x . that. */
static double add_curved(const sl_system *system, const sl_curved_cell *cell, const double *x,
                         double *y) {
    const sl_space *space = system->stiffness->space;
    const int t = cell->triangle;
    const ptrdiff_t apart = (ptrdiff_t)space->size;
    const size_t at = sl_at(space, 0, t);
    const double before = product_on(system, t, x, y), mass = system->mass * space->area[t];
    space->kernels->add_product(&cell->stiffness, system->components, system->weight, x + at, apart,
                                y + at, apart);
    space->kernels->add_product(&cell->mass, system->components, mass, x + at, apart, y + at,
                                apart);
    for (int d = 0; d < system->components; d++)
        space->kernels->combine((size_t)space->stride, -mass, x + sl_at(space, d, t), 1,
                                y + sl_at(space, d, t));
    for (int side = 3 * t; side < 3 * t + 3; side++)
        if (sl_wall_of(space, side))
            add_wall(system, side, x, NULL, system->weight, y);
    return product_on(system, t, x, y) - before;
}

/* Leaves the terms of x . y in the space. */
void sl_system_multiply(const sl_system *system, const double *x, double *y) {
    const sl_stiffness *s = system->stiffness;
    const sl_space *space = s->space;
#pragma omp parallel
    {
#pragma omp for
        for (int c = 0; c < space->chunks; c++) {
            sl_chunk chunk = sl_space_chunk(space, c);
            for (int d = 0; d < system->components; d++)
                space->kernels->multiply(&s->to_traces, chunk.count,
                                         x + sl_at(space, d, chunk.first), space->stride,
                                         traces_of(s, d, 3 * chunk.first));
        }
        if (space->ranks) {
#pragma omp master
            sl_space_refresh(space, s->to_traces.columns, system->components, s->traces_size,
                             s->traces);
#pragma omp barrier
        }
#pragma omp for nowait
        for (int c = 0; c < space->chunks; c++) {
            space->partial[c] = 0;
            for (int d = 0; d < system->components; d++)
                space->partial[c] +=
                    apply_chunk(system, c, d, x + sl_at(space, d, 0), y + sl_at(space, d, 0));
            const sl_chunk chunk = sl_space_chunk(space, c);
            for (int t = chunk.first; space->cell_count && t < chunk.first + chunk.count; t++)
                if (sl_cell_of(space, t))
                    space->partial[c] += add_curved(system, sl_cell_of(space, t), x, y);
        }
    }
}

double sl_system_apply(const sl_system *system, const double *x, double *y) {
    sl_system_multiply(system, x, y);
    return sl_space_sum_partial(system->stiffness->space);
}

/* The rows of from_rows that belong to one side. */
static sl_matrix side_rows(const sl_stiffness *s, int side) {
    const int width = sl_trace_width(s->data.degree);
    return (sl_matrix){width, s->from_rows.columns,
                       sl_matrix_at(&s->from_rows, side % 3 * width, 0)};
}

static void add_chord(const sl_system *system, int b, int component, const double *values,
                      double *moments) {
    const sl_stiffness *s = system->stiffness;
    const sl_space *space = s->space;
    const int side = space->boundary_sides[b];
    const sl_matrix matrix = side_rows(s, side);
    double beyond[MOST_WIDTH] = {0}, flux[MOST_WIDTH], term[SL_MAX_BASIS];
    for (int d = 0; d < system->components; d++)
        for (int k = 0; k < space->modes; k++)
            beyond[k] += system->constraints[b].fixed[component][d] * s->data.parity[k] *
                         values[(d * space->boundary_count + b) * space->modes + k];
    sl_side_flux(&s->data, &s->data.sides[side], no_traces, beyond, flux);
    space->kernels->multiply(&matrix, 1, flux, 0, term);
    space->kernels->combine((size_t)space->stride, -system->weight, term, 1,
                            moments + sl_at(space, component, side / 3));
}

static bool has_values(const sl_system *system, int b, const double *values) {
    const sl_space *space = system->stiffness->space;
    bool any = false;
    for (int d = 0; d < system->components; d++)
        for (int k = 0; k < space->modes; k++)
            any |= values[(d * space->boundary_count + b) * space->modes + k] != 0;
    return any;
}

void sl_system_add_boundary(const sl_system *system, const double *values, double *moments) {
    const sl_space *space = system->stiffness->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++)
        for (int b = space->chunk_boundary[c]; b < space->chunk_boundary[c + 1]; b++) {
            if (!has_values(system, b, values))
                continue;
            if (sl_wall_of(space, space->boundary_sides[b]))
                add_wall(system, space->boundary_sides[b], NULL, values, -system->weight, moments);
            else
                for (int d = 0; d < system->components; d++)
                    add_chord(system, b, d, values, moments);
        }
}

static sl_traces basis_traces(const sl_stiffness *s, int side) {
    return side == SL_NO_SIDE ? (sl_traces){no_traces, 0}
                              : (sl_traces){sl_matrix_at(&s->to_traces, 0,
                                                         side % 3 * sl_trace_width(s->data.degree)),
                                            s->to_traces.columns};
}

/* Of each basis function on `own` or `other`, the one that is not SL_NO_SIDE. */
static void basis_fluxes(const sl_stiffness *s, int side, int own, int other, double *fluxes) {
    const sl_traces traces[] = {basis_traces(s, own), basis_traces(s, other)};
    s->space->kernels->side_fluxes(&s->data, &s->data.sides[side], &traces[0], &traces[1], fluxes,
                                   FLUX_ROW);
}

void sl_stiffness_own_block(const sl_stiffness *stiffness, int t, double *block) {
    const sl_space *space = stiffness->space;
    const int width = sl_trace_width(space->degree);
    double fluxes[SL_MAX_BASIS * FLUX_ROW];
    for (int side = 3 * t; side < 3 * t + 3; side++)
        basis_fluxes(stiffness, side, stiffness->data.sides[side].other >= 0 ? side : SL_NO_SIDE,
                     SL_NO_SIDE, fluxes + side % 3 * width);
    const sl_matrix sides = {3 * width, space->stride, stiffness->from_rows.values};
    space->kernels->multiply(&sides, space->count, fluxes, FLUX_ROW, block);
    for (int term = 0; term < 3; term++)
        space->kernels->combine(
            (size_t)space->count * (size_t)space->stride, stiffness->data.metric[t][term],
            sl_matrix_at(&stiffness->from_rows, 3 * width + term * space->count, 0), 1, block);
    if (sl_cell_of(space, t))
        space->kernels->combine((size_t)space->count * (size_t)space->stride, 1,
                                sl_cell_of(space, t)->stiffness.values, 1, block);
}

void sl_stiffness_side_block(const sl_stiffness *stiffness, int side, double *block) {
    const sl_space *space = stiffness->space;
    const int other = space->mesh->across[side];
    const sl_matrix matrix = side_rows(stiffness, side);
    double fluxes[SL_MAX_BASIS * FLUX_ROW];
    basis_fluxes(stiffness, side, other == SL_NO_SIDE ? side : SL_NO_SIDE, other, fluxes);
    space->kernels->multiply(&matrix, space->count, fluxes, FLUX_ROW, block);
}

double sl_system_boundary_block(const sl_system *system, int side, int test, int trial,
                                double *block) {
    const sl_space *space = system->stiffness->space;
    const sl_constraint *constraint = &system->constraints[sl_boundary_index(space, side)];
    const sl_wall *wall = sl_wall_of(space, side);
    if (!wall && constraint->robin != 0) {
        const sl_matrix values = {space->modes, space->stride,
                                  side_rows(system->stiffness, side).values};
        space->kernels->multiply(&values, space->count,
                                 basis_traces(system->stiffness, side).values,
                                 system->stiffness->to_traces.columns, block);
        const double factor =
            robin_share(constraint, test, trial) * system->stiffness->data.sides[side].length;
        double held[SL_MAX_BASIS * SL_MAX_BASIS];
        if (!constraint->slips)
            return factor;
        sl_stiffness_side_block(system->stiffness, side, held);
        space->kernels->combine((size_t)space->count * (size_t)space->stride,
                                constraint->fixed[test][trial], held, factor, block);
        return 1;
    }
    if (!wall) {
        sl_stiffness_side_block(system->stiffness, side, block);
        return constraint->fixed[test][trial];
    }
    if (holds(constraint))
        memcpy(block, wall->held.values,
               (size_t)space->count * (size_t)space->stride * sizeof *block);
    else
        sl_wall_block(space, wall, constraint, test, trial, block);
    return constraint->slips || constraint->robin != 0 ? 1 : constraint->fixed[test][trial];
}

void sl_system_diagonal_block(const sl_system *system, int component, int t, double *block) {
    const sl_space *space = system->stiffness->space;
    const sl_curved_cell *cell = sl_cell_of(space, t);
    const size_t size = (size_t)space->count * (size_t)space->stride;
    double wall[SL_MAX_BASIS * SL_MAX_BASIS];
    sl_stiffness_own_block(system->stiffness, t, block);
    for (int side = 3 * t; side < 3 * t + 3; side++)
        if (space->mesh->across[side] == SL_NO_SIDE)
            space->kernels->combine(
                size, sl_system_boundary_block(system, side, component, component, wall), wall, 1,
                block);
    space->kernels->combine(size, system->weight, block, 0, block);
    if (cell)
        space->kernels->combine(size, system->mass * space->area[t], cell->mass.values, 1, block);
    for (int n = 0; !cell && n < space->count; n++)
        block[n * space->stride + n] += system->mass * space->area[t];
}

bool sl_system_couples(const sl_system *system) {
    const sl_space *space = system->stiffness->space;
    for (int b = 0; system->components == 2 && b < space->boundary_count; b++)
        if (system->constraints[b].fixed[0][1] != 0 ||
            (system->constraints[b].slips && sl_wall_of(space, space->boundary_sides[b])))
            return true;
    return false;
}

bool sl_system_is_isotropic(const sl_system *system) {
    for (int b = 0; system->components == 2 && b < system->stiffness->space->boundary_count; b++)
        if (system->constraints[b].fixed[0][0] != system->constraints[b].fixed[1][1])
            return false;
    return !sl_system_couples(system);
}

double sl_stiffness_boundary_slope(const sl_stiffness *stiffness, int side, const double *field,
                                   int mode, double value) {
    const sl_space *space = stiffness->space;
    double traces[MOST_TRACES], beyond[MOST_WIDTH] = {0}, flux[MOST_WIDTH];
    beyond[mode] = stiffness->data.parity[mode] * value;
    space->kernels->multiply(&stiffness->to_traces, 1, field + sl_at(space, 0, side / 3), 0,
                             traces);
    sl_side_flux(&stiffness->data, &stiffness->data.sides[side],
                 traces + side % 3 * sl_trace_width(space->degree), beyond, flux);
    return -flux[mode] / stiffness->data.sides[side].length;
}

double sl_stiffness_flops(const sl_stiffness *stiffness) {
    const double per_mode = 22; /* in sl_side_flux */
    const int count = stiffness->space->count;
    return 2.0 * count * (3 * sl_trace_width(stiffness->data.degree) + stiffness->from_rows.rows) +
           3 * per_mode * stiffness->data.degree + 8 * count;
}
