#include "problem/boundary_laws.h"

#include "case/derivative.h"
#include "case/poles.h"
#include "mesh/curve.h"
#include "space/side.h"

#include <stdlib.h>
#include <string.h>

enum { VARIABLES = SL_FIRST_FIELD + SL_MAX_FIELDS };

/* The variables at the rule's points along one side. */
typedef struct {
    double values[VARIABLES][SL_MAX_LINE_POINTS];
    const double *columns[VARIABLES];
    double own[SL_MAX_LINE_POINTS]; /* the flux's own scalar, even where it is negative */
} samples;

static void evaluate(const sl_boundary *boundary, const sl_formula *formula, const samples *at,
                     double *values) {
    sl_formula_evaluate(formula, (size_t)boundary->rule.count, at->columns, values);
}

static void set_places(const sl_boundary *boundary, const sl_boundary_patch *patch, int i,
                       double time, samples *at) {
    const sl_vec *points = patch->points + i * boundary->rule.count,
                 *normals = patch->normals + i * boundary->rule.count;
    for (int v = 0; v < VARIABLES; v++)
        at->columns[v] = at->values[v];
    for (int q = 0; q < boundary->rule.count; q++) {
        at->values[SL_X][q] = points[q].x;
        at->values[SL_Y][q] = points[q].y;
        at->values[SL_T][q] = time;
        at->values[SL_NX][q] = normals[q].x;
        at->values[SL_NY][q] = normals[q].y;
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

bool sl_boundary_has_flux_laws(const sl_boundary *boundary) {
    bool found = false;
    for (int p = 0; p < boundary->patch_count; p++)
        found |= sl_formula_uses_fields(boundary->patches[p].formula);
    return found;
}

bool sl_boundary_has_total_pressure(const sl_boundary *boundary) {
    bool found = false;
    for (int b = 0; b < boundary->space->boundary_count; b++)
        found |= boundary->opening[b] && boundary->opening[b]->is_total;
    return found;
}

static const sl_unknown *scalar_of(const sl_boundary *boundary, const sl_boundary_patch *patch) {
    return &boundary->spec->scalars[patch->row - 2];
}

static void evaluate_slope(const sl_boundary *boundary, const sl_boundary_patch *patch, int f,
                           const samples *at, double *slopes) {
    evaluate(boundary, patch->slopes ? patch->slopes[f] : NULL, at, slopes);
    for (int q = 0; q < boundary->rule.count; q++)
        slopes[q] = isfinite(slopes[q]) ? slopes[q] : 0;
}

static bool set_robin(sl_boundary *boundary, const sl_boundary_patch *patch, int i,
                      sl_error *error) {
    const sl_case *spec = boundary->spec;
    const sl_unknown *scalar = scalar_of(boundary, patch);
    const sl_vec *points = patch->points + i * boundary->rule.count;
    double slopes[SL_MAX_LINE_POINTS], mean = 0;
    samples at = {0};
    set_places(boundary, patch, i, spec->time.start, &at);
    for (int f = 0; f < spec->carried; f++)
        if (sl_formula_uses(patch->formula, SL_FIRST_FIELD + f) &&
            !sl_formula_at(spec->initial[f], (size_t)boundary->rule.count, points, spec->time.start,
                           at.values[SL_FIRST_FIELD + f], error))
            return false;
    evaluate_slope(boundary, patch, scalar->field, &at, slopes);
    for (int q = 0; q < boundary->rule.count; q++)
        mean += boundary->rule.weight[q] * slopes[q];
    sl_boundary_constraints(boundary, scalar)[patch->sides[i]].robin =
        sl_max(0, mean) / scalar->diffusivity;
    return true;
}

bool sl_boundary_linearise(sl_pool *pool, sl_boundary *boundary, sl_error *error) {
    for (sl_boundary_patch *patch = boundary->patches;
         patch < boundary->patches + boundary->patch_count; patch++) {
        if (!sl_formula_uses_fields(patch->formula))
            continue;
        patch->slopes = sl_new(pool, const sl_formula *, boundary->spec->carried);
        for (int f = 0; f < boundary->spec->carried; f++)
            if (!sl_pool_ok(pool, error) ||
                !sl_formula_derive(pool, patch->formula, SL_FIRST_FIELD + f, &patch->slopes[f],
                                   error))
                return false;
        for (int i = 0;
             scalar_of(boundary, patch)->diffusivity > 0 &&
             !sl_case_varies(boundary->spec, scalar_of(boundary, patch)) && i < patch->count;
             i++)
            if (!set_robin(boundary, patch, i, error))
                return false;
    }
    return true;
}

/* The variables along side i of a patch, as its law sees them. */
static void load(const sl_boundary *boundary, const legendre_table *legendre,
                 const sl_boundary_patch *patch, int i, const double *fields, samples *at) {
    set_places(boundary, patch, i, boundary->time, at);
    for (int f = 0; f < boundary->spec->carried; f++) {
        double *values = at->values[SL_FIRST_FIELD + f];
        take_trace(boundary, legendre, patch->sides[i], fields + sl_at(boundary->space, f, 0),
                   values);
        if (f == scalar_of(boundary, patch)->field)
            memcpy(at->own, values, sizeof at->own);
        for (int q = 0; boundary->is_amount && boundary->is_amount[f] && q < boundary->rule.count;
             q++)
            values[q] = sl_max(0, values[q]);
    }
}

static double robin_slope(const sl_boundary *boundary, const sl_unknown *scalar, int b) {
    return sl_boundary_constraints(boundary, scalar)[b].robin * scalar->diffusivity;
}

static bool apply_flux(const sl_boundary *boundary, const legendre_table *legendre,
                       const sl_boundary_patch *patch, const double *fields, bool for_solve,
                       sl_error *error) {
    const sl_unknown *scalar = scalar_of(boundary, patch);
    samples at = {0};
    for (int i = 0; i < patch->count; i++) {
        const double robin = for_solve ? robin_slope(boundary, scalar, patch->sides[i]) : 0,
                     *seen = at.values[SL_FIRST_FIELD + scalar->field];
        double flux[SL_MAX_LINE_POINTS], slopes[SL_MAX_LINE_POINTS];
        load(boundary, legendre, patch, i, fields, &at);
        evaluate(boundary, patch->formula, &at, flux);
        evaluate_slope(boundary, patch, scalar->field, &at, slopes);
        for (int q = 0; q < boundary->rule.count; q++) {
            if (!isfinite(flux[q]))
                return sl_fail(error,
                               "%s: the flux is not finite at x = %g, y = %g, where %s = %g; guard "
                               "roots and logarithms with max()",
                               sl_formula_origin(patch->formula), at.values[SL_X][q],
                               at.values[SL_Y][q], scalar->name, seen[q]);
            flux[q] += sl_max(0, slopes[q]) * (at.own[q] - seen[q]) - robin * at.own[q];
        }
        to_modes(boundary, legendre, flux, sl_boundary_row(boundary, patch->row, patch->sides[i]));
    }
    return true;
}

static int compare(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

/* The patch that holds a scalar's law on side b, and the side's place in it; or NULL. */
static const sl_boundary_patch *law_on(const sl_boundary *boundary, const sl_unknown *scalar, int b,
                                       int *i) {
    for (const sl_boundary_patch *p = boundary->patches;
         p < boundary->patches + boundary->patch_count; p++) {
        const int *found = p->slopes && scalar_of(boundary, p) == scalar
                               ? bsearch(&b, p->sides, (size_t)p->count, sizeof b, compare)
                               : NULL;
        if (found) {
            *i = (int)(found - p->sides);
            return p;
        }
    }
    return NULL;
}

double sl_flux_block(const sl_boundary *boundary, int b, const sl_unknown *scalar, int f,
                     const double *fields, double *unit, double *moments, double *block) {
    const sl_space *space = boundary->space;
    int i = 0;
    const sl_boundary_patch *patch = law_on(boundary, scalar, b, &i);
    if (!patch || !patch->slopes[f])
        return 0;
    const legendre_table legendre = tabulate(boundary);
    const size_t at = sl_at(space, 0, space->boundary_sides[b] / 3),
                 bytes = (size_t)space->stride * sizeof *block;
    double slopes[SL_MAX_LINE_POINTS], values[SL_MAX_LINE_POINTS], modes[SL_MAX_DEGREE + 1],
        most = 0;
    samples seen = {0};
    load(boundary, &legendre, patch, i, fields, &seen);
    evaluate_slope(boundary, patch, f, &seen, slopes);
    take_trace(boundary, &legendre, b, fields + sl_at(space, f, 0), values);
    for (int q = 0; q < boundary->rule.count; q++) {
        if (values[q] < seen.values[SL_FIRST_FIELD + f][q])
            slopes[q] = f == scalar->field ? sl_max(0, slopes[q]) : 0;
        slopes[q] -= f == scalar->field ? robin_slope(boundary, scalar, b) : 0;
        most = sl_max(most, fabs(slopes[q]));
    }
    for (int n = 0; n < space->count; n++) {
        memset(unit + at, 0, bytes);
        memset(moments + at, 0, bytes);
        unit[at + (size_t)n] = 1;
        take_trace(boundary, &legendre, b, unit, values);
        for (int q = 0; q < boundary->rule.count; q++)
            values[q] *= slopes[q];
        to_modes(boundary, &legendre, values, modes);
        sl_side_add_moments(space, space->boundary_sides[b], 1, modes, moments);
        memcpy(block + n * space->stride, moments + at, bytes);
    }
    return most;
}

bool sl_boundary_meets_pole(const sl_boundary *boundary, const double *from, const double *to) {
    const legendre_table legendre = tabulate(boundary);
    bool met = false;
    for (const sl_boundary_patch *p = boundary->patches;
         p < boundary->patches + boundary->patch_count; p++)
        for (int i = 0; !met && sl_formula_may_have_pole(p->formula) && i < p->count; i++) {
            samples ends[2] = {0};
            load(boundary, &legendre, p, i, from, &ends[0]);
            load(boundary, &legendre, p, i, to, &ends[1]);
            met = sl_formula_meets_pole(p->formula, SL_FIRST_FIELD + boundary->spec->carried,
                                        boundary->rule.count, ends[0].columns, ends[1].columns);
        }
    return sl_ranks_any(boundary->space->ranks, met);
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

bool sl_boundary_apply_fluxes(sl_boundary *boundary, const double *fields, bool for_solve,
                              sl_error *error) {
    const legendre_table legendre = tabulate(boundary);
    bool ok = true;
    for (int p = 0; ok && p < boundary->patch_count; p++)
        ok = !sl_formula_uses_fields(boundary->patches[p].formula) ||
             apply_flux(boundary, &legendre, &boundary->patches[p], fields, for_solve, error);
    return sl_ranks_agree(boundary->space->ranks, ok, error);
}

void sl_boundary_apply_heads(sl_boundary *boundary, const double *fields) {
    const legendre_table legendre =
        boundary->has_opening ? tabulate(boundary) : (legendre_table){0};
    for (int b = 0; boundary->has_opening && b < boundary->space->boundary_count; b++)
        if (boundary->opening[b])
            set_head(boundary, &legendre, b, fields);
}

bool sl_boundary_apply_laws(sl_boundary *boundary, const double *fields, sl_error *error) {
    sl_boundary_apply_heads(boundary, fields);
    return sl_boundary_apply_fluxes(boundary, fields, false, error);
}
