#include "problem/stream.h"

#include "linear/solver.h"
#include "space/dual.h"
#include "space/field.h"
#include "space/side.h"

struct sl_stream {
    sl_mesh mesh;

    const sl_space *space;
    const sl_dual_grid *grid;
    sl_constraint *free_sides;
    sl_solver_context context;
    sl_solver *solver;
    sl_dual_vector dual;
    double *turned, *moments, *function;
    int lowest_side; /* of the whole mesh */
};

static bool is_lower(const sl_mesh *mesh, int side, int other) {
    const sl_vec apart = sl_sub(sl_side_point(mesh, side, 0.5), sl_side_point(mesh, other, 0.5));
    return apart.y + 1e-6 * apart.x < 0;
}

sl_stream *sl_stream_create(sl_pool *pool, const sl_space *space, sl_error *error) {
    const sl_mesh *mesh = space->whole->mesh;
    sl_stream *s = sl_new(pool, sl_stream, 1);
    int *across = sl_new(pool, int, sl_side_count(mesh));
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int side = 0; side < sl_side_count(mesh); side++)
        across[side] = sl_side_is_periodic(mesh, side) ? SL_NO_SIDE : mesh->across[side];
    s->mesh = *mesh;
    s->mesh.across = across;
    s->space = sl_space_vary(pool, space, &s->mesh, space->degree, error);
    s->grid = s->space ? sl_dual_grid_create(pool, s->space, error) : NULL;
    if (!s->grid)
        return NULL;
    s->free_sides = sl_new(pool, sl_constraint, s->space->boundary_count);
    s->context = (sl_solver_context){.options = {SL_SOLVER_AUTO, 1e-10, 5000},
                                     .work = sl_field_create(pool, space, SL_SOLVER_WORK)};
    s->dual = sl_dual_vector_create(pool, s->grid);
    s->turned = sl_field_create(pool, space, 2);
    s->moments = sl_field_create(pool, space, 1);
    s->function = sl_field_create(pool, space, 1);
    const sl_space *whole = s->space->whole;
    s->lowest_side = whole->boundary_sides[0];
    for (int b = 1; b < whole->boundary_count; b++)
        if (is_lower(&s->mesh, whole->boundary_sides[b], s->lowest_side))
            s->lowest_side = whole->boundary_sides[b];
    const sl_system laplacian = {sl_stiffness_create(pool, s->space, error), 1, s->free_sides, 0,
                                 1};
    s->solver =
        sl_pool_ok(pool, error) ? sl_solver_create(pool, &laplacian, &s->context, error) : NULL;
    return s->solver ? s : NULL;
}

const double *sl_stream_of(sl_stream *stream, const double *velocity, sl_error *error) {
    const sl_space *space = stream->space;
    double modes[SL_MAX_DEGREE + 1] = {0};
    sl_field_copy(space, 1, velocity + space->size, stream->turned); /* minus the gradient */
    sl_field_combine(space, 1, -1, velocity, 0, stream->turned + space->size);
    sl_main_to_dual(stream->grid, stream->turned, stream->dual);
    sl_divergence(stream->grid, stream->free_sides, stream->dual, stream->moments);
    sl_field_zero(space, 1, stream->function);
    if (!sl_solver_solve(
            stream->solver,
            &(sl_solve_request){1, 1, 0, 1e-2 * sl_field_norm(space, 2, velocity), false, false},
            stream->moments, stream->function, &(sl_solve_report){0}, error))
        return NULL;
    if (sl_space_owns(space, stream->lowest_side / 3))
        sl_side_trace(space, stream->lowest_side - 3 * space->first, stream->function, modes);
    sl_field_shift(space, -sl_ranks_sum(space->ranks, modes[0]), stream->function);
    return stream->function;
}
