#include "newton/waves.h"

#include "problem/material.h"
#include "space/field.h"

#define DAMPING 0.9 /* over the order and one; at 0.7 or at 1.1, some wave grows again */
/* The squared speed times the weight, over the diffusivity. Under bdf4 a wave grows from 2.5 on. */
#define PECLET 1.0
#define SLOW 0.1 /* radians in the time of the weight: such a wave gains 3e-5 in a step of bdf4 */

static bool outruns_diffusion(const sl_problem *problem, const sl_unknown *unknown,
                              const sl_stage *stage) {
    const sl_space *space = problem->wind ? problem->wind->space : problem->space;
    const double *velocity = problem->wind ? problem->wind->velocity.fields : stage->fields;
    bool found = false;
    for (int c = 0; !found && c < space->chunks; c++) {
        const sl_chunk chunk = sl_space_chunk(space, c);
        double squares[SL_CHUNK];
        sl_chunk_mean_squares(space, chunk, 2, velocity, squares);
        for (int i = 0, t = chunk.first; !found && i < chunk.count; i++, t++)
            found = !sl_solid_of(problem->boundary, t) &&
                    squares[i] * stage->weight.a >
                        PECLET * sl_coefficient_at(problem->boundary, unknown, stage->fields,
                                                   (sl_location){t, {1.0 / 3, 1.0 / 3}});
    }
    return sl_ranks_any(space->ranks, found);
}

/* Waves come from the stream, from buoyancy, and from laws that turn one field into another. */
static bool has_waves(const sl_problem *problem, const sl_coupled *set, const sl_stage *stage) {
    const sl_case *spec = problem->spec;
    bool found = set->has_flow && stage->buoyancy * stage->weight.a > SLOW;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        if (!sl_coupled_has(set, u))
            continue;
        for (int j = 0; set->carried > 1 && j < set->carried; j++)
            found = found || sl_problem_has_law(problem, u, SL_FIRST_FIELD + set->fields[j]);
        found = found || outruns_diffusion(problem, u, stage);
    }
    return found;
}

bool sl_damp_waves(const sl_corrector *corrector, double weight, const sl_stage *stage,
                   sl_error *error) {
    const sl_space *space = corrector->matrix.space;
    const sl_coupled *set = &corrector->set;
    if (stage->order <= 2 || !has_waves(corrector->residual->problem, set, stage))
        return true;
    const double share = DAMPING / (stage->order + 1), shares[] = {share, 0, -share};
    double *x = corrector->update;
    for (int j = 0; j < set->carried; j++) {
        const size_t at = sl_at(space, set->fields[j], 0);
        sl_field_sum(space, 1, (sl_sum){2, {1, -1}, {stage->fields + at, stage->guess + at}},
                     x + sl_at(space, j, 0));
    }
    for (size_t power = 0; power < sizeof shares / sizeof *shares; power++) {
        if (!sl_corrector_smooth(corrector, 1 / weight, x, error))
            return false;
        for (int j = 0; j < set->carried; j++)
            sl_field_combine(space, 1, shares[power], x + sl_at(space, j, 0), 1,
                             stage->fields + sl_at(space, set->fields[j], 0));
    }
    return true;
}
