#include "analysis/probe.h"

#include "mesh/curve.h"
#include "monitor/cut_integrals.h"
#include "problem/boundary_laws.h"
#include "problem/wall_means.h"

typedef struct {
    sl_group part;
    sl_boundary *boundary;
    const sl_stiffness *stiffness;
} setting;

static bool prepare(sl_result *run, const char *name, setting *s, sl_error *error) {
    if (run->mode.number)
        return sl_fail_usage(error, "--mode goes with points and integrals, not with a boundary");
    if (!sl_boundary_part(run->space, name, &s->part, error))
        return sl_fail_at(error, "%s", run->label);
    s->boundary = sl_boundary_create(run->pool, run->space, run->spec, error);
    s->stiffness = s->boundary ? sl_stiffness_create(run->pool, run->space, error) : NULL;
    return s->stiffness != NULL;
}

static bool load(sl_result *run, const setting *s, int snapshot, sl_error *error) {
    return sl_result_load(run, snapshot) &&
           sl_boundary_update(s->boundary, run->times[snapshot], error) &&
           sl_boundary_apply_laws(s->boundary, run->fields, error);
}

static void add_flux_columns(const sl_case *spec, sl_table *table) {
    sl_table_add_column(table, "t");
    for (int i = 0; i < sl_integral_count(spec); i++)
        sl_table_add_column(table,
                            sl_pool_format(table->pool, "%s", sl_integral_name(spec, i).text));
    if (spec->has_flow)
        sl_table_add_column(table, "torque");
    for (int s = 0; s < spec->scalar_count; s++)
        sl_table_add_column(
            table, sl_pool_format(table->pool, "%s", sl_bulk_name(&spec->scalars[s]).text));
}

bool sl_probe_fluxes(const sl_probing *probing, sl_error *error) {
    sl_result *run = probing->run;
    const sl_case *spec = run->spec;
    sl_table *table = probing->table;
    const char *name = probing->region.curve;
    const bool is_inner = !name || sl_curve_is_inner(&run->mesh, name);
    const sl_region *cut;
    setting s = {0};
    if (!prepare(run, is_inner ? "*" : name, &s, error))
        return false;
    sl_wind *wind = spec->has_flow ? NULL : sl_wind_create(run->pool, run->space, spec, error);
    if ((!spec->has_flow && !wind) ||
        !sl_region_find(run->pool, run->space, probing->region, &cut, error))
        return sl_fail_at(error, "%s", run->label);
    add_flux_columns(spec, table);
    for (int snapshot = probing->first; snapshot < probing->first + probing->count; snapshot++) {
        if (!load(run, &s, snapshot, error) ||
            (wind && !sl_wind_update(wind, run->times[snapshot], error)))
            return false;
        sl_cut_values found = sl_cut_integrals(s.boundary, wind, cut, run->fields, NULL);
        double *integrals = found.integrals;
        if (!is_inner)
            sl_boundary_integrals(s.boundary, s.stiffness, &s.part, run->fields, integrals);
        sl_table_add_number(table, run->times[snapshot]);
        for (int i = 0; i < sl_integral_count(spec); i++)
            sl_table_add_number(table, integrals[i]);
        if (spec->has_flow)
            sl_table_add_number(
                table, integrals[SL_TORQUE] -
                           sl_cross(probing->centre, (sl_vec){integrals[0], integrals[1]}));
        for (int i = 0; i < spec->scalar_count; i++)
            sl_table_add_number(table, found.bulk[i]);
    }
    return true;
}

static double length_between(const sl_mesh *mesh, int side, double from, double to) {
    const sl_line_rule rule = sl_gauss_legendre(3);
    double sum = 0;
    for (int q = 0; q < rule.count; q++)
        sum += rule.weight[q] * hypot(1, sl_curve_height(sl_side_curve(mesh, side),
                                                         from + (to - from) * rule.point[q])
                                             .slope);
    return sum * (to - from) * sl_norm(sl_side_vector(mesh, side));
}

/* `distance` goes from the side's start to its end. */
static void add_side(const sl_probing *probing, const setting *s, int side, double *distance) {
    const sl_result *run = probing->run;
    const int parts = 2 * run->space->modes;
    for (int i = 0; i < parts; i++) {
        const double place = (i + 0.5) / parts;
        const sl_vec point = sl_curve_point(&run->mesh, side, place);
        const sl_wall_values at =
            sl_wall_values_at(s->boundary, s->stiffness, run->fields, side, place);
        *distance += length_between(&run->mesh, side, (double)i / parts, place);
        const double row[] = {
            run->times[run->loaded], *distance, point.x, point.y, at.pressure, at.shear};
        for (int c = 0; c < (run->spec->has_flow ? 6 : 4); c++)
            sl_table_add_number(probing->table, row[c]);
        for (int c = 0; c < run->spec->scalar_count; c++)
            sl_table_add_number(probing->table, at.fluxes[c]);
        for (int d = 0; d < 2; d++)
            sl_table_add_number(probing->table,
                                sl_component(sl_curve_normal(&run->mesh, side, place), d) + 0);
        for (int m = 0; run->spec->has_wall_means && m < 2; m++) {
            const double mean = sl_wall_array_at(
                run->space, sl_result_field(run, run->spec->stored_count - 2 + m), side, place);
            sl_table_add_number(probing->table, m ? sl_max(0, mean) : mean);
        }
        *distance += length_between(&run->mesh, side, place, (i + 1.0) / parts);
    }
}

bool sl_probe_wall(const sl_probing *probing, sl_error *error) {
    static const char *const columns[] = {"t", "s", "x", "y", "p", "shear"};
    sl_result *run = probing->run;
    setting s = {0};
    if (!prepare(run, probing->region.curve, &s, error))
        return false;
    const int *sides = sl_sides_in_order(run->pool, run->space, &s.part);
    if (!sides)
        return sl_out_of_memory(error);
    for (int c = 0; c < (run->spec->has_flow ? 6 : 4); c++)
        sl_table_add_column(probing->table, columns[c]);
    for (int c = 0; c < run->spec->scalar_count; c++)
        sl_table_add_column(probing->table,
                            sl_pool_format(probing->table->pool, "%s_flux",
                                           sl_scalar_label(&run->spec->scalars[c])));
    for (int c = 0; c < 2 + 2 * run->spec->has_wall_means; c++)
        sl_table_add_column(probing->table,
                            (const char *[]){"nx", "ny", "shear_mean", "shear_size_mean"}[c]);
    for (int snapshot = probing->first; snapshot < probing->first + probing->count; snapshot++) {
        double distance = 0;
        if (!load(run, &s, snapshot, error))
            return false;
        for (const int *side = sides; *side != SL_NO_SIDE; side++)
            add_side(probing, &s, *side, &distance);
    }
    return true;
}
