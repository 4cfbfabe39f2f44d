#include "problem/boundary.h"

#include "mesh/curve.h"
#include "problem/inlet.h"
#include "problem/stored_flow.h"

#include <string.h>

/* The sections that apply to a side: several may, if they set different things. */
typedef struct {
    const sl_boundary_section *any, *flow, *scalars[SL_MAX_UNKNOWNS];
} coverage;

static bool claim(const sl_boundary_section **holder, const sl_boundary_section *section,
                  sl_vec place, sl_error *error) {
    if (*holder)
        return sl_fail(error,
                       "%s: the edge at (%g, %g) has this condition already from [boundary %s] at "
                       "%s; keep one of them",
                       section->origin, place.x, place.y, (*holder)->name, (*holder)->origin);
    *holder = section;
    return true;
}

static bool cover(const sl_case *spec, coverage *side, const sl_boundary_section *section,
                  sl_vec place, sl_error *error) {
    side->any = section;
    bool ok = section->flow == SL_NO_FLOW_CONDITION || claim(&side->flow, section, place, error);
    for (int s = 0; ok && s < spec->scalar_count; s++)
        ok = !section->values[spec->scalars[s].field] ||
             claim(&side->scalars[s], section, place, error);
    return ok;
}

static const char *name_of_side(const sl_mesh *mesh, int side) {
    for (int g = 0; g < mesh->group_count; g++)
        for (int i = 0; i < mesh->groups[g].side_count; i++)
            if (mesh->groups[g].sides[i] == side)
                return mesh->groups[g].name;
    return "*";
}

static bool find_solids(sl_pool *pool, sl_boundary *boundary, sl_error *error) {
    const sl_space *space = boundary->space;
    const sl_mesh *mesh = space->whole->mesh;
    const sl_case *spec = boundary->spec;
    if (spec->solid_count == 0)
        return true;
    boundary->solids = sl_new(pool, double, space->mesh->triangle_count);
    for (int i = 0, s; i < spec->solid_count; i++) {
        if (!sl_pool_ok(pool, error) ||
            !sl_mesh_find_surface(mesh, spec->solids[i].name, &s, error))
            return sl_fail_at(error, "%s", spec->solids[i].origin);
        for (const int *side = mesh->surfaces[s].sides;
             side < mesh->surfaces[s].sides + mesh->surfaces[s].side_count; side++) {
            if (!sl_space_owns(space, *side / 3))
                continue;
            const sl_solid *other = sl_solid_of(boundary, *side / 3 - space->first);
            if (other)
                return sl_fail(error, "%s: this solid overlaps the solid %s",
                               spec->solids[i].origin, other->name);
            boundary->solids[*side / 3 - space->first] = 1 + i;
        }
    }
    sl_space_refresh(space, 1, 1, 0, boundary->solids);
    return true;
}

static bool find_coverage(const sl_boundary *boundary, coverage *sides, sl_error *error) {
    static const sl_boundary_section at_rest = {.flow = SL_NO_SLIP};
    const sl_space *space = boundary->space;
    const sl_case *spec = boundary->spec;
    const sl_mesh *mesh = space->mesh;
    const sl_boundary_section *others = NULL;
    for (const sl_boundary_section *section = spec->boundaries;
         section < spec->boundaries + spec->boundary_count; section++) {
        int g;
        if (strcmp(section->name, "*") == 0) {
            others = section;
            continue;
        }
        if (!sl_mesh_find_group(mesh, section->name, &g, error))
            return sl_fail_at(error, "%s", section->origin);
        for (const int *side = mesh->groups[g].sides;
             side < mesh->groups[g].sides + mesh->groups[g].side_count; side++)
            if (!cover(spec, &sides[sl_boundary_index(space, *side)], section,
                       sl_side_point(mesh, *side, 0.5), error))
                return false;
    }
    for (int b = 0; b < space->boundary_count; b++) {
        const sl_vec place = sl_side_point(mesh, space->boundary_sides[b], 0.5);
        const sl_boundary_section *section = sides[b].any ? sides[b].any : others;
        if (!section)
            return sl_fail(error,
                           "%s: no section covers the boundary edge at (%g, %g); add [boundary "
                           "%s], or make it periodic with sl-mesh --periodic",
                           spec->ini.label, place.x, place.y,
                           name_of_side(mesh, space->boundary_sides[b]));
        if (!sides[b].any)
            cover(spec, &sides[b], section, place, error);
        if (sl_solid_of(boundary, space->boundary_sides[b] / 3))
            sides[b] = (coverage){.any = section,
                                  .flow = spec->has_flow ? &at_rest : NULL,
                                  .scalars = {sides[b].scalars[0]}};
        if (spec->has_flow && !sides[b].flow)
            return sl_fail(
                error,
                "%s: [boundary %s] needs 'flow': no-slip, slip, velocity, outflow or pressure",
                section->origin, section->name);
    }
    return true;
}

static void set_constraints(sl_boundary *boundary, int b, const coverage *side) {
    const sl_case *spec = boundary->spec;
    const sl_flow_condition flow = side->flow ? side->flow->flow : SL_NO_FLOW_CONDITION;
    const sl_vec n = sl_side_normal(boundary->space->mesh, boundary->space->boundary_sides[b]);
    const double fixed = flow == SL_NO_SLIP || flow == SL_VELOCITY,
                 slip_length = side->flow ? side->flow->slip_length : 0;
    boundary->flow[b] = flow;
    if (spec->has_flow)
        boundary->fixed[b] =
            flow == SL_SLIP
                ? (sl_constraint){.fixed = {{n.x * n.x, n.x * n.y}, {n.x * n.y, n.y * n.y}},
                                  .slips = true,
                                  .robin = slip_length > 0 ? 1 / slip_length : 0}
                : (sl_constraint){.fixed = {{fixed, 0}, {0, fixed}}};
    boundary->pressure[b].fixed[0][0] = flow == SL_OUTFLOW;
    for (int s = 0; s < spec->scalar_count; s++) {
        sl_constraint *own = &sl_boundary_constraints(boundary, &spec->scalars[s])[b];
        own->only_inflow = side->scalars[s] && side->scalars[s]->is_inflow[spec->scalars[s].field];
        own->fixed[0][0] = side->scalars[s] && !side->scalars[s]->is_flux[spec->scalars[s].field] &&
                           !own->only_inflow;
    }
    boundary->has_fixed_velocity |= fixed != 0 || slip_length > 0;
    boundary->has_curved_slip |=
        flow == SL_SLIP && sl_wall_of(boundary->space, boundary->space->boundary_sides[b]);
    boundary->opening[b] = side->flow && side->flow->has_pressure ? side->flow : NULL;
    boundary->has_opening |= boundary->opening[b] != NULL;
    boundary->has_outflow |= flow == SL_OUTFLOW;
}

static const sl_formula *formula_in(const sl_case *spec, const sl_boundary_section *section,
                                    int row) {
    if (row < 2 && !spec->has_flow)
        return spec->wind[row];
    if (row == sl_pressure_row(spec))
        return section && spec->has_flow ? section->values[spec->pressure] : NULL;
    return section ? section->values[row < 2 ? row : spec->scalars[row - 2].field] : NULL;
}

static const sl_formula *formula_of(const sl_case *spec, const coverage *side, int row) {
    return formula_in(
        spec, row < 2 || row == sl_pressure_row(spec) ? side->flow : side->scalars[row - 2], row);
}

static void add_patch(sl_pool *pool, sl_boundary *boundary, const coverage *sides, int row,
                      const sl_formula *formula) {
    const sl_space *space = boundary->space;
    sl_boundary_patch patch = {.formula = formula, .row = row};
    size_t count = 0;
    for (int b = 0; formula && b < space->boundary_count; b++)
        count += formula_of(boundary->spec, &sides[b], row) == formula;
    if (count == 0)
        return;
    patch.sides = sl_new(pool, int, count);
    patch.points = sl_new(pool, sl_vec, count * (size_t)boundary->rule.count);
    patch.normals = sl_new(pool, sl_vec, count * (size_t)boundary->rule.count);
    for (int b = 0; !pool->failed && b < space->boundary_count; b++) {
        if (formula_of(boundary->spec, &sides[b], row) != formula)
            continue;
        for (int q = 0, i = patch.count * boundary->rule.count; q < boundary->rule.count;
             q++, i++) {
            patch.points[i] =
                sl_curve_point(space->mesh, space->boundary_sides[b], boundary->rule.point[q]);
            patch.normals[i] =
                sl_curve_normal(space->mesh, space->boundary_sides[b], boundary->rule.point[q]);
        }
        patch.sides[patch.count++] = b;
    }
    if (!pool->failed && row < 2 && boundary->spec->has_flow &&
        sides[*patch.sides].flow->has_rate && space == space->whole)
        patch.profile = sl_developed_profile(pool, boundary, &patch);
    boundary->patches[boundary->patch_count++] = patch;
    boundary->depends_on_time |= sl_formula_uses(formula, SL_T);
}

static sl_boundary *create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                           sl_error *error) {
    const int count = space->boundary_count, rows = sl_pressure_row(spec) + 1;
    sl_boundary made = {
        .space = space,
        .spec = spec,
        .time = NAN,
        .rule = sl_gauss_legendre(space->degree + 3),
        .flow = sl_new(pool, sl_flow_condition, count),
        .fixed = sl_new(pool, sl_constraint, spec->unknown_count * count),
        .pressure = sl_new(pool, sl_constraint, count),
        .values = sl_new(pool, double, (size_t)count *(size_t)(rows * space->modes)),
        .opening = sl_new(pool, const sl_boundary_section *, count),
        .head = sl_new(pool, double, count * space->modes),
        .tilted = sl_new(pool, double, 2 * count * space->modes),
        .raised = sl_new(pool, double, spec->boundary_count),
        .patches = sl_new(pool, sl_boundary_patch, rows * spec->boundary_count + 2),
        .samples = sl_new(pool, double, (size_t)count *SL_MAX_LINE_POINTS),
    };
    sl_boundary *boundary = sl_new(pool, sl_boundary, 1);
    coverage *sides = sl_new(pool, coverage, count);
    if (!sl_pool_ok(pool, error) || !find_solids(pool, &made, error) ||
        !find_coverage(&made, sides, error))
        return NULL;
    *boundary = made;
    boundary->whole = boundary;
    for (int b = 0; b < count; b++)
        set_constraints(boundary, b, &sides[b]);
    for (int row = 0; row < rows; row++)
        for (int s = 0; s < (row < 2 && !spec->has_flow ? 1 : spec->boundary_count); s++)
            add_patch(pool, boundary, sides, row, formula_in(spec, &spec->boundaries[s], row));
    return sl_pool_ok(pool, error) ? boundary : NULL;
}

sl_boundary *sl_boundary_create(sl_pool *pool, const sl_space *space, const sl_case *spec,
                                sl_error *error) {
    sl_boundary *whole = create(pool, space->whole, spec, error),
                *own = whole && space->ranks ? create(pool, space, spec, error) : whole;
    if (!own)
        return NULL;
    own->whole = whole;
    own->has_fixed_velocity = whole->has_fixed_velocity;
    own->has_outflow = whole->has_outflow;
    own->has_curved_slip = whole->has_curved_slip;
    own->has_opening = whole->has_opening;
    own->depends_on_time = whole->depends_on_time;
    return own;
}

/* Those of a formula along a side, and of it times the side's slope. */
typedef struct {
    double plain[SL_MAX_DEGREE + 1], tilted[SL_MAX_DEGREE + 1];
} side_modes;

/* Adds the share of a part of a side, from the samples at the rule's points there. */
static void add_modes(const sl_boundary *boundary, int side, sl_range part, const double *samples,
                      side_modes *modes) {
    const sl_line_rule *rule = &boundary->rule;
    for (int q = 0; q < rule->count; q++) {
        const double place = part.low + (part.high - part.low) * rule->point[q],
                     slope =
                         sl_curve_height(sl_side_curve(boundary->space->mesh, side), place).slope;
        double legendre[SL_MAX_DEGREE + 1];
        sl_legendre_values(boundary->space->degree, place, legendre);
        for (int k = 0; k < boundary->space->modes; k++) {
            const double term = (part.high - part.low) * rule->weight[q] * samples[q] * legendre[k];
            modes->plain[k] += term;
            modes->tilted[k] += slope * term;
        }
    }
}

/* Halves [from, to] for as long as that changes its integral, `whole`, by more than the tolerance.
 */
static bool add_modes_finely(const sl_boundary *boundary, const sl_formula *formula, int side,
                             double time, sl_range part, double whole, double tolerance,
                             side_modes *modes) {
    const sl_line_rule *rule = &boundary->rule;
    const double half = (part.high - part.low) / 2;
    sl_vec points[2 * SL_MAX_LINE_POINTS], normals[2 * SL_MAX_LINE_POINTS];
    double samples[2 * SL_MAX_LINE_POINTS], halves[2] = {0, 0};
    for (int i = 0; i < 2 * rule->count; i++) {
        const double place = part.low + half * ((i >= rule->count) + rule->point[i % rule->count]);
        points[i] = sl_curve_point(boundary->space->mesh, side, place);
        normals[i] = sl_curve_normal(boundary->space->mesh, side, place);
    }
    if (!sl_formula_along(formula, 2 * (size_t)rule->count, points, normals, time, samples,
                          &(sl_error){0}))
        return false;
    for (int i = 0; i < 2 * rule->count; i++)
        halves[i / rule->count] += half * rule->weight[i % rule->count] * samples[i];
    const bool settled = fabs(halves[0] + halves[1] - whole) <= tolerance || half < 1e-6;
    for (int h = 0; h < 2; h++) {
        const sl_range piece = {part.low + h * half, part.low + (h + 1) * half};
        if (settled)
            add_modes(boundary, side, piece, samples + h * rule->count, modes);
        else if (!add_modes_finely(boundary, formula, side, time, piece, halves[h], tolerance,
                                   modes))
            return false;
    }
    return true;
}

/* Whether the highest polynomial that the samples can show is more than a trace of `size`. */
static bool is_rough(const sl_line_rule *rule, double (*legendre)[SL_MAX_LINE_POINTS],
                     const double *samples, double size) {
    double top[2] = {0, 0};
    for (int q = 0; q < rule->count; q++)
        for (int k = 0; k < 2; k++)
            top[k] += rule->weight[q] * samples[q] * legendre[q][rule->count - 1 - k];
    return fabs(top[0]) + fabs(top[1]) > 1e-4 * size;
}

static double *tilted_row(const sl_boundary *boundary, int row, int b) {
    return boundary->tilted + (row * boundary->space->boundary_count + b) * boundary->space->modes;
}

/* The volume that a velocity brings must be right even if it has a jump, or the infinite slope of a
 * power law, so such a side is integrated piece by piece. */
static bool update_patch(sl_boundary *boundary, const sl_boundary_patch *patch, double time,
                         sl_error *error) {
    const sl_line_rule *rule = &boundary->rule;
    const int modes = boundary->space->modes;
    double legendre[SL_MAX_LINE_POINTS][SL_MAX_LINE_POINTS], size = 0;
    if (!sl_formula_along(patch->formula, (size_t)patch->count * (size_t)rule->count, patch->points,
                          patch->normals, time, boundary->samples, error))
        return false;
    for (int i = 0; patch->profile && i < patch->count * rule->count; i++)
        boundary->samples[i] *= patch->profile[i];
    for (int q = 0; q < rule->count; q++)
        sl_legendre_values(rule->count - 1, rule->point[q], legendre[q]);
    for (int i = 0; i < patch->count * rule->count; i++)
        size = sl_max(size, fabs(boundary->samples[i]));
    for (int i = 0; i < patch->count; i++) {
        const double *samples = boundary->samples + i * rule->count;
        const int b = patch->sides[i], side = boundary->space->boundary_sides[b];
        const bool curved = sl_wall_of(boundary->space, side);
        side_modes found = {0}, fine = {0};
        if (curved)
            add_modes(boundary, side, (sl_range){0, 1}, samples, &found);
        for (int q = 0; !curved && q < rule->count; q++)
            for (int k = 0; k < modes; k++)
                found.plain[k] += rule->weight[q] * samples[q] * legendre[q][k];
        if (patch->row < 2 && boundary->spec->has_flow && !patch->profile &&
            is_rough(rule, legendre, samples, size) &&
            add_modes_finely(boundary, patch->formula, side, time, (sl_range){0, 1}, found.plain[0],
                             1e-8 * size, &fine))
            found = fine;
        memcpy(sl_boundary_row(boundary, patch->row, b), found.plain,
               (size_t)modes * sizeof(double));
        if (patch->row < 2)
            memcpy(tilted_row(boundary, patch->row, b), found.tilted,
                   (size_t)modes * sizeof(double));
    }
    return true;
}

static bool take_stored_wind(const sl_boundary *boundary, sl_error *error) {
    const sl_space *space = boundary->space;
    sl_pool scratch = {0};
    sl_stored_flow flow;
    const bool ok = sl_stored_flow_create(&scratch, boundary->spec->stored_wind, &flow, error);
    for (int b = 0; ok && b < space->boundary_count; b++) {
        double samples[2][SL_MAX_LINE_POINTS];
        for (int q = 0; q < boundary->rule.count; q++) {
            const sl_vec wind = sl_stored_flow_on_boundary(
                &flow,
                sl_curve_point(space->mesh, space->boundary_sides[b], boundary->rule.point[q]));
            samples[0][q] = wind.x;
            samples[1][q] = wind.y;
        }
        for (int d = 0; d < 2; d++) {
            side_modes found = {0};
            add_modes(boundary, space->boundary_sides[b], (sl_range){0, 1}, samples[d], &found);
            memcpy(sl_boundary_row(boundary, d, b), found.plain,
                   (size_t)space->modes * sizeof(double));
            memcpy(tilted_row(boundary, d, b), found.tilted, (size_t)space->modes * sizeof(double));
        }
    }
    sl_pool_destroy(&scratch);
    return ok;
}

static void copy_patch(sl_boundary *boundary, const sl_boundary_patch *patch) {
    const sl_space *space = boundary->space;
    const size_t bytes = (size_t)space->modes * sizeof(double);
    for (const int *b = patch->sides; b < patch->sides + patch->count; b++) {
        const int there =
            sl_boundary_index(space->whole, 3 * space->first + space->boundary_sides[*b]);
        memcpy(sl_boundary_row(boundary, patch->row, *b),
               sl_boundary_row(boundary->whole, patch->row, there), bytes);
        if (patch->row < 2)
            memcpy(tilted_row(boundary, patch->row, *b),
                   tilted_row(boundary->whole, patch->row, there), bytes);
    }
}

static bool is_stale(const sl_boundary *boundary, const sl_boundary_patch *patch, double time) {
    return time != boundary->time && !sl_formula_uses_fields(patch->formula) &&
           (isnan(boundary->time) || sl_formula_uses(patch->formula, SL_T));
}

bool sl_boundary_update(sl_boundary *boundary, double time, sl_error *error) {
    sl_boundary *whole = boundary->whole;
    if (boundary->spec->stored_wind && isnan(boundary->time) &&
        !(take_stored_wind(boundary, error) &&
          (whole == boundary || take_stored_wind(whole, error))))
        return false;
    for (int p = 0; p < whole->patch_count; p++)
        if (is_stale(whole, &whole->patches[p], time) &&
            !update_patch(whole, &whole->patches[p], time, error))
            return false;
    whole->time = time;
    for (int p = 0; p < boundary->patch_count; p++)
        if (is_stale(boundary, &boundary->patches[p], time))
            copy_patch(boundary, &boundary->patches[p]);
    boundary->time = time;
    return true;
}

/* Along a curve, n ds is the chord's normal less the slope times its tangent. */
double sl_boundary_outflow(const sl_boundary *boundary, int b, int mode) {
    const sl_vec normal = sl_side_normal(boundary->space->mesh, boundary->space->boundary_sides[b]);
    return sl_dot(sl_boundary_velocity(boundary, b, mode), normal) -
           sl_cross(normal,
                    (sl_vec){tilted_row(boundary, 0, b)[mode], tilted_row(boundary, 1, b)[mode]});
}

int sl_boundary_next(const sl_space *space, int b) {
    int side = sl_side_next(space->boundary_sides[b]);
    while (space->mesh->across[side] != SL_NO_SIDE)
        side = sl_side_next(space->mesh->across[side]);
    return sl_boundary_index(space, side);
}

/* Legendre's L_k is sqrt(2k + 1) at the end of a side, and (-1)^k times that at its start. */
double sl_boundary_jump(const sl_boundary *boundary, int f, int b) {
    const double *before = sl_boundary_values(boundary, f, b),
                 *after = sl_boundary_values(boundary, f, sl_boundary_next(boundary->space, b));
    double jump = 0;
    for (int k = 0; k < boundary->space->modes; k++)
        jump += sqrt(2.0 * k + 1) * ((k % 2 ? -after[k] : after[k]) - before[k]);
    return jump;
}
