#include "problem/source_laws.h"

#include "base/small_system.h"
#include "case/poles.h"
#include "space/field.h"

#include <string.h>

enum { MOST = SL_MAX_FIELDS, VARIABLES = SL_FIRST_FIELD + MOST };

sl_source_laws *sl_source_laws_create(sl_pool *pool, const sl_law_book *book, int count,
                                      const int *fields, sl_error *error) {
    const sl_projector *projector = &book->sources->projector;
    const sl_space *space = projector->space;
    const int width = sl_padded(space->reference->rule.count);
    const size_t size = (size_t)space->triangles * (size_t)(count * count * width);
    sl_source_laws made = {
        .book = book,
        .space = space,
        .count = count,
        .width = width,
        .slopes = sl_new(pool, double, size),
        .below = sl_new(pool, double, book->spec->has_flow &&fields[count - 1] < 2 ? 0 : size),
        .to_points = sl_matrix_to_points(pool, space->degree, &space->reference->rule),
        .to_bent_points = sl_new(pool, sl_matrix, space->cell_count)};
    memcpy(made.fields, fields, (size_t)count * sizeof *fields);
    for (int c = 0; c < space->cell_count && !pool->failed; c++)
        made.to_bent_points[c] = sl_matrix_to_points(pool, space->degree, &projector->bent[c].rule);
    sl_source_laws *laws = sl_new(pool, sl_source_laws, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *laws = made;
    return laws;
}

static const sl_matrix *to_points(const sl_source_laws *laws, int t) {
    return sl_cell_of(laws->space, t) ? &laws->to_bent_points[laws->space->cell_of[t]]
                                      : &laws->to_points;
}

static const sl_matrix *from_points(const sl_source_laws *laws, int t) {
    const sl_projector *projector = &laws->book->sources->projector;
    return sl_cell_of(laws->space, t) ? &projector->bent[laws->space->cell_of[t]].from_points
                                      : &projector->from_points;
}

static const sl_formula *law_of(const sl_source_laws *laws, int i) {
    const sl_formula *source = laws->book->spec->source[laws->fields[i]];
    return sl_formula_uses_fields(source) ? source : NULL;
}

static const sl_formula *slope_of(const sl_source_laws *laws, int i, int j) {
    return laws->book->slopes[laws->fields[i] * laws->book->spec->carried + laws->fields[j]];
}

static size_t row_of(const sl_source_laws *laws, int t, int i, int j) {
    return (((size_t)t * (size_t)laws->count + (size_t)i) * (size_t)laws->count + (size_t)j) *
           (size_t)laws->width;
}

static bool clips(const sl_source_laws *laws, int f) {
    return laws->book->is_amount[f] &&
           !(laws->book->spec->has_flow && laws->fields[laws->count - 1] < 2);
}

/* The variables at the points of one triangle, as the laws see them. */
typedef struct {
    int count;
    double values[VARIABLES][SL_MAX_POINTS];
    double deficits[MOST][SL_MAX_POINTS]; /* how far each of the laws' fields is below zero */
    const double *columns[VARIABLES];
} points;

static void load(const sl_source_laws *laws, const double *fields, int t, bool for_slopes,
                 points *at) {
    const sl_space *space = laws->space;
    const sl_law_book *book = laws->book;
    const sl_rule *rule = sl_cell_of(space, t)
                              ? &book->sources->projector.bent[space->cell_of[t]].rule
                              : &space->reference->rule;
    const sl_frame frame = sl_triangle_frame(space->mesh, t);
    at->count = rule->count;
    for (int v = 0; v < SL_FIRST_FIELD + book->spec->carried; v++)
        at->columns[v] = at->values[v];
    for (int q = 0; q < rule->count; q++) {
        const sl_vec point = sl_frame_point(frame, sl_rule_point(rule, q));
        at->values[SL_X][q] = point.x;
        at->values[SL_Y][q] = point.y;
        at->values[SL_T][q] = book->sources->time;
        at->values[SL_NX][q] = at->values[SL_NY][q] = 0;
    }
    memset(at->deficits, 0, (size_t)laws->count * sizeof *at->deficits);
    for (int f = 0, j = 0; f < book->spec->carried; f++) {
        double *values = at->values[SL_FIRST_FIELD + f];
        const double least = !clips(laws, f) ? -INFINITY : for_slopes ? book->least[f] : 0;
        const bool is_own = j < laws->count && laws->fields[j] == f;
        space->kernels->multiply(to_points(laws, t), 1, fields + sl_at(space, f, t), 0, values);
        for (int q = 0; is_own && clips(laws, f) && q < rule->count; q++)
            at->deficits[j][q] = sl_min(values[q], 0);
        for (int q = 0; q < rule->count; q++)
            values[q] = sl_max(least, values[q]);
        j += is_own;
    }
}

static void evaluate_slope(const sl_formula *slope, const points *at, double *values) {
    sl_formula_evaluate(slope, (size_t)at->count, at->columns, values);
    for (int q = 0; q < at->count; q++)
        values[q] = isfinite(values[q]) ? values[q] : 0;
}

static void continue_column(const sl_source_laws *laws, int t, int j, points *at) {
    const int variable = SL_FIRST_FIELD + laws->fields[j];
    double least[SL_MAX_POINTS], own[SL_MAX_POINTS];
    for (int q = 0; q < at->count; q++)
        least[q] = laws->book->least[laws->fields[j]];
    at->columns[variable] = least;
    evaluate_slope(slope_of(laws, j, j), at, own);
    for (int i = 0; i < laws->count; i++) {
        double *below = laws->below + row_of(laws, t, i, j);
        evaluate_slope(slope_of(laws, i, j), at, below);
        for (int q = 0; q < at->count; q++)
            below[q] = own[q] > 0 && !laws->looks_up ? 0 : below[q];
    }
    at->columns[variable] = at->values[variable];
}

void sl_source_laws_continue(sl_source_laws *laws, const double *fields) {
    laws->has_below = false;
    for (int j = 0; fields && j < laws->count; j++)
        laws->has_below |= clips(laws, laws->fields[j]);
#pragma omp parallel for
    for (int t = 0; t < (laws->has_below ? laws->space->triangles : 0); t++) {
        points at;
        load(laws, fields, t, true, &at);
        for (int j = 0; j < laws->count; j++)
            if (clips(laws, laws->fields[j]))
                continue_column(laws, t, j, &at);
    }
}

static bool check_finite(const sl_source_laws *laws, sl_error *error) {
    const sl_space *space = laws->space;
    for (int i = 0; i < laws->count; i++)
        for (int t = 0; law_of(laws, i) && t < space->triangles; t++)
            if (!isfinite(laws->book->sources->fields[sl_at(space, laws->fields[i], t)])) {
                const sl_vec place = sl_triangle_centroid(space->mesh, t);
                return sl_fail(error,
                               "%s: the source of %s is not finite near (%g, %g); a field may "
                               "overshoot there, so guard roots and logarithms with max()",
                               sl_formula_origin(law_of(laws, i)),
                               laws->book->spec->names[laws->fields[i]], place.x, place.y);
            }
    return true;
}

bool sl_source_laws_apply(const sl_source_laws *laws, const double *fields, sl_error *error) {
    const sl_space *space = laws->space;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        points at;
        double values[SL_MAX_POINTS];
        load(laws, fields, t, false, &at);
        for (int i = 0; i < laws->count; i++) {
            if (!law_of(laws, i))
                continue;
            sl_formula_evaluate(law_of(laws, i), (size_t)at.count, at.columns, values);
            for (int j = 0; laws->has_below && j < laws->count; j++)
                for (int q = 0; slope_of(laws, i, j) && q < at.count; q++)
                    values[q] += laws->below[row_of(laws, t, i, j) + (size_t)q] * at.deficits[j][q];
            space->kernels->multiply(from_points(laws, t), 1, values, 0,
                                     laws->book->sources->fields +
                                         sl_at(space, laws->fields[i], t));
        }
    }
    return sl_ranks_agree(space->ranks, check_finite(laws, error), error);
}

bool sl_source_laws_meet_pole(const sl_source_laws *laws, const double *from, const double *to) {
    bool met = false;
#pragma omp parallel for reduction(|| : met)
    for (int t = 0; t < laws->space->triangles; t++) {
        points ends[2];
        load(laws, from, t, false, &ends[0]);
        load(laws, to, t, false, &ends[1]);
        for (int i = 0; i < laws->count; i++)
            met = met ||
                  sl_formula_meets_pole(law_of(laws, i), SL_FIRST_FIELD + laws->book->spec->carried,
                                        ends[0].count, ends[0].columns, ends[1].columns);
    }
    return sl_ranks_any(laws->space->ranks, met);
}

/* x = (1 - a (J + shift))^-1 x at point q. Returns the sign of the determinant. */
static int solve_at(const sl_source_laws *laws, int t, int q, double a, double shift, double *x) {
    const int n = laws->count;
    const double *slopes = laws->slopes + row_of(laws, t, 0, 0) + q;
    double A[MOST * MOST];
    for (int e = 0; e < n * n; e++)
        A[e] = (e % (n + 1) ? 0 : 1 - a * shift) - a * slopes[e * laws->width];
    return sl_small_solve(n, A, x);
}

static sl_source_rates linearise_on(const sl_source_laws *laws, const double *fields, int t,
                                    double a) {
    const int n = laws->count, width = laws->width;
    double *J = laws->slopes + row_of(laws, t, 0, 0), square = 0;
    sl_source_rates rates = {.drag = INFINITY};
    points at;
    load(laws, fields, t, true, &at);
    for (int e = 0; e < n * n; e++) {
        evaluate_slope(slope_of(laws, e / n, e % n), &at, J + e * width);
        for (int q = 0; q < at.count; q++)
            if (at.deficits[e % n][q] < 0)
                J[e * width + q] =
                    laws->has_below ? laws->below[row_of(laws, t, 0, e) + (size_t)q] : 0;
    }
    for (int q = 0; q < at.count; q++) {
        double here = 0, unused[MOST] = {0};
        for (int e = 0; e < n * n; e++) {
            const double product = J[e * width + q] * J[(e % n * n + e / n) * width + q];
            here = sl_max(here, fabs(product));
            rates.swing =
                sl_max(rates.swing, e % (n + 1) ? sqrt(sl_max(0, -product)) : J[e * width + q]);
        }
        for (int i = 0; i < n; i++)
            rates.drag = sl_min(rates.drag, sl_max(0, -J[i * (n + 1) * width + q]));
        const bool outruns = a * a * here * n * n >= 1 && solve_at(laws, t, q, a, 0, unused) <= 0;
        for (int e = 0; outruns && e < n * n; e++)
            J[e * width + q] = 0;
        rates.outruns |= outruns;
        square = sl_max(square, here);
    }
    rates.rate = sqrt(square);
    return rates;
}

sl_source_rates sl_source_laws_linearise(const sl_source_laws *laws, const double *fields,
                                         double a) {
    double rate = 0, swing = 0, drag = INFINITY;
    bool outruns = false;
#pragma omp parallel for reduction(max : rate, swing) reduction(min : drag) reduction(|| : outruns)
    for (int t = 0; t < laws->space->triangles; t++) {
        const sl_source_rates here = linearise_on(laws, fields, t, a);
        rate = sl_max(rate, here.rate);
        swing = sl_max(swing, here.swing);
        drag = sl_min(drag, here.drag);
        outruns = outruns || here.outruns;
    }
    const sl_ranks *ranks = laws->space->ranks;
    return (sl_source_rates){sl_ranks_most(ranks, rate), -sl_ranks_most(ranks, -drag),
                             sl_ranks_any(ranks, outruns), sl_ranks_most(ranks, swing)};
}

static void sample(const sl_source_laws *laws, const double *x, int t,
                   double (*values)[SL_MAX_POINTS]) {
    for (int j = 0; j < laws->count; j++)
        laws->space->kernels->multiply(to_points(laws, t), 1, x + sl_at(laws->space, j, t), 0,
                                       values[j]);
}

void sl_source_laws_add_change(const sl_source_laws *laws, double factor, const double *x,
                               double *y) {
    const sl_space *space = laws->space;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        double values[MOST][SL_MAX_POINTS], change[SL_MAX_BASIS];
        sample(laws, x, t, values);
        for (int i = 0; i < laws->count; i++) {
            double sums[SL_MAX_POINTS];
            memset(sums, 0, (size_t)laws->width * sizeof *sums);
            for (int j = 0; j < laws->count; j++) {
                const double *slopes = laws->slopes + row_of(laws, t, i, j);
                for (int q = 0; slope_of(laws, i, j) && q < laws->width; q++)
                    sums[q] += slopes[q] * values[j][q];
            }
            space->kernels->multiply(from_points(laws, t), 1, sums, 0, change);
            space->kernels->combine((size_t)space->stride, factor, change, 1,
                                    y + sl_at(space, i, t));
        }
    }
}

void sl_source_laws_damp(const sl_source_laws *laws, double a, double shift, double *x) {
    const sl_space *space = laws->space;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        double values[MOST][SL_MAX_POINTS], here[MOST];
        sample(laws, x, t, values);
        for (int q = 0; q < space->reference->rule.count; q++) {
            for (int i = 0; i < laws->count; i++)
                here[i] = values[i][q];
            const bool solved = solve_at(laws, t, q, a, shift, here) > 0;
            for (int i = 0; solved && i < laws->count; i++)
                values[i][q] = here[i];
        }
        for (int i = 0; i < laws->count; i++)
            space->kernels->multiply(from_points(laws, t), 1, values[i], 0, x + sl_at(space, i, t));
    }
}

bool sl_source_laws_block(const sl_source_laws *laws, int t, int i, int j, double *block) {
    const sl_space *space = laws->space;
    const double *slopes = laws->slopes + row_of(laws, t, i, j);
    for (int n = 0; slope_of(laws, i, j) && n < space->count; n++) {
        const double *basis = sl_matrix_at(to_points(laws, t), n, 0);
        double values[SL_MAX_POINTS];
        for (int q = 0; q < laws->width; q++)
            values[q] = slopes[q] * basis[q];
        space->kernels->multiply(from_points(laws, t), 1, values, 0, block + n * space->stride);
    }
    return slope_of(laws, i, j) != NULL;
}

double sl_source_laws_mean(const sl_source_laws *laws, int t, int i, int j) {
    const sl_rule *rule = &laws->space->reference->rule;
    double sum = 0;
    for (int q = 0; q < rule->count; q++)
        sum += rule->weight[q] * laws->slopes[row_of(laws, t, i, j) + (size_t)q];
    return sum;
}
