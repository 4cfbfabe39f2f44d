#include "time/singularities.h"

#include "control/constants.h"

/* A jump in a wall's velocity spoils the differences this many steps' travel around it. */
#define SPOILT_STEPS 4
/* And any jump spoils the fields this many of its corner's sides around it. */
#define SPOILT_SIDES 1.5
#define MOST_SPOILT 0.3 /* of the domain's size, so that the most of a coarse mesh still counts */
/* Of the range of a scalar's values on the boundary: a smaller jump is that of the sides' fits. */
#define LEAST_JUMP 0.1

static void leave_out(const sl_space *space, int b, double *weights) {
    const sl_mesh *whole = space->whole->mesh;
    const int side = space->whole->boundary_sides[b],
              next = space->whole->boundary_sides[sl_boundary_next(space->whole, b)];
    const sl_vec corner = sl_side_end(whole, side);
    const double reach = sl_min(SPOILT_SIDES * sl_max(sl_norm(sl_side_vector(whole, side)),
                                                      sl_norm(sl_side_vector(whole, next))),
                                MOST_SPOILT * sqrt(space->total_area));
    for (int s = 0; s < 3 * space->triangles; s++)
        if (sl_norm(sl_sub(sl_side_start(space->mesh, s), corner)) <= reach)
            weights[s / 3] = 0;
}

static void leave_out_jumps(const sl_problem *problem, const sl_unknown *scalar, double *weights) {
    const sl_boundary *boundary = problem->boundary->whole;
    const sl_space *whole = boundary->space;
    sl_range values = SL_EMPTY_RANGE;
    for (int b = 0; b < whole->boundary_count; b++)
        if (sl_boundary_fixes(boundary, scalar, b))
            values = sl_range_with(values, *sl_boundary_values(boundary, scalar->field, b));
    const double least = LEAST_JUMP * (values.high - values.low) + SL_ROUNDING * fabs(values.high);
    for (int b = 0; values.high > values.low && b < whole->boundary_count; b++)
        if (sl_boundary_fixes(boundary, scalar, b) &&
            sl_boundary_fixes(boundary, scalar, sl_boundary_next(whole, b)) &&
            fabs(sl_boundary_jump(boundary, scalar->field, b)) > least)
            leave_out(problem->space, b, weights);
}

void sl_weigh_regular_triangles(const sl_problem *problem, const sl_attempt *step,
                                double *weights) {
    const sl_space *space = problem->space;
    for (int t = 0; t < space->triangles; t++)
        weights[t] = sl_is_beside_singularity(step->transport, SPOILT_STEPS * step->plan.step, t)
                         ? 0
                         : space->area[t] / space->total_area;
    for (int i = 0; i < step->transport->singularity_count; i++)
        leave_out(space, step->transport->singularities[i].side, weights);
    for (int s = 0; s < problem->spec->scalar_count; s++)
        leave_out_jumps(problem, &problem->spec->scalars[s], weights);
}
