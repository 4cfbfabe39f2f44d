#include "problem/amounts.h"

#include "case/derivative.h"
#include "case/enclosure.h"

#include <float.h>

#define UNDERSHOOT 0.05 /* of the greatest mean */

typedef struct {
    sl_range of[SL_FIRST_FIELD + SL_MAX_FIELDS];
} box;

/* All places, times and states in which this scalar is zero. */
static box without(const sl_boundary *boundary, double start, const sl_amounts *amounts,
                   const sl_unknown *scalar) {
    const sl_case *spec = boundary->spec;
    const sl_box places = sl_mesh_box(boundary->space->mesh);
    box b = {{{places.low.x, places.high.x},
              {places.low.y, places.high.y},
              {start, INFINITY},
              {-1, 1},
              {-1, 1}}};
    for (int u = 0; u < spec->unknown_count; u++)
        for (int d = 0; d < spec->unknowns[u].components; d++)
            b.of[SL_FIRST_FIELD + spec->unknowns[u].field + d] =
                amounts->holds[u] ? (sl_range){0, INFINITY} : SL_ANY_VALUE;
    b.of[SL_FIRST_FIELD + scalar->field] = (sl_range){0, 0};
    return b;
}

/* At some points, where an enclosure is tighter than over their box. */
static sl_range enclose_at(const sl_formula *formula, box b, int count, const sl_vec *points) {
    sl_range all = SL_EMPTY_RANGE;
    for (int i = 0; i < count; i++) {
        b.of[SL_X] = (sl_range){points[i].x, points[i].x};
        b.of[SL_Y] = (sl_range){points[i].y, points[i].y};
        const sl_range here = sl_formula_enclose(formula, b.of);
        all = sl_range_with(sl_range_with(all, here.low), here.high);
    }
    return all;
}

static bool source_keeps(const sl_mesh *mesh, const sl_formula *source, box b) {
    return sl_formula_enclose(source, b.of).low >= 0 ||
           enclose_at(source, b, mesh->node_count, mesh->nodes).low >= 0;
}

static bool is_kept(const sl_boundary *boundary, const sl_unknown *scalar, box b) {
    const sl_case *spec = boundary->spec;
    for (const sl_boundary_patch *p = boundary->patches;
         p < boundary->patches + boundary->patch_count; p++) {
        if (p->row != 2 + (scalar - spec->scalars))
            continue;
        const sl_range range =
            enclose_at(p->formula, b, p->count * boundary->rule.count, p->points);
        if (sl_boundary_gives(boundary, scalar, p->sides[0]) ? range.low < 0 : range.high > 0)
            return false;
    }
    return source_keeps(boundary->space->mesh, spec->source[scalar->field], b);
}

bool sl_find_amounts(const sl_boundary *boundary, double start, sl_amounts *amounts,
                     sl_error *error) {
    const sl_case *spec = boundary->spec;
    for (int u = spec->has_flow; u < spec->unknown_count; u++)
        if (amounts->holds[u] && !is_kept(boundary, &spec->unknowns[u],
                                          without(boundary, start, amounts, &spec->unknowns[u]))) {
            amounts->holds[u] = false;
            u = spec->has_flow - 1; /* the others may have relied on it */
        }
    sl_pool scratch = {0};
    bool ok = true;
    for (int u = spec->has_flow; ok && u < spec->unknown_count; u++) {
        const sl_unknown *scalar = &spec->unknowns[u];
        const sl_formula *slope;
        const box b = without(boundary, start, amounts, scalar);
        box just_above = b; /* at zero itself, the slope of a root has no sign */
        just_above.of[SL_FIRST_FIELD + scalar->field] = (sl_range){DBL_MIN, DBL_MIN};
        ok = sl_formula_derive(&scratch, spec->source[scalar->field],
                               SL_FIRST_FIELD + scalar->field, &slope, error);
        amounts->revives[u] = ok && amounts->holds[u] && sl_formula_enclose(slope, b.of).high > 0 &&
                              sl_formula_enclose(slope, just_above.of).high > 0;
    }
    sl_pool_destroy(&scratch);
    return ok;
}

bool sl_is_hardly_negative(const sl_space *space, const double *field) {
    sl_range means = {0, 0};
    for (int t = 0; t < space->triangles; t++)
        means = sl_range_with(means, field[sl_at(space, 0, t)]);
    return sl_ranks_most(space->ranks, -means.low) <=
           UNDERSHOOT * sl_ranks_most(space->ranks, means.high);
}
