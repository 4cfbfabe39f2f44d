/* The terms of convection.h within a triangle. */
#include "newton/convection.h"

void sl_terms_velocity(const sl_terms *terms, const sl_site *site, sl_vec *velocity) {
    const sl_wind *wind = terms->problem->wind;
    double values[2][SL_MOST_POINTS];
    for (int d = 0; d < 2; d++)
        if (wind)
            wind->space->kernels->multiply(&site->table->wind, 1,
                                           terms->wind[d] + sl_at(wind->space, 0, site->triangle),
                                           0, values[d]);
        else
            sl_site_values(site, sl_terms_field(terms, d, site), values[d]);
    for (int q = 0; q < site->count; q++)
        velocity[q] = (sl_vec){values[0][q], values[1][q]};
}

/* grad p less the forces. They are taken at the points, so that on a curved cell too a pressure can
 * balance them exactly. */
static void add_push(const sl_terms *terms, const sl_site *site) {
    const sl_problem *problem = terms->problem;
    const sl_case *spec = problem->spec;
    double density[SL_MOST_POINTS], values[SL_MOST_POINTS] = {0};
    sl_vec gradients[SL_MOST_POINTS];
    sl_site_gradients(site, sl_terms_field(terms, spec->pressure, site), gradients);
    for (int q = 0; q < site->count; q++)
        density[q] = 1;
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
        if (s->expansion == 0)
            continue;
        sl_site_values(site, sl_terms_field(terms, s->field, site), values);
        for (int q = 0; q < site->count; q++)
            density[q] -= s->expansion * (values[q] - s->reference);
    }
    for (int d = 0; d < 2; d++) {
        if (spec->source[d])
            sl_site_values(site, problem->sources.fields + sl_at(problem->space, d, site->triangle),
                           values);
        for (int q = 0; q < site->count; q++)
            values[q] = sl_component(sl_step(gradients[q], -density[q], spec->gravity), d) -
                        (spec->source[d] ? values[q] : 0);
        sl_site_test(site, values, sl_terms_moments(terms, d, site->triangle));
    }
}

static void add_values(const sl_terms *terms, const sl_site *site, sl_vec *velocity) {
    const sl_coupled *set = terms->set;
    for (int i = 0; i < set->carried; i++) {
        sl_vec gradients[SL_MOST_POINTS];
        double values[SL_MOST_POINTS];
        sl_site_gradients(site, sl_terms_field(terms, set->fields[i], site), gradients);
        for (int q = 0; q < site->count; q++)
            values[q] = sl_dot(velocity[q], gradients[q]);
        sl_site_test(site, values, sl_terms_moments(terms, i, site->triangle));
    }
    if (!set->has_flow)
        return;
    add_push(terms, site);
    for (int q = 0; q < site->count; q++)
        velocity[q] = sl_scale(-1, velocity[q]);
    sl_site_test_gradient(site, velocity, sl_terms_moments(terms, set->carried, site->triangle));
}

static void couple(const sl_terms *terms, const sl_site *site, const sl_vec *along, int test,
                   int trial, const double *by_value, const sl_vec *by_gradient) {
    sl_site_couple(site, along, (sl_dependence){site, by_value, by_gradient}, terms->matrix,
                   sl_block_part(terms->matrix, sl_block_of(terms->matrix, site->triangle, SL_OWN),
                                 test, trial));
}

static void couple_push(const sl_terms *terms, const sl_site *site, int d) {
    const sl_case *spec = terms->problem->spec;
    const sl_vec axis = {d == 0, d == 1};
    sl_vec axes[SL_MOST_POINTS];
    double values[SL_MOST_POINTS];
    for (int q = 0; q < site->count; q++) {
        axes[q] = axis;
        values[q] = -1;
    }
    couple(terms, site, NULL, d, terms->set->carried, NULL, axes);
    couple(terms, site, &axis, terms->set->carried, d, values, NULL);
    for (const sl_unknown *s = spec->scalars; s < spec->scalars + spec->scalar_count; s++) {
        for (int q = 0; q < site->count; q++)
            values[q] = s->expansion * sl_component(spec->gravity, d);
        if (s->expansion * sl_component(spec->gravity, d) != 0)
            couple(terms, site, NULL, d, terms->set->slots[s->field], values, NULL);
    }
}

static void add_slopes(const sl_terms *terms, const sl_site *site, const sl_vec *velocity) {
    const sl_coupled *set = terms->set;
    for (int i = 0; i < set->carried; i++) {
        sl_vec gradients[SL_MOST_POINTS];
        double values[SL_MOST_POINTS];
        couple(terms, site, NULL, i, i, NULL, velocity);
        sl_site_gradients(site, sl_terms_field(terms, set->fields[i], site), gradients);
        for (int d = 0; set->has_flow && d < 2; d++) {
            for (int q = 0; q < site->count; q++)
                values[q] = sl_component(gradients[q], d);
            couple(terms, site, NULL, i, d, values, NULL);
        }
    }
    for (int d = 0; set->has_flow && d < 2; d++)
        couple_push(terms, site, d);
}

void sl_convect_cell(const sl_terms *terms, int t) {
    const sl_site site = sl_cell_site(terms->points, t);
    sl_vec velocity[SL_MOST_POINTS];
    sl_terms_velocity(terms, &site, velocity);
    if (terms->moments)
        add_values(terms, &site, velocity);
    else
        add_slopes(terms, &site, velocity);
}
