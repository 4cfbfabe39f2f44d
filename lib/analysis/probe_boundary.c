#include "analysis/probe.h"

#include "mesh/curve.h"
#include "monitor/boundary_integrals.h"
#include "monitor/wall_profile.h"
#include "problem/boundary_laws.h"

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

bool sl_probe_boundary(const sl_probing *probing, const char *name, sl_error *error) {
    sl_result *run = probing->run;
    sl_table *table = probing->table;
    setting s = {0};
    if (!prepare(run, name, &s, error))
        return false;
    sl_table_add_column(table, "t");
    for (int i = 0; i < sl_integral_count(run->spec); i++)
        sl_table_add_column(table,
                            sl_pool_format(table->pool, "%s", sl_integral_name(run->spec, i).text));
    if (run->spec->has_flow)
        sl_table_add_column(table, "torque");
    for (int snapshot = probing->first; snapshot < probing->first + probing->count; snapshot++) {
        double integrals[SL_MAX_INTEGRALS];
        if (!load(run, &s, snapshot, error))
            return false;
        sl_boundary_integrals(s.boundary, s.stiffness, &s.part, run->fields, integrals);
        sl_table_add_number(table, run->times[snapshot]);
        for (int i = 0; i < sl_integral_count(run->spec); i++)
            sl_table_add_number(table, integrals[i]);
        if (run->spec->has_flow)
            sl_table_add_number(
                table, integrals[SL_TORQUE] -
                           sl_cross(probing->centre, (sl_vec){integrals[0], integrals[1]}));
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
        *distance += length_between(&run->mesh, side, place, (i + 1.0) / parts);
    }
}

bool sl_probe_wall(const sl_probing *probing, const char *name, sl_error *error) {
    static const char *const columns[] = {"t", "s", "x", "y", "p", "shear"};
    sl_result *run = probing->run;
    setting s = {0};
    if (!prepare(run, name, &s, error))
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
    for (int snapshot = probing->first; snapshot < probing->first + probing->count; snapshot++) {
        double distance = 0;
        if (!load(run, &s, snapshot, error))
            return false;
        for (const int *side = sides; *side != SL_NO_SIDE; side++)
            add_side(probing, &s, *side, &distance);
    }
    return true;
}
