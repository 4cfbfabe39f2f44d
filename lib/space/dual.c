#include "space/dual.h"

#include "mesh/curve.h"
#include "space/field.h"
#include "space/wall.h"

#include <string.h>

enum { MOST_EDGE = 32 }; /* three sides of nine modes, padded */

static void pack(const sl_reference *r, sl_dual_grid *grid) {
    for (int n = 0; n < r->count; n++) {
        for (int column = 0; column < 3 * r->modes; column++) {
            double trace =
                r->trace[(column / r->modes * r->count + n) * r->modes + column % r->modes];
            *sl_matrix_at(&grid->trace, n, column) =
                *sl_matrix_at(&grid->trace_transposed, column, n) = trace;
            *sl_matrix_at(&grid->lift, column, n) = r->lift[column * r->count + n];
        }
        for (int d = 0; d < 2; d++)
            for (int m = 0; m < r->count; m++) {
                *sl_matrix_at(&grid->gradient[d], n, m) =
                    r->gradient[(d * r->count + n) * r->count + m];
                *sl_matrix_at(&grid->divergence[d], n, m) =
                    r->divergence[(d * r->count + n) * r->count + m];
            }
    }
}

sl_dual_grid *sl_dual_grid_create(sl_pool *pool, const sl_space *space, sl_error *error) {
    const int count = space->count, edge = 3 * space->modes;
    sl_dual_grid *grid = sl_new(pool, sl_dual_grid, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *grid =
        (sl_dual_grid){.space = space,
                       .edge_stride = sl_padded(edge),
                       .edge_size = (size_t)space->mesh->triangle_count * (size_t)sl_padded(edge)};
    grid->trace = sl_matrix_create(pool, count, edge);
    grid->lift = sl_matrix_create(pool, edge, count);
    grid->trace_transposed = sl_matrix_create(pool, edge, count);
    for (int d = 0; d < 2; d++) {
        grid->gradient[d] = sl_matrix_create(pool, count, count);
        grid->divergence[d] = sl_matrix_create(pool, count, count);
    }
    grid->traces = sl_new(pool, double, 3 * grid->edge_size);
    if (!sl_pool_ok(pool, error))
        return NULL;
    pack(space->reference, grid);
    return grid;
}

sl_dual_vector sl_dual_vector_create(sl_pool *pool, const sl_dual_grid *grid) {
    return (sl_dual_vector){sl_field_create(pool, grid->space, 2),
                            sl_new(pool, double, 2 * grid->edge_size),
                            sl_new(pool, double, grid->space->mesh->curve_count *SL_WALL_POINTS)};
}

static double *jump_on(const sl_space *space, sl_dual_vector dual, int side) {
    return dual.wall + space->mesh->curve_of[side] * SL_WALL_POINTS;
}

/* Into component `slot` of the work array. */
static void take_traces(const sl_dual_grid *grid, sl_chunk chunk, const double *field, int slot) {
    grid->space->kernels->multiply(&grid->trace, chunk.count, field + chunk.offset,
                                   grid->space->stride,
                                   grid->traces + sl_edge_at(grid, slot, 3 * chunk.first));
}

/* The edge modes are the mean of the two traces, weighted by area. */
static void average_traces(const sl_dual_grid *grid, int side, double *edge) {
    const sl_space *space = grid->space;
    const int other = space->mesh->across[side] == SL_NO_SIDE ? side : space->mesh->across[side];
    const double share =
        other == side ? 0
                      : space->area[other / 3] / (space->area[side / 3] + space->area[other / 3]);
    for (int d = 0; d < 2; d++) {
        const double *own = grid->traces + sl_edge_at(grid, d, side),
                     *beyond = grid->traces + sl_edge_at(grid, d, other);
        double *mean = edge + sl_edge_at(grid, d, side), reversed = share;
        for (int k = 0; k < space->modes; k++, reversed = -reversed)
            mean[k] = (1 - share) * own[k] + reversed * beyond[k];
    }
}

void sl_main_to_dual(const sl_dual_grid *grid, const double *vector, sl_dual_vector dual) {
    const sl_space *space = grid->space;
    sl_field_copy(space, 2, vector, dual.cell);
    memset(dual.wall, 0, (size_t)space->mesh->curve_count * SL_WALL_POINTS * sizeof *dual.wall);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++)
        for (int d = 0; d < 2; d++)
            take_traces(grid, sl_space_chunk(space, c), vector + sl_at(space, d, 0), d);
    sl_space_refresh(space, grid->edge_stride, 2, grid->edge_size, grid->traces);
#pragma omp parallel for
    for (int side = 0; side < 3 * space->triangles; side++)
        average_traces(grid, side, dual.edge);
}

static void add_curved_moments(const sl_space *space, const sl_curved_cell *cell,
                               sl_dual_vector dual, int d, double *result) {
    const int t = cell->triangle;
    double term[SL_MAX_BASIS], jump[SL_WALL_POINTS];
    space->kernels->multiply(&cell->mass, 1, dual.cell + sl_at(space, d, t), 0, term);
    space->kernels->combine((size_t)space->stride, -1, dual.cell + sl_at(space, d, t), 1, term);
    space->kernels->combine((size_t)space->stride, 1, term, 1, result);
    for (int side = 3 * t; side < 3 * t + 3; side++) {
        const sl_wall *wall = sl_wall_of(space, side);
        if (!wall)
            continue;
        for (int q = 0; q < SL_WALL_POINTS; q++)
            jump[q] = jump_on(space, dual, side)[q] * sl_component(wall->normal[q], d);
        sl_wall_add_moments(space, wall, -1 / space->area[t], jump, result);
    }
}

/* The moments over the straight areas, which on a straight triangle are the projection. */
static void chunk_to_main(const sl_dual_grid *grid, sl_chunk chunk, sl_dual_vector dual, int d,
                          double *result) {
    const sl_space *space = grid->space;
    const double *cell = dual.cell + sl_at(space, d, chunk.first);
    double excess[SL_CHUNK * MOST_EDGE];
    space->kernels->multiply(&grid->trace, chunk.count, cell, space->stride, excess);
    space->kernels->combine((size_t)chunk.count * (size_t)grid->edge_stride, 1,
                            dual.edge + sl_edge_at(grid, d, 3 * chunk.first), -1, excess);
    space->kernels->multiply(&grid->lift, chunk.count, excess, grid->edge_stride, result);
    space->kernels->combine(chunk.size, 1, cell, 1, result);
    for (int i = 0; space->cell_count && i < chunk.count; i++)
        if (sl_cell_of(space, chunk.first + i))
            add_curved_moments(space, sl_cell_of(space, chunk.first + i), dual, d,
                               result + i * space->stride);
}

void sl_dual_to_main(const sl_dual_grid *grid, sl_dual_vector dual, double *vector) {
    const sl_space *space = grid->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++)
        for (int d = 0; d < 2; d++) {
            chunk_to_main(grid, sl_space_chunk(space, c), dual, d,
                          vector + sl_at(space, d, c * SL_CHUNK));
            sl_chunk_unweigh_curved(space, sl_space_chunk(space, c), vector + sl_at(space, d, 0));
        }
}

static void broken_gradient(const sl_dual_grid *grid, sl_chunk chunk, const double *scalar,
                            double *cell) {
    const sl_space *space = grid->space;
    double by[2][SL_CHUNK * SL_MAX_BASIS];
    for (int d = 0; d < 2; d++)
        space->kernels->multiply(&grid->gradient[d], chunk.count, scalar + chunk.offset,
                                 space->stride, by[d]);
    for (int i = 0; i < chunk.count; i++) {
        const sl_inverse inverse = space->inverse[chunk.first + i];
        double *x = cell + sl_at(space, 0, chunk.first + i), *y = x + space->size;
#pragma omp simd
        for (int n = 0; n < space->stride; n++) {
            x[n] = inverse.xi.x * by[0][i * space->stride + n] +
                   inverse.eta.x * by[1][i * space->stride + n];
            y[n] = inverse.xi.y * by[0][i * space->stride + n] +
                   inverse.eta.y * by[1][i * space->stride + n];
        }
    }
}

/* The outward normal times the length where a straight side has a jump term, and zero elsewhere. */
static sl_vec jump_normal(const sl_space *space, const sl_constraint *constraints, int side) {
    sl_vec along = sl_side_vector(space->mesh, side);
    double kept =
        space->mesh->across[side] == SL_NO_SIDE
            ? (sl_wall_of(space, side) ? 0
                                       : constraints[sl_boundary_index(space, side)].fixed[0][0])
            : 1;
    return sl_scale(kept, (sl_vec){along.y, -along.x});
}

static void add_jump(const sl_dual_grid *grid, const sl_constraint *constraints, int side,
                     double *edge) {
    const sl_space *space = grid->space;
    const int other = space->mesh->across[side];
    const double area =
        (space->area[side / 3] + (other == SL_NO_SIDE ? 0 : space->area[other / 3])) / 3;
    const sl_vec normal = sl_scale(1 / area, jump_normal(space, constraints, side));
    const double *own = grid->traces + sl_edge_at(grid, 2, side),
                 *beyond = other == SL_NO_SIDE ? own : grid->traces + sl_edge_at(grid, 2, other);
    double *x = edge + sl_edge_at(grid, 0, side), *y = x + grid->edge_size,
           reversed = other != SL_NO_SIDE;
    for (int k = 0; k < space->modes; k++, reversed = -reversed) {
        double jump = (reversed * beyond[k] - own[k]) / space->reference->dual_mass[k];
        x[k] += normal.x * jump;
        y[k] += normal.y * jump;
    }
}

static bool is_fixed(const sl_space *space, const sl_constraint *constraints, int side) {
    return constraints[sl_boundary_index(space, side)].fixed[0][0] != 0;
}

static void set_wall_jump(const sl_space *space, const sl_constraint *constraints, int side,
                          const double *scalar, sl_dual_vector dual) {
    double both[2 * SL_WALL_POINTS] = {0};
    if (is_fixed(space, constraints, side))
        space->kernels->multiply(&sl_wall_of(space, side)->to_points, 1,
                                 scalar + sl_at(space, 0, side / 3), 0, both);
    memcpy(jump_on(space, dual, side), both, SL_WALL_POINTS * sizeof *both);
}

static void add_wall_outflow(const sl_space *space, int side, sl_dual_vector dual,
                             double *moments) {
    const sl_wall *wall = sl_wall_of(space, side);
    double v[2][2 * SL_WALL_POINTS], flux[SL_WALL_POINTS];
    for (int d = 0; d < 2; d++)
        space->kernels->multiply(&wall->to_points, 1, dual.cell + sl_at(space, d, side / 3), 0,
                                 v[d]);
    space->kernels->multiply(&wall->lift, 1, jump_on(space, dual, side), 0, flux);
    for (int q = 0; q < SL_WALL_POINTS; q++)
        flux[q] = sl_dot(wall->normal[q], (sl_vec){v[0][q], v[1][q]}) - flux[q];
    sl_wall_add_moments(space, wall, 1, flux, moments + sl_at(space, 0, side / 3));
}

void sl_gradient(const sl_dual_grid *grid, const sl_constraint *constraints, const double *scalar,
                 sl_dual_vector dual) {
    const sl_space *space = grid->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        broken_gradient(grid, chunk, scalar, dual.cell);
        for (int d = 0; d < 2; d++)
            take_traces(grid, chunk, dual.cell + sl_at(space, d, 0), d);
        take_traces(grid, chunk, scalar, 2);
    }
    sl_space_refresh(space, grid->edge_stride, 3, grid->edge_size, grid->traces);
#pragma omp parallel for
    for (int side = 0; side < 3 * space->triangles; side++) {
        average_traces(grid, side, dual.edge);
        add_jump(grid, constraints, side, dual.edge);
        if (sl_wall_of(space, side) && space->mesh->across[side] == SL_NO_SIDE)
            set_wall_jump(space, constraints, side, scalar, dual);
    }
}

void sl_gradient_add_side(const sl_dual_grid *grid, int side, const double *modes,
                          sl_dual_vector dual) {
    const sl_space *space = grid->space;
    if (sl_wall_of(space, side)) {
        double values[SL_WALL_POINTS];
        sl_wall_from_modes(space, modes, values);
        space->kernels->combine(SL_WALL_POINTS, -1, values, 1, jump_on(space, dual, side));
        return;
    }
    const sl_vec normal = sl_scale(3 / space->area[side / 3], sl_side_outward(space->mesh, side));
    for (int d = 0; d < 2; d++)
        for (int k = 0; k < space->modes; k++)
            dual.edge[sl_edge_at(grid, d, side) + (size_t)k] +=
                sl_component(normal, d) * modes[k] / space->reference->dual_mass[k];
}

/* Minus the integral of v . grad phi, in which v may be replaced by its projection. */
static void add_volume_divergence(const sl_dual_grid *grid, sl_chunk chunk, sl_dual_vector dual,
                                  double *moments) {
    const sl_space *space = grid->space;
    double v[2][SL_CHUNK * SL_MAX_BASIS], term[SL_CHUNK * SL_MAX_BASIS];
    for (int d = 0; d < 2; d++)
        chunk_to_main(grid, chunk, dual, d, v[d]);
    for (int i = 0; i < chunk.count; i++) {
        const sl_inverse inverse = space->inverse[chunk.first + i];
#pragma omp simd
        for (int n = i * space->stride; n < (i + 1) * space->stride; n++) {
            const double x = v[0][n], y = v[1][n];
            v[0][n] = inverse.xi.x * x + inverse.xi.y * y;
            v[1][n] = inverse.eta.x * x + inverse.eta.y * y;
        }
    }
    for (int d = 0; d < 2; d++) {
        space->kernels->multiply(&grid->divergence[d], chunk.count, v[d], space->stride, term);
        space->kernels->add_weighted(chunk.count, space->stride, 1, space->area + chunk.first, term,
                                     1, moments);
    }
}

void sl_divergence(const sl_dual_grid *grid, const sl_constraint *constraints, sl_dual_vector dual,
                   double *moments) {
    const sl_space *space = grid->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        double fluxes[SL_CHUNK * MOST_EDGE];
        for (int i = 0; i < 3 * chunk.count; i++) {
            const int side = 3 * chunk.first + i;
            const sl_vec normal = jump_normal(space, constraints, side);
            const double *x = dual.edge + sl_edge_at(grid, 0, side), *y = x + grid->edge_size;
            for (int k = 0; k < space->modes; k++)
                fluxes[i * space->modes + k] = normal.x * x[k] + normal.y * y[k];
        }
        space->kernels->multiply(&grid->trace_transposed, chunk.count, fluxes, 3 * space->modes,
                                 moments + chunk.offset);
        add_volume_divergence(grid, chunk, dual, moments + chunk.offset);
        for (int b = space->chunk_boundary[c]; b < space->chunk_boundary[c + 1]; b++)
            if (sl_wall_of(space, space->boundary_sides[b]) && constraints[b].fixed[0][0] != 0)
                add_wall_outflow(space, space->boundary_sides[b], dual, moments);
    }
}

void sl_dual_add(const sl_dual_grid *grid, double a, sl_dual_vector x, sl_dual_vector y) {
    const sl_space *space = grid->space;
    sl_field_combine(space, 2, a, x.cell, 1, y.cell);
    space->kernels->combine((size_t)space->mesh->curve_count * SL_WALL_POINTS, a, x.wall, 1,
                            y.wall);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        for (int d = 0; d < 2; d++) {
            size_t at = sl_edge_at(grid, d, 3 * chunk.first);
            space->kernels->combine((size_t)chunk.count * (size_t)grid->edge_stride, a, x.edge + at,
                                    1, y.edge + at);
        }
    }
}

void sl_dual_add_weighted(const sl_dual_grid *grid, double a, const double *weights,
                          sl_dual_vector x, sl_dual_vector y) {
    const sl_space *space = grid->space;
    sl_field_add_weighted(space, 2, a, weights, x.cell, 1, y.cell);
    for (int c = 0; c < space->mesh->curve_count; c++)
        space->kernels->combine(SL_WALL_POINTS, a * weights[space->mesh->curves[c].side / 3],
                                x.wall + c * SL_WALL_POINTS, 1, y.wall + c * SL_WALL_POINTS);
#pragma omp parallel for
    for (int side = 0; side < 3 * space->triangles; side++) {
        const int t = side / 3, other = space->mesh->across[side] == SL_NO_SIDE
                                            ? t
                                            : space->mesh->across[side] / 3;
        const double weight = a *
                              (space->area[t] * weights[t] + space->area[other] * weights[other]) /
                              (space->area[t] + space->area[other]);
        for (int d = 0; d < 2; d++)
            for (size_t k = sl_edge_at(grid, d, side), end = k + (size_t)space->modes; k < end; k++)
                y.edge[k] += weight * x.edge[k];
    }
}
