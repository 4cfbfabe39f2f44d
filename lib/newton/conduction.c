#include "newton/conduction.h"

#include "problem/material.h"

enum { POINTS = SL_MOST_POINTS, VARIABLES = SL_FIRST_FIELD + SL_MAX_FIELDS };
#define PINNED 1e30 /* a rate: in any units, faster than every step and every mode */

/* One unknown at the points of a site, with its k. */
typedef struct {
    const sl_site *site;
    sl_hand hands[POINTS];
    double k[POINTS];
    const sl_formula *law;
    const sl_formula *const *slopes; /* of that, by each field and then the shear rate; or NULL */
    sl_vec strain[POINTS][2];        /* the gradient of the velocity, if the law uses it */
    double values[VARIABLES][POINTS];
    const double *columns[VARIABLES];
} sample;

static void take_variables(const sl_terms *terms, const sl_formula *law, sample *s) {
    const sl_problem *problem = terms->problem;
    const sl_site *site = s->site;
    const int carried = problem->spec->carried;
    const sl_frame frame = sl_triangle_frame(problem->space->mesh, site->triangle);
    for (int v = 0; v < SL_FIRST_FIELD + problem->spec->field_count; v++)
        s->columns[v] = s->values[v];
    for (int q = 0; q < site->count; q++) {
        const sl_vec place = sl_frame_point(
            frame, site->is_side ? sl_just_inside(site->table->at[q]) : site->table->at[q]);
        s->values[SL_X][q] = place.x;
        s->values[SL_Y][q] = place.y;
        s->values[SL_T][q] = problem->boundary->time;
    }
    for (int f = 0; f < carried; f++) {
        if (!sl_formula_uses(law, SL_FIRST_FIELD + f))
            continue;
        sl_site_values(site, sl_terms_field(terms, f, site), s->values[SL_FIRST_FIELD + f]);
        for (int q = 0; problem->book.is_amount[f] && q < site->count; q++)
            s->values[SL_FIRST_FIELD + f][q] = sl_max(0, s->values[SL_FIRST_FIELD + f][q]);
    }
    if (!problem->spec->has_flow || !sl_formula_uses(law, SL_FIRST_FIELD + carried))
        return;
    sl_vec gradients[2][POINTS];
    for (int d = 0; d < 2; d++)
        sl_site_gradients(site, sl_terms_field(terms, d, site), gradients[d]);
    for (int q = 0; q < site->count; q++) {
        s->strain[q][0] = gradients[0][q];
        s->strain[q][1] = gradients[1][q];
        s->values[SL_FIRST_FIELD + carried][q] = sl_shear_rate(s->strain[q]);
    }
}

static bool take_coefficient(const sl_terms *terms, const sl_unknown *unknown, const sl_site *site,
                             sample *s) {
    const sl_problem *problem = terms->problem;
    const sl_solid *solid = sl_solid_of(problem->boundary, site->triangle);
    bool ok = true;
    s->site = site;
    s->law = sl_law_in(problem->boundary, unknown, site->triangle);
    s->slopes = sl_material_slopes(problem, unknown, solid);
    if (s->law) {
        take_variables(terms, s->law, s);
        sl_formula_evaluate(s->law, (size_t)site->count, s->columns, s->k);
    }
    for (int q = 0; q < site->count; q++) {
        s->k[q] = !s->law ? unknown->diffusivity : solid ? solid->capacity * s->k[q] : s->k[q];
        ok &= s->k[q] >= 0 && isfinite(s->k[q]);
    }
    return ok;
}

void sl_site_viscosity(const sl_terms *terms, const sl_site *site, double *viscosity) {
    sample s;
    take_coefficient(terms, terms->problem->spec->unknowns, site, &s);
    for (int q = 0; q < site->count; q++)
        viscosity[q] = s.k[q];
}

static bool take(const sl_terms *terms, const sl_unknown *unknown, const sl_site *site, sample *s) {
    for (int d = 0; d < unknown->components; d++) {
        double values[POINTS];
        sl_vec gradients[POINTS];
        sl_site_values(site, sl_terms_field(terms, unknown->field + d, site), values);
        sl_site_gradients(site, sl_terms_field(terms, unknown->field + d, site), gradients);
        for (int q = 0; q < site->count; q++) {
            s->hands[q].value[d] = values[q];
            s->hands[q].gradient[d] = gradients[q];
        }
    }
    return take_coefficient(terms, unknown, site, s);
}

/* How a number at each point depends on one field. */
typedef struct {
    double by_value[POINTS];
    sl_vec by_gradient[POINTS];
} slopes;

/* Those of k. Returns whether it has any. */
static bool find_slopes(const sl_terms *terms, const sample *s, int f, slopes *of_k) {
    const sl_case *spec = terms->problem->spec;
    const sl_formula *by_shear = spec->has_flow && f < 2 ? s->slopes[spec->carried] : NULL;
    const double capacity = sl_capacity_of(terms->problem->boundary, s->site->triangle);
    double thinning[POINTS];
    sl_formula_evaluate(s->slopes[f], (size_t)s->site->count, s->columns, of_k->by_value);
    sl_formula_evaluate(by_shear, (size_t)s->site->count, s->columns, thinning);
    for (int q = 0; q < s->site->count; q++) {
        const double factor =
            by_shear ? thinning[q] / s->values[SL_FIRST_FIELD + spec->carried][q] : 0;
        const bool is_clipped = s->slopes[f] && terms->problem->book.is_amount[f] &&
                                s->values[SL_FIRST_FIELD + f][q] == 0;
        of_k->by_value[q] =
            isfinite(of_k->by_value[q]) && !is_clipped ? capacity * of_k->by_value[q] : 0;
        of_k->by_gradient[q] =
            factor != 0 && isfinite(factor)
                ? sl_scale(factor,
                           sl_hand_stress(
                               &(sl_hand){.gradient = {s->strain[q][0], s->strain[q][1]}}, 2, f))
                : (sl_vec){0, 0};
    }
    return s->slopes[f] || by_shear;
}

/* What one triangle tests of one unknown. A solid's rows are divided by its capacity. */
typedef struct {
    const sl_terms *terms;
    const sl_unknown *unknown;
    int t, slot;
    double share;
} rows;

static void couple(const rows *r, const sl_site *site, const sl_vec *along, int d, int k, int trial,
                   sl_dependence on) {
    const sl_block_matrix *matrix = r->terms->matrix;
    sl_site_couple(site, along, on, matrix,
                   sl_block_part(matrix, sl_block_of(matrix, r->t, k), r->slot + d, trial));
}

static void add_cell_slopes(const rows *r, const sample *s, int j) {
    const int f = r->terms->set->fields[j], own = f - r->unknown->field, n = r->unknown->components;
    const bool is_own = own >= 0 && own < n;
    slopes of_k, of_flux;
    const bool varies = find_slopes(r->terms, s, f, &of_k);
    for (int i = 0; (varies || is_own) && i < 2 * n; i++) {
        const int d = i / 2, e = i % 2;
        const sl_vec axis = {e == 0, e == 1},
                     direct = sl_step(sl_scale(own == d, axis), n == 2 && own == e,
                                      (sl_vec){d == 0, d == 1});
        for (int q = 0; q < s->site->count; q++) {
            const double stress = r->share * sl_component(sl_hand_stress(&s->hands[q], n, d), e);
            of_flux.by_value[q] = stress * of_k.by_value[q];
            of_flux.by_gradient[q] =
                sl_step(sl_scale(stress, of_k.by_gradient[q]), r->share * s->k[q], direct);
        }
        couple(
            r, s->site, &axis, d, SL_OWN, j,
            (sl_dependence){s->site, s->slopes[f] ? of_flux.by_value : NULL, of_flux.by_gradient});
    }
}

static bool heat_solid(const rows *r, sample *s) {
    const sl_solid *solid = sl_solid_of(r->terms->problem->boundary, r->t);
    double values[POINTS];
    bool ok = true;
    if (!solid || !solid->source)
        return true;
    take_variables(r->terms, solid->source, s);
    sl_formula_evaluate(r->terms->moments ? solid->source
                                          : s->slopes[r->terms->problem->spec->field_count],
                        (size_t)s->site->count, s->columns, values);
    for (int q = 0; q < s->site->count; q++) {
        ok &= isfinite(values[q]);
        values[q] = -values[q];
    }
    if (r->terms->moments)
        sl_site_test(s->site, values, sl_terms_moments(r->terms, r->slot, r->t));
    else
        couple(r, s->site, NULL, 0, SL_OWN, r->slot, (sl_dependence){s->site, values, NULL});
    return ok;
}

static bool conduct_in_cell(const rows *r) {
    const sl_site site = sl_cell_site(r->terms->points, r->t);
    sample s[1];
    if (!take(r->terms, r->unknown, &site, s))
        return false;
    for (int d = 0; r->terms->moments && d < r->unknown->components; d++) {
        sl_vec fluxes[POINTS];
        for (int q = 0; q < site.count; q++)
            fluxes[q] = sl_scale(r->share * s->k[q],
                                 sl_hand_stress(&s->hands[q], r->unknown->components, d));
        sl_site_test_gradient(&site, fluxes, sl_terms_moments(r->terms, r->slot + d, r->t));
    }
    for (int j = 0; !r->terms->moments && j < r->terms->set->carried; j++)
        add_cell_slopes(r, s, j);
    return heat_solid(r, s);
}

typedef struct {
    int side;
    sl_contact contact;
    sl_side_sites sites;
    const sample *samples;    /* the own, and the other */
    double k[SL_WALL_POINTS]; /* k*, times the rows' share */
    sl_passage passages[SL_WALL_POINTS];
} meeting;

/* What the gradient of component d of phi tests, for each k*. */
static sl_vec mirror(const meeting *m, int q, const double *jump, int d) {
    const sl_vec n = m->sites.normals[q];
    return sl_scale(m->contact.is_wall ? -1 : -0.5,
                    sl_step(sl_scale(jump[d], n),
                            m->contact.components == 2 ? sl_component(n, d) : 0,
                            (sl_vec){jump[0], jump[1]}));
}

/* Of component `own` of one hand, by its value and the two parts of its gradient. */
static void pass_units(const meeting *m, int q, int who, int own, sl_passage *units) {
    for (int jet = 0; jet < 3; jet++) {
        sl_hand hands[2] = {0};
        hands[who].value[own] = jet == 0;
        hands[who].gradient[own] = (sl_vec){jet == 1, jet == 2};
        units[jet] = sl_pass(&m->contact, NAN, m->sites.normals[q], hands, hands + 1);
    }
}

static void add_side_slopes(const rows *r, const meeting *m, int who, int j) {
    const sample *s = &m->samples[who];
    const int f = r->terms->set->fields[j], own = f - r->unknown->field, count = s->site->count,
              block = who ? m->side % 3 : SL_OWN;
    const bool is_own = own >= 0 && own < r->unknown->components;
    sl_passage units[SL_WALL_POINTS][3] = {0};
    slopes of_k, of_flux;
    if (!find_slopes(r->terms, s, f, &of_k) && !is_own)
        return;
    for (int q = 0; is_own && q < count; q++)
        pass_units(m, q, who, own, units[q]);
    for (int d = 0; d < r->unknown->components; d++) {
        for (int q = 0; q < count; q++) {
            const double other = m->contact.is_wall ? 0 : m->samples[!who].k[q],
                         sum = other + s->k[q],
                         drive = r->share * m->passages[q].drive[d] *
                                 (m->contact.is_wall ? 1
                                  : sum > 0          ? 2 * (other / sum) * (other / sum)
                                                     : 0);
            of_flux.by_value[q] = drive * of_k.by_value[q] + m->k[q] * units[q][0].drive[d];
            of_flux.by_gradient[q] = sl_step(sl_scale(drive, of_k.by_gradient[q]), m->k[q],
                                             (sl_vec){units[q][1].drive[d], units[q][2].drive[d]});
        }
        couple(r, &m->sites.own, NULL, d, block, j,
               (sl_dependence){s->site, of_flux.by_value, of_flux.by_gradient});
        for (int e = 0; is_own && e < 2; e++) {
            for (int q = 0; q < count; q++)
                of_flux.by_value[q] = m->k[q] * sl_component(mirror(m, q, units[q][0].jump, d), e);
            couple(r, &m->sites.own, &(sl_vec){e == 0, e == 1}, d, block, j,
                   (sl_dependence){s->site, of_flux.by_value, NULL});
        }
    }
}

static bool conduct_through(const rows *r, int side) {
    sample samples[2];
    meeting m;
    m.side = side;
    m.samples = samples;
    if (!sl_find_contact(r->terms->problem->boundary, r->unknown, side, &m.contact))
        return true;
    sl_side_sites_find(r->terms->points, side, &m.sites);
    if (!take(r->terms, r->unknown, &m.sites.own, samples))
        return false;
    if (!m.contact.is_wall) /* whose own triangle tells of a fault */
        take(r->terms, r->unknown, &m.sites.other, samples + 1);
    for (int q = 0; q < m.sites.own.count; q++) {
        m.k[q] =
            r->share * (m.contact.is_wall ? samples[0].k[q]
                                          : sl_harmonic_mean(samples[0].k[q], samples[1].k[q]));
        m.passages[q] = sl_pass(&m.contact, m.sites.places[q], m.sites.normals[q],
                                &samples[0].hands[q], &samples[1].hands[q]);
    }
    for (int d = 0; r->terms->moments && d < r->unknown->components; d++) {
        double fluxes[POINTS];
        sl_vec mirrored[POINTS];
        for (int q = 0; q < m.sites.own.count; q++) {
            fluxes[q] = m.k[q] * m.passages[q].drive[d];
            mirrored[q] = sl_scale(m.k[q], mirror(&m, q, m.passages[q].jump, d));
        }
        sl_site_test(&m.sites.own, fluxes, sl_terms_moments(r->terms, r->slot + d, r->t));
        sl_site_test_gradient(&m.sites.own, mirrored,
                              sl_terms_moments(r->terms, r->slot + d, r->t));
    }
    for (int i = 0; !r->terms->moments && i < r->terms->set->carried * (m.contact.is_wall ? 1 : 2);
         i++)
        add_side_slopes(r, &m, i / r->terms->set->carried, i % r->terms->set->carried);
    return true;
}

bool sl_conduct(const sl_terms *terms, const sl_unknown *unknown, int t) {
    const sl_boundary *boundary = terms->problem->boundary;
    const rows r = {terms, unknown, t, terms->set->slots[unknown->field],
                    1 / sl_capacity_of(boundary, t)};
    if (!sl_lives_in(boundary, unknown, t))
        return true;
    bool ok = conduct_in_cell(&r);
    for (int side = 3 * t; ok && side < 3 * t + 3; side++)
        ok = conduct_through(&r, side);
    return ok;
}

void sl_pin_solid(const sl_terms *terms, int t) {
    const sl_problem *problem = terms->problem;
    const sl_case *spec = problem->spec;
    const sl_site site = sl_cell_site(terms->points, t);
    for (int i = 0; i < terms->set->count; i++) {
        const int f = terms->set->fields[i];
        double values[POINTS], rates[POINTS];
        if (f == spec->scalars->field)
            continue;
        sl_site_values(&site, sl_terms_field(terms, f, &site), values);
        for (int q = 0; q < site.count; q++) {
            rates[q] = PINNED;
            values[q] *= rates[q];
        }
        if (terms->moments)
            sl_site_test(&site, values, sl_terms_moments(terms, i, t));
        else
            sl_site_couple(
                &site, NULL, (sl_dependence){&site, rates, NULL}, terms->matrix,
                sl_block_part(terms->matrix, sl_block_of(terms->matrix, t, SL_OWN), i, i));
    }
}
