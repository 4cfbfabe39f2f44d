#include "problem/rates.h"

#include "control/constants.h"
#include "problem/material.h"
#include "space/field.h"

static double spectral_norm(sl_vec row1, sl_vec row2) {
    return (sl_norm((sl_vec){row1.x + row2.y, row1.y - row2.x}) +
            sl_norm((sl_vec){row1.x - row2.y, row1.y + row2.x})) /
           2;
}

/* The greatest square of the frequency of gravity waves in a chunk. */
static double stratification_on(const sl_problem *problem, const double *fields, sl_chunk chunk) {
    const sl_case *spec = problem->spec;
    double sums[SL_CHUNK] = {0}, most = 0;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
        const double lift = fabs(s->expansion) * sl_norm(spec->gravity);
        sl_vec gradients[SL_CHUNK];
        if (!(lift > 0))
            continue;
        sl_chunk_mean_gradients(problem->space, chunk, fields + sl_at(problem->space, s->field, 0),
                                gradients);
        for (int i = 0; i < chunk.count; i++) {
            sums[i] += lift * sl_norm(gradients[i]);
            most = sl_max(most, sums[i]);
        }
    }
    return most;
}

/* The same from the scalars' spreads, over the size of the domain. */
static double overturning(const sl_problem *problem, const double *fields) {
    const sl_case *spec = problem->spec;
    const sl_space *space = problem->space;
    double sum = 0, mean;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        if (s->expansion != 0)
            sum += 2 * fabs(s->expansion) *
                   sl_field_spread(space, 1, fields + sl_at(space, s->field, 0), &mean);
    return sl_norm(spec->gravity) * sum / sqrt(space->total_area);
}

bool sl_measure_rates(sl_problem *problem, const double *fields, double time, sl_rates *rates,
                      sl_error *error) {
    sl_wind *wind = problem->wind;
    if ((wind && !sl_wind_update(wind, time, error)) ||
        !sl_boundary_update(problem->boundary, time, error))
        return false;
    for (int u = 0; u < problem->spec->unknown_count; u++)
        if (sl_case_varies(problem->spec, &problem->spec->unknowns[u]) &&
            !sl_typical_diffusivity(problem->boundary, &problem->spec->unknowns[u], fields,
                                    &problem->diffusivities[u], error))
            return false;
    const sl_space *space = wind ? wind->space : problem->space;
    const double *velocity = wind ? wind->velocity.fields : fields;
    double speed = 0, courant = 0, deformation = 0, stratification = 0;
#pragma omp parallel for reduction(max : speed, courant, deformation, stratification)
    for (int c = 0; c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        space->partial[c] = 0;
        sl_vec gradients[2][SL_CHUNK];
        for (int d = 0; d < 2; d++)
            sl_chunk_mean_gradients(space, chunk, velocity + sl_at(space, d, 0), gradients[d]);
        double squares[SL_CHUNK];
        sl_chunk_mean_squares(space, chunk, 2, velocity, squares);
        stratification = sl_max(stratification, stratification_on(problem, fields, chunk));
        for (int i = 0, t = chunk.first; i < chunk.count; i++, t++) {
            const double norm = spectral_norm(gradients[0][i], gradients[1][i]),
                         size = sqrt(squares[i]);
            courant = sl_max(courant, size / (2 * problem->inradius[t]));
            speed = sl_max(speed, size);
            deformation = sl_max(deformation, norm);
            space->partial[c] += space->area[t] * norm;
        }
    }
    for (int b = 0; !wind && b < space->boundary_count; b++) {
        const double given = sl_norm(sl_boundary_velocity(problem->boundary, b, 0));
        speed = sl_max(speed, given);
        courant = sl_max(courant, given / (2 * problem->inradius[space->boundary_sides[b] / 3]));
    }
    double most[] = {courant, deformation, stratification, speed};
    for (size_t i = 0; i < sizeof most / sizeof *most; i++)
        most[i] = sl_ranks_most(space->ranks, most[i]);
    *rates = (sl_rates){.courant = most[0],
                        .deformation = most[1],
                        .buoyancy = sqrt(most[2]),
                        .mean_deformation = sl_space_sum_partial(space) / space->total_area,
                        .overturning = overturning(problem, fields),
                        .passage = most[3] / sqrt(space->total_area),
                        .friction = SL_SLOWEST * sl_typical_viscosity(problem) / space->total_area};
    if (!problem->velocity_laws)
        return true;
    if (!sl_problem_update(problem, time, error))
        return false;
    rates->drag = sl_source_laws_linearise(problem->velocity_laws, fields, 0).drag;
    return true;
}

double sl_force_of(const sl_problem *problem) {
    const sl_space *space = problem->space;
    return sl_norm(problem->spec->gravity) +
           (problem->sources.fields
                ? sl_field_norm(space, 2, problem->sources.fields) / sqrt(space->total_area)
                : 0);
}

double sl_forced_speed(const sl_problem *problem, double force) {
    const double area = problem->space->total_area, nu = sl_typical_viscosity(problem),
                 falling = sqrt(force * sqrt(area));
    return nu > 0 ? sl_min(falling, force * area / (SL_SLOWEST * nu)) : falling;
}
