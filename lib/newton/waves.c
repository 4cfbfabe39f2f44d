#include "newton/waves.h"

#include "problem/material.h"
#include "space/field.h"

#define DAMPING 0.9 /* over the order and one; at 0.7 or at 1.1, some wave grows again */
/* The squared speed times the weight, over the diffusivity. A wave grows from 2.5 on under bdf4,
 * and from 0.85 under bdf5. */
#define PECLET 0.8
#define SLOW 0.1 /* radians in the time of the weight: such a wave gains 3e-5 in a step of bdf4 */
#define GROWING                                                                                    \
    1.3 /* times, in each solve: the damping would take up to 1% of that in a step                 \
         */
enum { SOLVES = 3 };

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
    bool found = set->has_flow && stage->wave_rate * stage->weight.a > SLOW;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        if (!sl_coupled_has(set, u))
            continue;
        for (int j = 0; set->carried > 1 && j < set->carried; j++)
            found = found || sl_problem_has_law(problem, u, SL_FIRST_FIELD + set->fields[j]);
        found = found || outruns_diffusion(problem, u, stage);
    }
    return found;
}

/* What grows by itself is no wave, and S has a pole for it. sizes[field] are its last norms, or
 * infinite once a solve has failed to enlarge it. */
static bool keeps_growing(const sl_corrector *corrector, double *sizes) {
    bool found = false;
    for (int j = 0; j < corrector->set.carried; j++) {
        const sl_space *space = corrector->matrix.space;
        const int f = corrector->set.fields[j],
                  components =
                      sl_case_unknown_of(corrector->residual->problem->spec, f)->components;
        if (components == 2 && f == 1)
            continue;
        const double size =
            sl_field_norm(space, components, corrector->update + sl_at(space, j, 0));
        sizes[f] = size > GROWING * sizes[f] ? size : INFINITY;
        found |= isfinite(sizes[f]);
    }
    return found;
}

static void add(const sl_corrector *corrector, double sign, const double *change, double *fields) {
    const sl_space *space = corrector->matrix.space;
    for (int j = 0; j < corrector->set.carried; j++)
        sl_field_combine(space, 1, sign, change + sl_at(space, j, 0), 1,
                         fields + sl_at(space, corrector->set.fields[j], 0));
}

bool sl_damp_waves(const sl_corrector *corrector, double weight, const sl_stage *stage,
                   double *change, sl_error *error) {
    sl_problem *problem = corrector->residual->problem;
    const sl_space *space = problem->space;
    const sl_coupled *set = &corrector->set;
    if (stage->order <= 2 || !has_waves(problem, set, stage) ||
        sl_problem_meets_pole(problem, stage->before, stage->guess))
        return true;
    const double share = DAMPING / (stage->order + 1), shares[SOLVES] = {share, 0, -share};
    double *x = corrector->update, sizes[SL_MAX_FIELDS] = {0};
    for (int j = 0; j < set->carried; j++) {
        const size_t at = sl_at(space, set->fields[j], 0);
        sl_field_sum(space, 1, (sl_sum){2, {1, -1}, {stage->fields + at, stage->guess + at}},
                     x + sl_at(space, j, 0));
    }
    bool grows = keeps_growing(corrector, sizes);
    for (int i = 0; i < SOLVES; i++) {
        if (!sl_corrector_smooth(corrector, 1 / weight, x, error))
            return false;
        sl_field_combine(space, set->carried, shares[i], x, i > 0, change);
        grows = grows && keeps_growing(corrector, sizes);
    }
    if (grows)
        return true;
    add(corrector, 1, change, stage->fields);
    if (sl_problem_meets_pole(problem, stage->before, stage->fields))
        add(corrector, -1, change, stage->fields);
    return true;
}
