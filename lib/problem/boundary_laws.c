#include "problem/boundary_laws.h"

#include "mesh/curve.h"
#include "space/side.h"

#include <string.h>

enum { VARIABLES = SL_FIRST_FIELD + SL_MAX_FIELDS };

/* The variables at the rule's points along one side. */
typedef struct {
    double values[VARIABLES][SL_MAX_LINE_POINTS];
} samples;

static void evaluate(const sl_boundary *boundary, const sl_formula *formula, const samples *at,
                     double *values) {
    const double *columns[VARIABLES];
    for (int v = 0; v < VARIABLES; v++)
        columns[v] = at->values[v];
    sl_formula_evaluate(formula, (size_t)boundary->rule.count, columns, values);
}

static void set_places(const sl_boundary *boundary, const sl_vec *points, double time,
                       samples *at) {
    for (int q = 0; q < boundary->rule.count; q++) {
        at->values[SL_X][q] = points[q].x;
        at->values[SL_Y][q] = points[q].y;
        at->values[SL_T][q] = time;
    }
}

typedef struct {
    double at[SL_MAX_LINE_POINTS][SL_MAX_DEGREE + 1];
} legendre_table;

static legendre_table tabulate(const sl_boundary *boundary) {
    legendre_table table = {0};
    for (int q = 0; q < boundary->rule.count; q++)
        sl_legendre_values(boundary->space->degree, boundary->rule.point[q], table.at[q]);
    return table;
}

static void take_trace(const sl_boundary *boundary, const legendre_table *legendre, int b,
                       const double *field, double *values) {
    double modes[SL_MAX_DEGREE + 1];
    sl_side_trace(boundary->space, boundary->space->boundary_sides[b], field, modes);
    for (int q = 0; q < boundary->rule.count; q++) {
        values[q] = 0;
        for (int k = 0; k < boundary->space->modes; k++)
            values[q] += modes[k] * legendre->at[q][k];
    }
}

static void to_modes(const sl_boundary *boundary, const legendre_table *legendre,
                     const double *values, double *modes) {
    memset(modes, 0, (size_t)boundary->space->modes * sizeof *modes);
    for (int q = 0; q < boundary->rule.count; q++)
        for (int k = 0; k < boundary->space->modes; k++)
            modes[k] += boundary->rule.weight[q] * values[q] * legendre->at[q][k];
}

bool sl_boundary_has_laws(const sl_boundary *boundary) {
    bool found = false;
    for (int p = 0; p < boundary->patch_count; p++)
        found |= sl_formula_uses_fields(boundary->patches[p].formula);
    for (int b = 0; b < boundary->space->boundary_count; b++)
        found |= boundary->opening[b] && boundary->opening[b]->is_total;
    return found;
}

static const sl_unknown *scalar_of(const sl_boundary *boundary, const sl_boundary_patch *patch) {
    return &boundary->spec->scalars[patch->row - 2];
}

static double mean_slope(const sl_boundary *boundary, const sl_boundary_patch *patch, samples *at) {
    double *own = at->values[SL_FIRST_FIELD + scalar_of(boundary, patch)->field],
           before[SL_MAX_LINE_POINTS], after[SL_MAX_LINE_POINTS], nudge = 1e-3, slope = 0;
    for (int q = 0; q < boundary->rule.count; q++)
        nudge = sl_max(nudge, 1e-3 * fabs(own[q]));
    evaluate(boundary, patch->formula, at, before);
    for (int q = 0; q < boundary->rule.count; q++)
        own[q] += nudge;
    evaluate(boundary, patch->formula, at, after);
    for (int q = 0; q < boundary->rule.count; q++)
        slope += boundary->rule.weight[q] * (after[q] - before[q]) / nudge;
    return slope > 0 && isfinite(slope) ? slope : 0;
}

bool sl_boundary_linearise(sl_boundary *boundary, sl_error *error) {
    const sl_case *spec = boundary->spec;
    for (const sl_boundary_patch *patch = boundary->patches;
         patch < boundary->patches + boundary->patch_count; patch++) {
        if (!sl_formula_uses_fields(patch->formula) || scalar_of(boundary, patch)->diffusivity == 0)
            continue;
        for (int i = 0; i < patch->count; i++) {
            const sl_vec *points = patch->points + i * boundary->rule.count;
            samples at = {0};
            set_places(boundary, points, spec->time.start, &at);
            for (int f = 0; f < spec->carried; f++)
                if (sl_formula_uses(patch->formula, SL_FIRST_FIELD + f) &&
                    !sl_formula_at(spec->initial[f], (size_t)boundary->rule.count, points,
                                   spec->time.start, at.values[SL_FIRST_FIELD + f], error))
                    return false;
            sl_boundary_constraints(boundary, scalar_of(boundary, patch))[patch->sides[i]].robin =
                mean_slope(boundary, patch, &at) / scalar_of(boundary, patch)->diffusivity;
        }
    }
    return true;
}

static bool apply_flux(const sl_boundary *boundary, const legendre_table *legendre,
                       const sl_boundary_patch *patch, const double *fields, bool for_solve,
                       sl_error *error) {
    const sl_unknown *scalar = scalar_of(boundary, patch);
    samples at = {0};
    for (int i = 0; i < patch->count; i++) {
        const int b = patch->sides[i];
        const double slope =
            for_solve ? sl_boundary_constraints(boundary, scalar)[b].robin * scalar->diffusivity
                      : 0;
        double flux[SL_MAX_LINE_POINTS];
        set_places(boundary, patch->points + i * boundary->rule.count, boundary->time, &at);
        for (int f = 0; f < boundary->spec->carried; f++)
            if (sl_formula_uses(patch->formula, SL_FIRST_FIELD + f))
                take_trace(boundary, legendre, b, fields + sl_at(boundary->space, f, 0),
                           at.values[SL_FIRST_FIELD + f]);
        evaluate(boundary, patch->formula, &at, flux);
        for (int q = 0; q < boundary->rule.count; q++) {
            if (!isfinite(flux[q]))
                return sl_fail(error, "%s: the flux is not finite at x = %g, y = %g, where %s = %g",
                               sl_formula_origin(patch->formula), at.values[SL_X][q],
                               at.values[SL_Y][q], scalar->name,
                               at.values[SL_FIRST_FIELD + scalar->field][q]);
            flux[q] -= slope * at.values[SL_FIRST_FIELD + scalar->field][q];
        }
        to_modes(boundary, legendre, flux, sl_boundary_row(boundary, patch->row, b));
    }
    return true;
}

/* With buoyancy, the fluid outside is at rest and has the reference values. Fluid that enters has
 * turned some of a total pressure into speed. */
static void set_head(const sl_boundary *boundary, const legendre_table *legendre, int b,
                     const double *fields) {
    const sl_space *space = boundary->space;
    const int side = space->boundary_sides[b];
    const sl_vec gravity =
        sl_case_is_buoyant(boundary->spec) ? boundary->spec->gravity : (sl_vec){0, 0};
    double velocity[2][SL_MAX_LINE_POINTS] = {{0}}, head[SL_MAX_LINE_POINTS];
    for (int d = 0; boundary->opening[b]->is_total && d < 2; d++)
        take_trace(boundary, legendre, b, fields + sl_at(space, d, 0), velocity[d]);
    for (int q = 0; q < boundary->rule.count; q++) {
        const double s = boundary->rule.point[q],
                     inward = sl_min(0, sl_dot(sl_curve_normal(space->mesh, side, s),
                                               (sl_vec){velocity[0][q], velocity[1][q]}));
        head[q] = sl_dot(gravity, sl_curve_point(space->mesh, side, s)) - inward * inward / 2;
    }
    to_modes(boundary, legendre, head, boundary->head + b * space->modes);
}

bool sl_boundary_apply_laws(sl_boundary *boundary, const double *fields, bool for_solve,
                            sl_error *error) {
    const legendre_table legendre = tabulate(boundary);
    bool ok = true;
    for (int p = 0; ok && p < boundary->patch_count; p++)
        ok = !sl_formula_uses_fields(boundary->patches[p].formula) ||
             apply_flux(boundary, &legendre, &boundary->patches[p], fields, for_solve, error);
    if (!sl_ranks_agree(boundary->space->ranks, ok, error))
        return false;
    for (int b = 0; boundary->has_opening && b < boundary->space->boundary_count; b++)
        if (boundary->opening[b])
            set_head(boundary, &legendre, b, fields);
    return true;
}
