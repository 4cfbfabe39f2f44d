#include "linear/cg.h"

#include "space/field.h"

/* x += step p and r -= step q. Returns the weighted square of r. */
static double advance(const sl_system *system, const double *weights, double step, const double *p,
                      const double *q, double *x, double *r) {
    const sl_space *space = system->stiffness->space;
#pragma omp parallel for
    for (int c = 0; c < space->chunks; c++) {
        sl_chunk chunk = sl_space_chunk(space, c);
        space->partial[c] = 0;
        for (int d = 0; d < system->components; d++) {
            const size_t at = sl_at(space, d, chunk.first);
            space->kernels->combine(chunk.size, step, p + at, 1, x + at);
            space->kernels->combine(chunk.size, -step, q + at, 1, r + at);
            space->partial[c] += space->kernels->dot(chunk.count, space->stride,
                                                     weights + chunk.first, r + at, r + at);
        }
    }
    return sl_space_sum_partial(space);
}

static int worst_triangle(const sl_space *space, int components, const double *r) {
    int worst = space->first;
    double largest = 0;
    for (int t = 0; t < space->triangles && isfinite(largest); t++)
        for (int d = 0; d < components; d++) {
            const double square = sl_field_mean_square(space, r + sl_at(space, d, 0), t);
            worst = square <= largest ? worst : space->first + t;
            largest = isfinite(square) ? sl_max(largest, square) : INFINITY;
        }
    sl_ranks_follow_most(space->ranks, largest, sizeof worst, &worst);
    return worst;
}

bool sl_cg_solve(const sl_system *system, sl_multilevel *preconditioner,
                 const sl_cg_options *options, const double *moments, double *x,
                 sl_solve_report *report, sl_error *error) {
    const sl_space *space = system->stiffness->space;
    const int fields = system->components;
    const double *weights = preconditioner->smoother.scales;
    double *r = options->work, *z = r + sl_at(space, fields, 0), *p = z + sl_at(space, fields, 0),
           *q = p + sl_at(space, fields, 0);
    const double size =
        sl_max(options->floor, sqrt(sl_field_dot(space, fields, weights, moments, moments)));
    *report = (sl_solve_report){.worst = -1};
    if (size == 0) {
        sl_field_zero(space, fields, x);
        return true;
    }

    sl_system_multiply(system, x, r);
    sl_field_combine(space, fields, 1, moments, -1, r);
    if (preconditioner->nullspace)
        sl_nullspace_balance(preconditioner->nullspace, r);
    report->residual = sqrt(sl_field_dot(space, fields, weights, r, r)) / size;
    /* A guess within the tolerance is improved all the same, or a small change would be lost step
     * after step. */
    const double rounding = 1e-15, share = pow(10, -options->extra_digits),
                 aim = sl_min(
                     share * options->tolerance,
                     sl_max(options->floor < size ? share * 1e-3 * report->residual : 1, rounding));
    for (double previous = 0;
         report->residual > aim && report->iterations < options->most_iterations;
         report->iterations++) {
        double product;
        if (!sl_multilevel_apply(preconditioner, r, z, q, &product, error))
            return false;
        sl_field_combine(space, fields, 1, z, report->iterations ? product / previous : 0, p);
        double step = product / sl_system_apply(system, p, q);
        report->residual = sqrt(advance(system, weights, step, p, q, x, r)) / size;
        previous = product;
    }
    if (report->residual <= options->tolerance)
        return true;
    report->worst = worst_triangle(space, fields, r);
    if (!isfinite(report->residual))
        return sl_fail(error, "it is not finite");
    return sl_fail(
        error,
        "conjugate gradients did not converge: the residual is %.2g after %d iterations; raise "
        "numerics.max_iterations or numerics.tolerance%s",
        report->residual, report->iterations,
        space->ranks ? "" : ", or set numerics.solver = direct");
}
