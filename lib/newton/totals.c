#include "newton/totals.h"

#include "base/small_system.h"
#include "mesh/topology.h"
#include "problem/material.h"
#include "problem/trace.h"
#include "space/curved.h"
#include "space/dense.h"
#include "space/field.h"

#include <string.h>

#define CANCELLED 1e-8 /* of the size of its terms: a smaller sum is zero */
#define CROSSING                                                                                   \
    1e-6            /* of the fastest velocity on the boundary: a slower one does not cross it     \
                     */
#define DECADES 4.0 /* over which the fields are tried */
enum { MOST_PLACES = 4096, LEAST_TRIES = 4 * SL_MAX_FIELDS };

/* The sums that are still kept on one piece, in the order of solving. */
typedef struct {
    const sl_problem *problem;
    int count;
    sl_total kept[SL_MAX_FIELDS];
    double sizes[SL_MAX_FIELDS];
    uint32_t random;
    bool turns;
    sl_vec centre;
} candidates;

/* Leaves the sums that a change of the fields in these proportions does not alter. */
static void admit(candidates *c, const double *change, const double *terms) {
    const int n = c->problem->spec->carried;
    sl_total pivot = {0};
    double of_pivot = 0;
    int left = 0;
    for (int k = 0; k < c->count; k++) {
        sl_total total = c->kept[k];
        double sum = 0, size = 0;
        for (int f = 0; f < n; f++) {
            sum += total.weights[f] != 0 ? total.weights[f] * change[f] : 0;
            size += total.weights[f] != 0 ? fabs(total.weights[f] * terms[f]) : 0;
        }
        const bool alters = isfinite(size) && fabs(sum) > CANCELLED * size;
        if (alters && of_pivot == 0) {
            pivot = total;
            of_pivot = sum;
            continue;
        }
        for (int f = 0; alters && f < n; f++) {
            const double less = sum / of_pivot * pivot.weights[f], weight = total.weights[f] - less;
            total.weights[f] = fabs(weight) > CANCELLED * fabs(less) ? weight : 0;
        }
        c->kept[left++] = total;
    }
    c->count = left;
}

static void loosen(candidates *c, int f) {
    double change[SL_MAX_FIELDS] = {0};
    change[f] = 1;
    admit(c, change, change);
}

/* By what some laws give at one place, in two states drawn at random. */
static void try_laws(candidates *c, const sl_formula *const *laws, sl_vec place) {
    const int n = c->problem->spec->carried;
    const double time = c->problem->boundary->time;
    double values[SL_FIRST_FIELD + SL_MAX_FIELDS][2] = {{place.x, place.x},
                                                        {place.y, place.y},
                                                        {time, time},
                                                        {SL_OBLIQUE.x, SL_OBLIQUE.x},
                                                        {SL_OBLIQUE.y, SL_OBLIQUE.y}},
                                   change[SL_MAX_FIELDS] = {0}, terms[SL_MAX_FIELDS] = {0};
    const double *columns[SL_FIRST_FIELD + SL_MAX_FIELDS];
    for (int v = 0; v < SL_FIRST_FIELD + n; v++)
        columns[v] = values[v];
    for (int i = 0; i < 2 * n; i++) {
        c->random = 1664525 * c->random + 1013904223; /* Knuth and Lewis's generator */
        values[SL_FIRST_FIELD + i / 2][i % 2] =
            c->sizes[i / 2] * pow(10, DECADES * (ldexp(c->random, -32) - 0.5));
    }
    for (int f = 0; f < n; f++) {
        double both[2] = {0, 0};
        if (sl_formula_uses_fields(laws[f]))
            sl_formula_evaluate(laws[f], 2, columns, both);
        change[f] = both[1] - both[0];
        terms[f] = fabs(both[0]) + fabs(both[1]);
    }
    admit(c, change, terms);
    const sl_vec arm = sl_sub(place, c->centre);
    c->turns &= fabs(arm.x * change[1] - arm.y * change[0]) <=
                CANCELLED * sl_norm(arm) * (terms[0] + terms[1]);
}

/* Whether all its walls slip, on circles about one centre, which least squares give. */
static bool can_turn(const sl_boundary *boundary, int piece, const int *pieces, sl_vec *centre) {
    const sl_space *space = boundary->space;
    double A[4] = {0}, x[2] = {0}, miss = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int b = 0; b < space->boundary_count; b++) {
            const int side = space->boundary_sides[b];
            if (pieces[side / 3] != piece)
                continue;
            if (boundary->flow[b] != SL_SLIP || boundary->fixed[b].robin != 0 ||
                !sl_wall_of(space, side))
                return false;
            const sl_vec n = sl_side_normal(space->mesh, side), along = {-n.y, n.x},
                         middle = sl_side_point(space->mesh, side, 0.5),
                         arm = sl_sub(middle, *centre);
            for (int e = 0; pass == 0 && e < 4; e++)
                A[e] += sl_component(along, e / 2) * sl_component(along, e % 2);
            for (int d = 0; pass == 0 && d < 2; d++)
                x[d] += sl_component(along, d) * sl_dot(along, middle);
            miss = pass ? sl_max(miss, fabs(sl_dot(along, arm)) / sl_norm(arm)) : 0;
        }
        if (pass == 0 && (A[0] == 0 || !sl_small_solve(2, A, x)))
            return false;
        *centre = (sl_vec){x[0], x[1]};
    }
    return miss < CROSSING;
}

static void try_side(candidates *c, int b, double fastest) {
    const sl_boundary *boundary = c->problem->boundary->whole;
    const sl_case *spec = boundary->spec;
    const int side = boundary->space->boundary_sides[b];
    const bool is_open = boundary->flow[b] == SL_OUTFLOW ||
                         fabs(sl_boundary_outflow(boundary, b, 0)) > CROSSING * fastest;
    const sl_formula *fluxes[SL_MAX_FIELDS] = {NULL};
    for (int f = 0; f < spec->carried; f++) {
        const sl_unknown *u = sl_case_unknown_of(spec, f);
        if (is_open ||
            (u->components == 2 ? boundary->flow[b] != SL_SLIP || boundary->fixed[b].robin != 0 ||
                                      sl_wall_of(boundary->space, side)
                                : u->diffusivity > 0 && sl_boundary_fixes(boundary, u, b)))
            loosen(c, f);
    }
    if (spec->has_flow) {
        const sl_vec normal = sl_side_normal(boundary->space->mesh, side);
        admit(c, (double[SL_MAX_FIELDS]){normal.x, normal.y}, (double[SL_MAX_FIELDS]){1, 1});
    }
    for (const sl_boundary_patch *p = boundary->patches;
         p < boundary->patches + boundary->patch_count; p++)
        for (int i = 0; c->count && sl_formula_uses_fields(p->formula) && i < p->count; i++)
            if (p->sides[i] == b)
                fluxes[spec->scalars[p->row - 2].field] = p->formula;
    try_laws(c, fluxes, sl_side_point(boundary->space->mesh, side, 0.5));
}

static void find_on(candidates *c, int piece, const int *pieces) {
    const sl_boundary *boundary = c->problem->boundary->whole;
    const sl_space *whole = boundary->space;
    sl_coupled sets[SL_MAX_UNKNOWNS];
    double fastest = 0;
    c->count = 0;
    for (int s = 0, count = sl_coupled_find(c->problem, sets); s < count; s++)
        for (int i = 0; i < sets[s].carried; i++) {
            c->kept[c->count] = (sl_total){.piece = piece, .field = sets[s].fields[i]};
            c->kept[c->count++].weights[sets[s].fields[i]] = 1;
        }
    for (int d = 0;
         boundary->spec->has_flow && (boundary->spec->bulk_origin || boundary->solids) && d < 2;
         d++)
        loosen(c, d);
    for (int s = 0; s < boundary->spec->solid_count; s++)
        if (sl_formula_uses_fields(boundary->spec->solids[s].source))
            loosen(c, boundary->spec->scalars->field);
    for (int b = 0; b < whole->boundary_count; b++)
        fastest = sl_max(fastest, sl_norm(sl_boundary_velocity(boundary, b, 0)));
    c->turns = boundary->spec->has_flow && !boundary->solids &&
               sl_norm(boundary->spec->gravity) == 0 &&
               can_turn(boundary, piece, pieces, &c->centre);
    for (int b = 0; c->count && b < whole->boundary_count; b++)
        if (pieces[whole->boundary_sides[b] / 3] == piece)
            try_side(c, b, fastest);
    const int tries = (int)sl_max(LEAST_TRIES, sl_min(MOST_PLACES, whole->triangles));
    for (int i = 0; (c->count || c->turns) && c->problem->has_laws && i < tries; i++) {
        const int t = (int)((int64_t)i * whole->triangles / tries);
        if (pieces[t] == piece)
            try_laws(c, boundary->spec->source, sl_triangle_centroid(whole->mesh, t));
    }
    if (c->turns)
        c->kept[c->count++] = (sl_total){.piece = piece, .turns = true, .centre = c->centre};
}

bool sl_totals_find(sl_pool *pool, const sl_problem *problem, const double *fields,
                    sl_totals *totals, sl_error *error) {
    const sl_space *space = problem->space;
    const int n = problem->spec->carried;
    int *pieces = sl_new(pool, int, space->whole->triangles);
    candidates c = {.problem = problem};
    *totals = (sl_totals){0, sl_new(pool, sl_total, problem->bodies->count * n)};
    if (!sl_pool_ok(pool, error))
        return false;
    double most = 0;
    for (int f = 0; f < n; f++) {
        c.sizes[f] = sl_field_norm(space, 1, fields + sl_at(space, f, 0)) / sqrt(space->total_area);
        most = sl_max(most, c.sizes[f]);
    }
    for (int f = 0; f < n; f++)
        c.sizes[f] = c.sizes[f] > 0 ? c.sizes[f] : most > 0 ? most : 1;
    for (int piece = 0, count = sl_mesh_pieces(space->whole->mesh, pieces); piece < count;
         piece++) {
        find_on(&c, piece, pieces);
        memcpy(totals->list + totals->count, c.kept, (size_t)c.count * sizeof *c.kept);
        totals->count += c.count;
    }
    return true;
}

/* The moments on triangle t of the weight that field f has in a total. Returns false for none. */
static bool weigh(const sl_problem *problem, const sl_total *total, int f, int t, double *moments) {
    const sl_space *space = problem->space;
    if ((total->turns ? f > 1 : total->weights[f] == 0) ||
        !sl_lives_in(problem->boundary, sl_case_unknown_of(problem->spec, f), t))
        return false;
    memset(moments, 0, (size_t)space->stride * sizeof *moments);
    moments[0] = total->weights[f] * space->area[t] * sl_capacity_of(problem->boundary, t);
    for (int k = 0; total->turns && k < 3; k++) { /* the sides' middles are exact for this */
        const sl_vec at = sl_reference_side_point(k, 0.5),
                     arm = sl_sub(sl_triangle_point(space->mesh, t, at), total->centre);
        double values[3];
        sl_basis_values(1, at, values);
        for (int n = 0; n < 3 && n < space->count; n++)
            moments[n] +=
                space->area[t] / 3 * values[n] * (f ? arm.x : -arm.y) / sqrt(space->total_area);
    }
    if (sl_cell_of(space, t))
        sl_matrix_apply(space->kernels, &sl_cell_of(space, t)->mass, moments);
    return true;
}

static sl_budget sum_up(const sl_problem *problem, const sl_total *total, const sl_coupled *set,
                        const double *fields) {
    const sl_space *space = problem->space;
    sl_budget sum = {0, 0};
    double moments[SL_MAX_BASIS];
    for (int f = 0; f < problem->spec->carried; f++) {
        const int slot = set ? set->slots[f] : f;
        for (int t = 0; slot >= 0 && t < space->triangles; t++)
            if (problem->bodies->piece[t] == total->piece && weigh(problem, total, f, t, moments)) {
                const double part = space->kernels->dot(1, space->stride, NULL, moments,
                                                        fields + sl_at(space, slot, t));
                sum = (sl_budget){sum.net + part, sum.gross + fabs(part)};
            }
    }
    return sum;
}

double sl_total_of(const sl_problem *problem, const sl_total *total, const sl_coupled *set,
                   const double *fields) {
    return sl_ranks_sum(problem->space->ranks, sum_up(problem, total, set, fields).net) /
           problem->bodies->area[total->piece];
}

void sl_total_moments(const sl_problem *problem, const sl_total *total, const sl_coupled *set,
                      double *moments) {
    const sl_space *space = problem->space;
    sl_field_zero(space, set->count, moments);
    for (int f = total->field; f <= total->field + total->turns; f++)
        for (int t = 0; t < space->triangles; t++)
            if (problem->bodies->piece[t] == total->piece)
                weigh(problem, total, f, t, moments + sl_at(space, set->slots[f], t));
}

sl_budget sl_total_budget(const sl_problem *problem, const sl_total *total) {
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    sl_budget sum = problem->sources.fields ? sum_up(problem, total, NULL, problem->sources.fields)
                                            : (sl_budget){0, 0};
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        for (int b = 0; total->weights[s->field] != 0 && b < space->boundary_count; b++) {
            const int side = space->boundary_sides[b];
            if (problem->bodies->piece[side / 3] != total->piece ||
                sl_boundary_gives(problem->boundary, s, b))
                continue;
            const double out =
                total->weights[s->field] *
                sl_norm(sl_sub(sl_side_end(space->mesh, side), sl_side_start(space->mesh, side))) *
                *sl_boundary_values(problem->boundary, s->field, b);
            sum = (sl_budget){sum.net - out, sum.gross + fabs(out)};
        }
    const double area = problem->bodies->area[total->piece];
    return (sl_budget){sl_ranks_sum(space->ranks, sum.net) / area,
                       sl_ranks_sum(space->ranks, sum.gross) / area};
}
