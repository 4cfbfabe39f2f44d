#include "problem/source_laws.h"

#include "case/derivative.h"
#include "space/field.h"

#include <string.h>

enum { MOST = SL_MAX_FIELDS };

struct sl_source_laws {
    const sl_case *spec;
    const sl_space *space;
    sl_prescribed *sources;
    int count, fields[MOST];   /* that have a law */
    int of_velocity;           /* so many of the first */
    bool used[MOST];           /* by any law */
    const sl_formula **slopes; /* [field][by field] */
    sl_matrix to_points, *to_bent_points;
};

sl_source_laws *sl_source_laws_create(sl_pool *pool, const sl_case *spec, sl_prescribed *sources,
                                      sl_error *error) {
    const sl_space *space = sources->projector.space;
    sl_source_laws made = {.spec = spec, .space = space, .sources = sources};
    for (int f = 0; f < spec->carried; f++) {
        if (sl_formula_uses_fields(spec->source[f]))
            made.fields[made.count++] = f;
        if (spec->has_flow && f < 2)
            made.of_velocity = made.count;
        for (int g = 0; g < spec->carried; g++)
            made.used[g] |= sl_formula_uses(spec->source[f], SL_FIRST_FIELD + g);
    }
    made.slopes = sl_new(pool, const sl_formula *, spec->carried * spec->carried);
    for (int i = 0; i < spec->carried * spec->carried; i++)
        if (!sl_pool_ok(pool, error) ||
            !sl_formula_derive(pool, spec->source[i / spec->carried],
                               SL_FIRST_FIELD + i % spec->carried, &made.slopes[i], error))
            return NULL;
    made.to_points = sl_matrix_to_points(pool, space->degree, &space->reference->rule);
    made.to_bent_points = sl_new(pool, sl_matrix, space->cell_count);
    for (int c = 0; c < space->cell_count && !pool->failed; c++)
        made.to_bent_points[c] =
            sl_matrix_to_points(pool, space->degree, &sources->projector.bent[c].rule);
    sl_source_laws *laws = sl_new(pool, sl_source_laws, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    *laws = made;
    return laws;
}

/* The variables at the points of one triangle. */
typedef struct {
    int count;
    const sl_matrix *to_points, *from_points;
    double values[SL_FIRST_FIELD + MOST][SL_MAX_POINTS];
    const double *columns[SL_FIRST_FIELD + MOST];
} points;

static void load(const sl_source_laws *laws, const double *fields, int t, points *at) {
    const sl_space *space = laws->space;
    const sl_bent_rule *bent =
        sl_cell_of(space, t) ? &laws->sources->projector.bent[space->cell_of[t]] : NULL;
    const sl_rule *rule = bent ? &bent->rule : &space->reference->rule;
    const sl_frame frame = sl_triangle_frame(space->mesh, t);
    at->count = rule->count;
    at->to_points = bent ? &laws->to_bent_points[space->cell_of[t]] : &laws->to_points;
    at->from_points = bent ? &bent->from_points : &laws->sources->projector.from_points;
    for (int v = 0; v < SL_FIRST_FIELD + laws->spec->carried; v++)
        at->columns[v] = at->values[v];
    for (int q = 0; q < rule->count; q++) {
        const sl_vec point = sl_add(frame.origin, sl_frame_offset(frame, sl_rule_point(rule, q)));
        at->values[SL_X][q] = point.x;
        at->values[SL_Y][q] = point.y;
        at->values[SL_T][q] = laws->sources->time;
    }
    for (int f = 0; f < laws->spec->carried; f++)
        if (laws->used[f])
            space->kernels->multiply(at->to_points, 1, fields + sl_at(space, f, t), 0,
                                     at->values[SL_FIRST_FIELD + f]);
}

static void evaluate(const sl_source_laws *laws, int i, const points *at, double *values) {
    sl_formula_evaluate(laws->spec->source[laws->fields[i]], (size_t)at->count, at->columns,
                        values);
}

static bool check_finite(const sl_source_laws *laws, sl_error *error) {
    const sl_space *space = laws->space;
    for (int i = 0; i < laws->count; i++)
        for (int t = 0; t < space->triangles; t++)
            if (!isfinite(laws->sources->fields[sl_at(space, laws->fields[i], t)])) {
                const sl_vec place = sl_triangle_centroid(space->mesh, t);
                return sl_fail(error,
                               "%s: the source is not finite near (%g, %g); a field may overshoot "
                               "there, so guard roots and logarithms with max()",
                               sl_formula_origin(laws->spec->source[laws->fields[i]]), place.x,
                               place.y);
            }
    return true;
}

bool sl_source_laws_apply(const sl_source_laws *laws, const double *fields, sl_error *error) {
    const sl_space *space = laws->space;
#pragma omp parallel for
    for (int t = 0; t < space->triangles; t++) {
        points at;
        double values[SL_MAX_POINTS];
        load(laws, fields, t, &at);
        for (int i = 0; i < laws->count; i++) {
            evaluate(laws, i, &at, values);
            space->kernels->multiply(at.from_points, 1, values, 0,
                                     laws->sources->fields + sl_at(space, laws->fields[i], t));
        }
    }
    return sl_ranks_agree(space->ranks, check_finite(laws, error), error);
}

/* One column of J, [law][point], by a small change of the field of law j. */
static void differentiate(const sl_source_laws *laws, int j, points *at,
                          double (*base)[SL_MAX_POINTS], double (*column)[SL_MAX_POINTS]) {
    const int variable = SL_FIRST_FIELD + laws->fields[j];
    double kept[SL_MAX_POINTS], *own = at->values[variable], nudge = 0;
    for (int q = 0; laws->used[laws->fields[j]] && q < at->count; q++)
        nudge = sl_max(nudge, 1e-6 * fabs(own[q]));
    nudge = nudge > 1e-12 ? nudge : 1e-12;
    for (int q = 0; laws->used[laws->fields[j]] && q < at->count; q++) {
        kept[q] = own[q];
        own[q] += nudge;
    }
    for (int i = 0; i < laws->count; i++) {
        const bool depends = sl_formula_uses(laws->spec->source[laws->fields[i]], variable);
        if (depends)
            evaluate(laws, i, at, column[i]);
        for (int q = 0; q < at->count; q++)
            column[i][q] = depends && isfinite(column[i][q] - base[i][q])
                               ? (column[i][q] - base[i][q]) / nudge
                               : 0;
    }
    if (laws->used[laws->fields[j]])
        memcpy(own, kept, (size_t)at->count * sizeof *own);
}

/* J on one triangle, as [j][i][point]. */
typedef double (*jacobian)[SL_MAX_POINTS];

static void find_jacobian(const sl_source_laws *laws, const double *fields, int t, points *at,
                          jacobian J) {
    double base[MOST][SL_MAX_POINTS];
    load(laws, fields, t, at);
    for (int i = 0; i < laws->count; i++)
        evaluate(laws, i, at, base[i]);
    for (int j = 0; j < laws->count; j++)
        differentiate(laws, j, at, base, J + j * laws->count);
}

sl_source_rates sl_source_laws_rates(const sl_source_laws *laws, const double *fields) {
    const int n = laws->count, m = laws->of_velocity;
    double velocity = 0, scalars = 0, drag = m == 2 ? INFINITY : 0;
#pragma omp parallel for reduction(max : velocity, scalars) reduction(min : drag)
    for (int t = 0; t < laws->space->triangles; t++) {
        points at;
        double J[n * n][SL_MAX_POINTS];
        find_jacobian(laws, fields, t, &at, J);
        for (int e = 0; e < n * n; e++)
            for (int q = 0, i = e % n, j = e / n; q < at.count; q++) {
                const double square = fabs(J[e][q] * J[i * n + j][q]);
                velocity = sl_max(velocity, i < m && j < m ? square : 0);
                scalars = sl_max(scalars, i >= m && j >= m ? square : 0);
                drag = i == j && i < m ? sl_min(drag, sl_max(0, -J[e][q])) : drag;
            }
    }
    const sl_ranks *ranks = laws->space->ranks;
    return (sl_source_rates){sqrt(sl_ranks_most(ranks, velocity)),
                             sqrt(sl_ranks_most(ranks, scalars)), -sl_ranks_most(ranks, -drag)};
}

/* The laws from `first` to before `end`, out of n. */
typedef struct {
    int first, end, n;
    double a, shift;
} block;

/* Gauss's elimination at point q. A small pivot means growth. */
static bool solve_at(const block *b, jacobian J, int q, double (*x)[SL_MAX_POINTS]) {
    double A[MOST][MOST];
    for (int i = b->first; i < b->end; i++)
        for (int j = b->first; j < b->end; j++)
            A[i][j] = (i == j) * (1 - b->a * b->shift) - b->a * J[j * b->n + i][q];
    for (int k = b->first; k < b->end; k++) {
        if (!(A[k][k] > 0.05))
            return false;
        for (int i = k + 1; i < b->end; i++) {
            const double factor = A[i][k] / A[k][k];
            for (int j = k + 1; j < b->end; j++)
                A[i][j] -= factor * A[k][j];
            x[i][q] -= factor * x[k][q];
        }
    }
    for (int k = b->end - 1; k >= b->first; k--) {
        for (int j = k + 1; j < b->end; j++)
            x[k][q] -= A[k][j] * x[j][q];
        x[k][q] /= A[k][k];
    }
    return true;
}

bool sl_source_laws_damp(const sl_source_laws *laws, bool of_velocity, const double *fields,
                         double a, double shift, double *change) {
    const sl_space *space = laws->space;
    const block b = {of_velocity ? 0 : laws->of_velocity,
                     of_velocity ? laws->of_velocity : laws->count, laws->count, a, shift};
    bool ok = true;
#pragma omp parallel for reduction(&& : ok)
    for (int t = 0; t < space->triangles; t++) {
        points at;
        double J[b.n * b.n][SL_MAX_POINTS], x[MOST][SL_MAX_POINTS];
        find_jacobian(laws, fields, t, &at, J);
        for (int i = b.first; i < b.end; i++)
            space->kernels->multiply(at.to_points, 1, change + sl_at(space, laws->fields[i], t), 0,
                                     x[i]);
        for (int q = 0; q < at.count; q++)
            ok = solve_at(&b, J, q, x) && ok;
        for (int i = b.first; i < b.end; i++)
            space->kernels->multiply(at.from_points, 1, x[i], 0,
                                     change + sl_at(space, laws->fields[i], t));
    }
    return !sl_ranks_any(space->ranks, !ok);
}

/* At the triangles' means. An error is taken to lie where its field has just changed. */
void sl_source_laws_mean_slopes(const sl_source_laws *laws, const double *before,
                                const double *after, double *slopes) {
    enum { BATCH = 128 };
    const sl_space *space = laws->space;
    const int n = laws->spec->carried;
    double totals[MOST] = {0}, values[SL_FIRST_FIELD + MOST][BATCH], weights[MOST][BATCH],
           at[BATCH];
    const double *columns[SL_FIRST_FIELD + MOST];
    memset(slopes, 0, (size_t)(n * n) * sizeof *slopes);
    for (int v = 0; v < SL_FIRST_FIELD + n; v++)
        columns[v] = values[v];
    for (int first = 0; first < space->triangles; first += BATCH) {
        const int count = space->triangles - first < BATCH ? space->triangles - first : BATCH;
        for (int i = 0; i < count; i++) {
            const sl_vec centroid = sl_triangle_centroid(space->mesh, first + i);
            values[SL_X][i] = centroid.x;
            values[SL_Y][i] = centroid.y;
            values[SL_T][i] = laws->sources->time;
            for (int f = 0; f < n; f++) {
                const size_t mean = sl_at(space, f, first + i);
                values[SL_FIRST_FIELD + f][i] = after[mean];
                weights[f][i] = space->area[first + i] / space->total_area *
                                (fabs(after[mean] - before[mean]) + 1e-150);
                totals[f] += weights[f][i];
            }
        }
        for (int e = 0; e < n * n; e++) {
            if (!laws->slopes[e])
                continue;
            sl_formula_evaluate(laws->slopes[e], (size_t)count, columns, at);
            for (int i = 0; i < count; i++)
                slopes[e] += isfinite(at[i]) ? weights[e % n][i] * at[i] : 0;
        }
    }
    sl_ranks_add(space->ranks, n * n, slopes);
    sl_ranks_add(space->ranks, n, totals);
    for (int e = 0; e < n * n; e++)
        slopes[e] /= totals[e % n];
}
