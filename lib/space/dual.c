#include "space/dual.h"

#include "mesh/curve.h"
#include "space/field.h"
#include "space/wall.h"

#include <string.h>

enum { CELL, EDGE };

static void pack(const sl_reference *r, sl_dual_grid *grid) {
    static const sl_vec normals[] = {{0, -2}, {2, 2}, {-2, 0}}; /* times the length over the area */
    for (int n = 0; n < r->count; n++) {
        for (int column = 0; column < 3 * r->modes; column++) {
            const double trace =
                r->trace[(column / r->modes * r->count + n) * r->modes + column % r->modes];
            *sl_matrix_at(&grid->trace, n, column) = trace;
            for (int d = 0; d < 2; d++)
                *sl_matrix_at(&grid->divergence[EDGE][d], column, n) =
                    sl_component(normals[column / r->modes], d) * trace;
            *sl_matrix_at(&grid->lift, column, n) = r->lift[column * r->count + n];
        }
        for (int d = 0; d < 2; d++)
            for (int m = 0; m < r->count; m++) {
                *sl_matrix_at(&grid->gradient[d], n, m) =
                    r->gradient[(d * r->count + n) * r->count + m];
                *sl_matrix_at(&grid->volume[d], n, m) =
                    r->divergence[(d * r->count + n) * r->count + m];
            }
    }
}

/* In the integral of v . grad phi, v may be replaced by its projection onto the main grid. */
static void compose(sl_dual_grid *grid) {
    const sl_space *space = grid->space;
    const sl_matrix *to_main[] = {[CELL] = &grid->interior, [EDGE] = &grid->lift};
    for (int n = 0; n < space->count; n++)
        *sl_matrix_at(&grid->interior, n, n) = 1;
    space->kernels->add_product(&grid->lift, space->count, -1, grid->trace.values,
                                grid->trace.columns, grid->interior.values, space->stride);
    for (int part = CELL; part <= EDGE; part++)
        for (int d = 0; d < 2; d++)
            space->kernels->add_product(&grid->volume[d], to_main[part]->rows, 1,
                                        to_main[part]->values, space->stride,
                                        grid->divergence[part][d].values, space->stride);
}

static sl_dual_side describe(const sl_space *space, int side) {
    const int other = space->mesh->across[side];
    const sl_vec outward = sl_side_outward(space->mesh, side);
    const double area = space->area[side / 3];
    if (other == SL_NO_SIDE)
        return (sl_dual_side){side / 3,
                              side % 3 * space->modes,
                              sl_boundary_index(space, side),
                              0,
                              sl_scale(!sl_wall_of(space, side), outward),
                              3 / area};
    const double both = area + space->area[other / 3];
    return (sl_dual_side){
        other / 3, other % 3 * space->modes, -1, space->area[other / 3] / both, outward, 3 / both};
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
    grid->interior = sl_matrix_create(pool, count, count);
    for (int d = 0; d < 2; d++) {
        grid->gradient[d] = sl_matrix_create(pool, count, count);
        grid->volume[d] = sl_matrix_create(pool, count, count);
        grid->divergence[CELL][d] = sl_matrix_create(pool, count, count);
        grid->divergence[EDGE][d] = sl_matrix_create(pool, edge, count);
    }
    grid->to_gradient = sl_new(pool, sl_inverse, space->triangles);
    grid->to_flux = sl_new(pool, sl_inverse, space->triangles);
    grid->traces = sl_new(pool, double, 3 * grid->edge_size);
    grid->sides = sl_new(pool, sl_dual_side, 3 * space->triangles);
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int side = 0; side < 3 * space->triangles; side++)
        grid->sides[side] = describe(space, side);
    for (int t = 0; t < space->triangles; t++) {
        const sl_inverse m = space->inverse[t];
        grid->to_gradient[t] = (sl_inverse){{m.xi.x, m.eta.x}, {m.xi.y, m.eta.y}};
        grid->to_flux[t] =
            (sl_inverse){sl_scale(space->area[t], m.xi), sl_scale(space->area[t], m.eta)};
    }
    pack(space->reference, grid);
    compose(grid);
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

/* Calls function(modes, ...) with the count of modes as a constant, so that its loops unroll. */
#define BY_MODES(function, grid, ...)                                                              \
    _Pragma("GCC unroll 9") for (int modes = 1; modes <= SL_MAX_DEGREE + 1;                        \
                                 modes++) if (modes == (grid)->space->modes)                       \
        function(modes, grid, __VA_ARGS__)
#define INLINE static inline __attribute__((always_inline))
#define EACH_MODE _Pragma("GCC unroll 9") for (int k = 0; k < modes; k++)

/* The side across runs the other way. */
INLINE double reversed(const double *modes, int k) {
    return k % 2 ? -modes[k] : modes[k];
}

/* The outward normal times the length where a straight side has a jump term, and zero elsewhere. */
INLINE sl_vec jump_normal(const sl_dual_side *s, const sl_constraint *constraints) {
    return s->boundary < 0 ? s->normal : sl_scale(constraints[s->boundary].fixed[0][0], s->normal);
}

/* The edge modes are the mean of the two traces, weighted by area. With constraints they also get
 * the jump term of the scalar whose traces come third. */
INLINE void join_traces(int modes, const sl_dual_grid *grid, sl_chunk chunk,
                        const sl_constraint *constraints, double *edge) {
    const size_t apart = grid->edge_size;
    double over_mass[SL_MAX_DEGREE + 1];
    EACH_MODE over_mass[k] = 1 / grid->space->reference->dual_mass[k];
    for (ptrdiff_t t = chunk.first; t < chunk.first + chunk.count; t++)
        for (int i = 0; i < 3; i++) {
            const sl_dual_side *s = &grid->sides[3 * t + i];
            const double *restrict own = grid->traces + t * grid->edge_stride + i * modes,
                                   *restrict beyond = grid->traces +
                                                      (ptrdiff_t)s->other * grid->edge_stride +
                                                      s->beyond;
            const double share = s->share, inner = s->boundary < 0;
            const sl_vec normal =
                constraints ? sl_scale(s->over_area, jump_normal(s, constraints)) : (sl_vec){0, 0};
            double *restrict x = edge + t * grid->edge_stride + i * modes, *restrict y = x + apart;
            for (size_t d = 0; d < (constraints ? 3 : 2); d++)
                sl_ask_ahead(own + d * apart, SL_AHEAD);
            sl_ask_ahead(x, SL_AHEAD);
            sl_ask_ahead(y, SL_AHEAD);
            EACH_MODE {
                const double jump =
                    constraints
                        ? (inner * reversed(beyond + 2 * apart, k) - own[2 * apart + (size_t)k]) *
                              over_mass[k]
                        : 0;
                x[k] = (1 - share) * own[k] + share * reversed(beyond, k) + normal.x * jump;
                y[k] = (1 - share) * own[apart + (size_t)k] + share * reversed(beyond + apart, k) +
                       normal.y * jump;
            }
        }
}

void sl_main_to_dual(const sl_dual_grid *grid, const double *vector, sl_dual_vector dual) {
    const sl_space *space = grid->space;
    if (vector != dual.cell)
        sl_field_copy(space, 2, vector, dual.cell);
    memset(dual.wall, 0, (size_t)space->mesh->curve_count * SL_WALL_POINTS * sizeof *dual.wall);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++)
        for (int d = 0; d < 2; d++)
            take_traces(grid, sl_space_chunk(space, c), vector + sl_at(space, d, 0), d);
    sl_space_refresh(space, grid->edge_stride, 2, grid->edge_size, grid->traces);
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        BY_MODES(join_traces, grid, sl_space_chunk(space, c), NULL, dual.edge);
    }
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
        const double *own = wall ? jump_on(space, dual, side) : NULL;
        if (!own || space->kernels->dot(1, SL_WALL_POINTS, NULL, own, own) == 0)
            continue;
        for (int q = 0; q < SL_WALL_POINTS; q++)
            jump[q] = own[q] * sl_component(wall->normal[q], d);
        sl_wall_add_moments(space, wall, -1 / space->area[t], jump, result);
    }
}

void sl_dual_to_main(const sl_dual_grid *grid, sl_dual_vector dual, double *vector) {
    const sl_space *space = grid->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        for (int d = 0; d < 2; d++) {
            const size_t at = sl_at(space, d, chunk.first);
            space->kernels->multiply(&grid->interior, chunk.count, dual.cell + at, space->stride,
                                     vector + at);
            space->kernels->add_product(&grid->lift, chunk.count, 1,
                                        dual.edge + sl_edge_at(grid, d, 3 * chunk.first),
                                        grid->edge_stride, vector + at, space->stride);
            for (int t = chunk.first; space->cell_count && t < chunk.first + chunk.count; t++)
                if (sl_cell_of(space, t))
                    add_curved_moments(space, sl_cell_of(space, t), dual, d,
                                       vector + sl_at(space, d, t));
            sl_chunk_unweigh_curved(space, chunk, vector + sl_at(space, d, 0));
        }
    }
}

static void broken_gradient(const sl_dual_grid *grid, sl_chunk chunk, const double *scalar,
                            double *cell) {
    const sl_space *space = grid->space;
    _Alignas(64) double by[2][SL_CHUNK * SL_MAX_BASIS];
    for (int d = 0; d < 2; d++)
        space->kernels->multiply(&grid->gradient[d], chunk.count, scalar + chunk.offset,
                                 space->stride, by[d]);
    cell += chunk.offset;
    space->kernels->map_vectors(chunk.count, space->stride, grid->to_gradient + chunk.first,
                                (const double *[]){by[0], by[1]},
                                (double *[]){cell, cell + space->size});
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
    for (int c = 0; c < space->chunks; c++) {
        BY_MODES(join_traces, grid, sl_space_chunk(space, c), constraints, dual.edge);
        for (int b = space->chunk_boundary[c]; b < space->chunk_boundary[c + 1]; b++)
            if (sl_wall_of(space, space->boundary_sides[b]))
                set_wall_jump(space, constraints, space->boundary_sides[b], scalar, dual);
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

/* Adds to the moments of a chunk what the fluxes of its vectors bring. */
static void add_fluxes(const sl_dual_grid *grid, const sl_matrix *by, sl_chunk chunk,
                       const double *const *vectors, double *moments) {
    const sl_space *space = grid->space;
    const int stride = sl_padded(by->rows);
    _Alignas(64) double fluxes[2][SL_CHUNK * SL_MAX_BASIS];
    space->kernels->map_vectors(chunk.count, stride, grid->to_flux + chunk.first, vectors,
                                (double *[]){fluxes[0], fluxes[1]});
    for (int d = 0; d < 2; d++)
        space->kernels->add_product(&by[d], chunk.count, 1, fluxes[d], stride,
                                    moments + sl_at(space, 0, chunk.first), space->stride);
}

static void add_curved_divergence(const sl_dual_grid *grid, const sl_curved_cell *cell,
                                  sl_dual_vector dual, double *moments) {
    _Alignas(64) double more[2][SL_MAX_BASIS] = {{0}};
    for (int d = 0; d < 2; d++)
        add_curved_moments(grid->space, cell, dual, d, more[d]);
    add_fluxes(grid, grid->volume, (sl_chunk){.first = cell->triangle, .count = 1},
               (const double *[]){more[0], more[1]}, moments);
}

/* Takes back the flux through a side's chord, unless the scalar is fixed on it. */
static void close_side(const sl_dual_grid *grid, const sl_constraint *constraints, int side,
                       sl_dual_vector dual, double *moments) {
    const sl_space *space = grid->space;
    const sl_vec normal =
        sl_sub(sl_side_outward(space->mesh, side), jump_normal(&grid->sides[side], constraints));
    const double *x = dual.edge + sl_edge_at(grid, 0, side), *y = x + grid->edge_size;
    double flux[SL_MAX_DEGREE + 1];
    for (int k = 0; k < space->modes; k++)
        flux[k] = normal.x * x[k] + normal.y * y[k];
    space->kernels->add_product(&space->from_side[side % 3], 1, -1, flux, 0,
                                moments + sl_at(space, 0, side / 3), 0);
}

void sl_divergence(const sl_dual_grid *grid, const sl_constraint *constraints, sl_dual_vector dual,
                   double *moments) {
    const sl_space *space = grid->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        const double *cell = dual.cell + chunk.offset,
                     *edge = dual.edge + sl_edge_at(grid, 0, 3 * chunk.first);
        memset(moments + chunk.offset, 0, chunk.size * sizeof *moments);
        add_fluxes(grid, grid->divergence[CELL], chunk,
                   (const double *[]){cell, cell + space->size}, moments);
        add_fluxes(grid, grid->divergence[EDGE], chunk,
                   (const double *[]){edge, edge + grid->edge_size}, moments);
        for (int t = chunk.first; space->cell_count && t < chunk.first + chunk.count; t++)
            if (sl_cell_of(space, t))
                add_curved_divergence(grid, sl_cell_of(space, t), dual, moments);
        for (int b = space->chunk_boundary[c]; b < space->chunk_boundary[c + 1]; b++) {
            const int side = space->boundary_sides[b];
            close_side(grid, constraints, side, dual, moments);
            if (sl_wall_of(space, side) && constraints[b].fixed[0][0] != 0)
                add_wall_outflow(space, side, dual, moments);
        }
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

INLINE void add_weighted_edges(int modes, const sl_dual_grid *grid, sl_chunk chunk, double a,
                               const double *weights, const double *restrict x,
                               double *restrict y) {
    for (ptrdiff_t t = chunk.first; t < chunk.first + chunk.count; t++)
        for (int i = 0; i < 3; i++) {
            const sl_dual_side *s = &grid->sides[3 * t + i];
            const double weight = a * ((1 - s->share) * weights[t] + s->share * weights[s->other]);
            const ptrdiff_t first = t * grid->edge_stride + i * modes,
                            second = first + (ptrdiff_t)grid->edge_size;
            EACH_MODE y[first + k] += weight * x[first + k];
            EACH_MODE y[second + k] += weight * x[second + k];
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
    for (int c = 0; c < space->chunks; c++) {
        BY_MODES(add_weighted_edges, grid, sl_space_chunk(space, c), a, weights, x.edge, y.edge);
    }
}
