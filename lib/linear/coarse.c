#include "linear/coarse.h"

#include "mesh/topology.h"
#include "space/curved.h"

#include <string.h>

static void find_hats(double hat[3][3]) {
    for (int side = 0; side < 3; side++) { /* the midpoints of the sides are exact to degree 2 */
        double values[3];
        sl_basis_values(1, sl_reference_side_point(side, 0.5), values);
        for (int n = 0; n < 3; n++) {
            hat[side][n] += values[n] / 6;
            hat[(side + 1) % 3][n] += values[n] / 6;
        }
    }
}

static size_t row_of(const sl_coarse *coarse, int component, int side) {
    return (size_t)component * (size_t)coarse->vertices + (size_t)coarse->vertex[side];
}

/* A block's entry between the hats of two corners. */
static double between_hats(const sl_coarse *coarse, const double *block, int test, int trial) {
    double value = 0;
    for (int n = 0; n < 9; n++)
        value += coarse->hat[trial][n / 3] * block[n / 3 * coarse->space->stride + n % 3] *
                 coarse->hat[test][n % 3];
    return value;
}

static void add_entry(sl_coarse *coarse, size_t row, size_t column, double mass, double stiffness) {
    sl_matrix_share *share = &coarse->share;
    if (coarse->matrix) {
        if (mass != 0)
            sl_cholesky_add(coarse->matrix, SL_MASS, row, column, mass);
        sl_cholesky_add(coarse->matrix, SL_STIFFNESS, row, column, stiffness);
        return;
    }
    share->places[share->count][0] = (int)row;
    share->places[share->count][1] = (int)column;
    share->values[share->count][0] = mass;
    share->values[share->count++][1] = stiffness;
}

static void add_wall(sl_coarse *coarse, const sl_system *system, int b) {
    const int side = coarse->space->boundary_sides[b], first = side - side % 3;
    double block[SL_MAX_BASIS * SL_MAX_BASIS];
    for (int d = 0; d < coarse->coupled; d++)
        for (int e = 0; e < coarse->coupled; e++) {
            const double factor = sl_system_boundary_block(system, side, e, d, block);
            for (int n = 0; factor != 0 && n < 9; n++)
                add_entry(coarse, row_of(coarse, d, first + n / 3),
                          row_of(coarse, e, first + n % 3), 0,
                          factor * between_hats(coarse, block, n % 3, n / 3));
        }
}

static void add_triangle(sl_coarse *coarse, int t, double spring) {
    const sl_space *space = coarse->space;
    const sl_inverse inverse = space->inverse[t];
    const sl_curved_cell *cell = sl_cell_of(space, t);
    const sl_vec gradients[3] = {sl_scale(-1, sl_add(inverse.xi, inverse.eta)), inverse.xi,
                                 inverse.eta};
    for (int d = 0; d < coarse->coupled; d++)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++) {
                const size_t row = row_of(coarse, d, 3 * t + i),
                             column = row_of(coarse, d, 3 * t + j);
                add_entry(coarse, row, column,
                          cell ? space->area[t] * between_hats(coarse, cell->mass.values, i, j)
                               : space->area[t] * (1 + (i == j)) / 12,
                          sl_true_area(space, t) * sl_dot(gradients[i], gradients[j]) +
                              (i + j == 0 ? spring : 0));
            }
}

static int count_vertices(const int *vertex, int sides) {
    int count = 0;
    for (int side = 0; side < sides; side++)
        count = vertex[side] < count ? count : vertex[side] + 1;
    return count;
}

/* The whole mesh's vertices are numbered as they first appear, so each rank owns a run of them. A
 * vertex's components follow each other there. */
static bool number_shared(sl_pool *pool, sl_pool *scratch, sl_coarse *coarse) {
    const sl_space *space = coarse->space;
    const int sides = 3 * space->triangles, coupled = coarse->coupled;
    int *all = sl_new(scratch, int, sl_side_count(space->whole->mesh));
    int *place =
        all ? sl_new(scratch, int, sl_mesh_vertices(space->whole->mesh, all)) : NULL; /* plus 1 */
    if (!place)
        return false;
    const int *own = all + 3 * space->first;
    for (int side = 0; side < sides; side++) {
        if (!place[own[side]])
            place[own[side]] = ++coarse->vertices;
        coarse->vertex[side] = place[own[side]] - 1;
    }
    int *rows = sl_new(pool, int, coupled * coarse->vertices);
    for (int d = 0; rows && d < coupled; d++)
        for (int side = 0; side < sides; side++)
            rows[row_of(coarse, d, side)] = coupled * own[side] + d;
    coarse->share =
        (sl_matrix_share){.owned = coupled * (count_vertices(all, 3 * space->first + sides) -
                                              count_vertices(all, 3 * space->first)),
                          .size = coupled * coarse->vertices,
                          .rows = rows};
    return rows != NULL;
}

static bool make_room(sl_pool *pool, sl_coarse *coarse, sl_error *error) {
    const sl_space *space = coarse->space;
    const size_t inside = 9 * (size_t)coarse->coupled * (size_t)space->triangles,
                 entries = inside + 36 * (size_t)space->boundary_count;
    if (!space->ranks) {
        coarse->vertices = sl_mesh_vertices(space->mesh, coarse->vertex);
        coarse->matrix = sl_cholesky_create(
            pool, (size_t)coarse->coupled * (size_t)coarse->vertices, inside, entries, error);
        return coarse->matrix != NULL;
    }
    sl_pool scratch = {0};
    pool->failed |= !number_shared(pool, &scratch, coarse);
    sl_pool_destroy(&scratch);
    coarse->share.places = sl_pool_alloc(pool, entries, sizeof *coarse->share.places);
    coarse->share.values = sl_pool_alloc(pool, entries, sizeof *coarse->share.values);
    coarse->terms = sl_new(pool, double, coarse->components * coarse->vertices);
    return sl_pool_ok(pool, error);
}

sl_coarse *sl_coarse_create(sl_pool *pool, const sl_system *system, const sl_nullspace *nullspace,
                            sl_error *error) {
    const sl_space *space = system->stiffness->space;
    sl_coarse *coarse = sl_new(pool, sl_coarse, 1);
    int *vertex = sl_new(pool, int, 3 * space->triangles);
    double *moments = sl_new(pool, double, 3 * space->triangles * system->components);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *coarse =
        (sl_coarse){.space = space,
                    .components = system->components,
                    .coupled = sl_ranks_any(space->ranks, !sl_system_is_isotropic(system)) ? 2 : 1,
                    .vertex = vertex,
                    .corner_moments = moments};
    find_hats(coarse->hat);
    if (!make_room(pool, coarse, error))
        return NULL;
    for (int t = 0; t < space->triangles; t++)
        add_triangle(coarse, t, sl_nullspace_spring(nullspace, t, 0));
    for (int b = 0; b < space->boundary_count; b++)
        add_wall(coarse, system, b);
    if (space->ranks)
        coarse->shared = space->ranks->matrix(pool, &coarse->share, error);
    return (space->ranks ? coarse->shared != NULL
                         : sl_cholesky_analyse(coarse->matrix, NULL, false, error))
               ? coarse
               : NULL;
}

bool sl_coarse_prepare(sl_coarse *coarse, double mass, double weight, sl_error *error) {
    return coarse->shared ? coarse->space->ranks->prepare(coarse->shared, mass, weight, error)
                          : sl_cholesky_factor(coarse->matrix, mass, weight, error);
}

void sl_coarse_restrict(const sl_coarse *coarse, sl_chunk chunk, int component, const double *r) {
    double *moments = coarse->corner_moments +
                      3 * ((ptrdiff_t)component * coarse->space->triangles + chunk.first);
    r += sl_at(coarse->space, component, chunk.first);
    for (int i = 0; i < chunk.count; i++, r += coarse->space->stride)
        for (int k = 0; k < 3; k++)
            *moments++ =
                coarse->hat[k][0] * r[0] + coarse->hat[k][1] * r[1] + coarse->hat[k][2] * r[2];
}

bool sl_coarse_solve(sl_coarse *coarse, sl_error *error) {
    double *input = coarse->shared ? coarse->terms : sl_cholesky_input(coarse->matrix);
    const double *moments = coarse->corner_moments;
    memset(input, 0, (size_t)coarse->components * (size_t)coarse->vertices * sizeof *input);
    for (int d = 0; d < coarse->components; d++)
        for (int side = 0; side < 3 * coarse->space->triangles; side++)
            input[row_of(coarse, d, side)] += *moments++;
    const int systems = coarse->components / coarse->coupled;
    for (int i = 0; coarse->shared && i < systems; i++)
        if (!coarse->space->ranks->solve(coarse->shared, input + (ptrdiff_t)i * coarse->vertices,
                                         error))
            return false;
    coarse->solution = coarse->shared ? input : sl_cholesky_solve(coarse->matrix, systems, error);
    return coarse->solution != NULL;
}

void sl_coarse_prolong(const sl_coarse *coarse, sl_chunk chunk, int component, double *z) {
    z += sl_at(coarse->space, component, chunk.first);
    for (int t = chunk.first; t < chunk.first + chunk.count; t++, z += coarse->space->stride) {
        double corner[3];
        for (int k = 0; k < 3; k++)
            corner[k] = coarse->solution[row_of(coarse, component, 3 * t + k)];
        for (int n = 0; n < 3; n++)
            z[n] += corner[0] * coarse->hat[0][n] + corner[1] * coarse->hat[1][n] +
                    corner[2] * coarse->hat[2][n];
    }
}
