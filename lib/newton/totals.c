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

static void find_on(candidates *c, int piece, const int *pieces, bool without_heat) {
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
        if (without_heat || sl_formula_uses_fields(boundary->spec->solids[s].source))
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

/* With solids, the bodies give one sum with the heat in it, and the pieces of fluid the others. */
static void list_totals(candidates *c, bool of_fluid, int *across, int *pieces, sl_totals *totals) {
    const sl_boundary *whole = c->problem->boundary->whole;
    sl_mesh mesh = *whole->space->mesh;
    mesh.across = across;
    for (int piece = 0, count = sl_mesh_pieces(&mesh, pieces); piece < count; piece++) {
        int t = 0;
        while (of_fluid && pieces[t] != piece)
            t++;
        if (of_fluid && sl_solid_of(whole, t))
            continue;
        find_on(c, piece, pieces, of_fluid);
        for (int k = 0, taken = 0; k < c->count; k++) {
            c->kept[k].pieces = of_fluid ? c->problem->pieces : c->problem->bodies;
            if (of_fluid || !whole->solids ||
                (c->kept[k].weights[whole->spec->scalars->field] != 0 && !taken++))
                totals->list[totals->count++] = c->kept[k];
        }
    }
}

bool sl_totals_find(sl_pool *pool, const sl_problem *problem, const double *fields,
                    sl_totals *totals, sl_error *error) {
    const sl_space *space = problem->space;
    const int n = problem->spec->carried;
    int *pieces = sl_new(pool, int, space->whole->triangles),
        *across = sl_cut_at_faces(pool, problem->boundary->whole);
    candidates c = {.problem = problem};
    *totals = (sl_totals){0, sl_new(pool, sl_total, problem->pieces->count * (n + 1))};
    if (!sl_pool_ok(pool, error))
        return false;
    double most = 0;
    for (int f = 0; f < n; f++) {
        c.sizes[f] = sl_field_norm(space, 1, fields + sl_at(space, f, 0)) / sqrt(space->total_area);
        most = sl_max(most, c.sizes[f]);
    }
    for (int f = 0; f < n; f++)
        c.sizes[f] = c.sizes[f] > 0 ? c.sizes[f] : most > 0 ? most : 1;
    list_totals(&c, false, space->whole->mesh->across, pieces, totals);
    if (problem->spec->solid_count)
        list_totals(&c, true, across, pieces, totals);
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
            if (total->pieces->piece[t] == total->piece && weigh(problem, total, f, t, moments)) {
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
           total->pieces->area[total->piece];
}

void sl_total_moments(const sl_problem *problem, const sl_total *total, const sl_coupled *set,
                      double *moments) {
    const sl_space *space = problem->space;
    sl_field_zero(space, set->count, moments);
    for (int f = total->field; f <= total->field + total->turns; f++)
        for (int t = 0; t < space->triangles; t++)
            if (total->pieces->piece[t] == total->piece &&
                weigh(problem, total, f, t, moments + sl_at(space, set->slots[f], t)))
                space->kernels->combine((size_t)space->stride,
                                        1 / sl_capacity_of(problem->boundary, t),
                                        moments + sl_at(space, set->slots[f], t), 0,
                                        moments + sl_at(space, set->slots[f], t));
}

/* Those of the case, and in each solid its own. */
static bool gather_sources(const sl_problem *problem, double *sources, double *work,
                           sl_error *error) {
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    if (problem->sources.fields)
        sl_field_copy(space, spec->carried, problem->sources.fields, sources);
    for (const sl_solid *solid = spec->solids; solid < spec->solids + spec->solid_count; solid++) {
        if (!sl_project_formula(&problem->sources.projector,
                                sl_formula_uses_fields(solid->source) ? NULL : solid->source,
                                problem->boundary->time, work, error))
            return false;
        for (int t = 0; t < space->triangles; t++)
            if (sl_solid_of(problem->boundary, t) == solid)
                memcpy(sources + sl_at(space, spec->scalars->field, t), work + sl_at(space, 0, t),
                       (size_t)space->stride * sizeof *work);
    }
    return true;
}

static sl_budget add_walls(const sl_problem *problem, const sl_total *total, sl_budget sum) {
    const sl_space *space = problem->space;
    const sl_case *spec = problem->spec;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++)
        for (int b = 0; total->weights[s->field] != 0 && b < space->boundary_count; b++) {
            const int side = space->boundary_sides[b];
            if (total->pieces->piece[side / 3] != total->piece ||
                sl_boundary_gives(problem->boundary, s, b))
                continue;
            const double out =
                total->weights[s->field] *
                sl_norm(sl_sub(sl_side_end(space->mesh, side), sl_side_start(space->mesh, side))) *
                *sl_boundary_values(problem->boundary, s->field, b);
            sum = (sl_budget){sum.net - out, sum.gross + fabs(out)};
        }
    return sum;
}

bool sl_total_budget(const sl_problem *problem, const sl_total *total, sl_budget *budget,
                     sl_error *error) {
    const sl_space *space = problem->space;
    sl_pool scratch = {0};
    double *sources = sl_field_create(&scratch, space, problem->spec->carried),
           *work = sl_field_create(&scratch, space, 1), held = 0;
    const bool ok = sl_ranks_agree(space->ranks, sl_pool_ok(&scratch, error), error) &&
                    gather_sources(problem, sources, work, error);
    const sl_budget sum =
        ok ? add_walls(problem, total, sum_up(problem, total, NULL, sources)) : (sl_budget){0, 0};
    sl_pool_destroy(&scratch);
    for (int t = 0; t < space->triangles; t++)
        if (total->pieces->piece[t] == total->piece &&
            sl_lives_in(problem->boundary, sl_case_unknown_of(problem->spec, total->field), t))
            held += sl_capacity_of(problem->boundary, t) * sl_true_area(space, t);
    double sums[] = {sum.net, sum.gross, held};
    sl_ranks_add(space->ranks, 3, sums);
    *budget = (sl_budget){sums[0] / sums[2], sums[1] / sums[2]};
    return ok;
}
